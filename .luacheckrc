std = "lua54"
max_line_length = 100

files["tests"] = { std = "+busted" }
-- Definitions for editors: signatures with empty bodies.
files["lua/types"] = { unused_args = false, max_line_length = false }
