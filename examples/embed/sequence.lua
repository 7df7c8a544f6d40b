-- Excites a 10 mm slice of scanner.c's phantom and reads it 10 ms later.
local bloch = require "bloch"
local phantom, profile = ...

local excite = bloch.pulse("sinc", 2e-3, { flip = math.pi / 2, tbw = 8, thickness = 10e-3 })
local M = bloch.simulate(bloch.join(excite, bloch.interval(10e-3)), phantom)

for spin = 1, #M do
    profile[spin] = math.sqrt(M[spin][1] ^ 2 + M[spin][2] ^ 2)
end
