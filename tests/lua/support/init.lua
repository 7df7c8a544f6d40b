-- What the specs of the module's own types and errors share.
local assert = require "luassert"
local bloch = require "bloch"

local support = {}

-- bloch[name] must raise bloch:<kind>, name itself, and then match the pattern.
function support.refused(kind, pattern, name, ...)
    local ok, message = pcall(bloch[name], ...)
    assert.is_false(ok, "expected an error that matches " .. pattern)
    local call, text, found = message:match("bloch%.([%w_]+): (.*) %[bloch:(%a+)%]$")
    assert.same({name, kind}, {call, found}, message)
    assert.matches(pattern, text)
end

-- A copy of a table with some fields replaced.
function support.with(fields, changes)
    return require("pl.tablex").merge(fields, changes, true)
end

-- {f(1), ..., f(n)}; f may be a constant, and by default gives the index.
function support.list(n, f)
    local items = {}
    for i = 1, n do
        items[i] = type(f) == "function" and f(i) or f or i
    end
    return items
end

-- The length at each level of nested lists, as "4x3"; "" for a number.
function support.shape(value)
    local lengths = {}
    while type(value) ~= "number" and value ~= nil and not value.re do
        lengths[#lengths + 1] = #value
        value = value[1]
    end
    return table.concat(lengths, "x")
end

-- Writes a temporary file whose name ends as given, and returns its path.
function support.write_file(text, ending)
    local stem = os.tmpname()
    os.remove(stem)
    local path = stem .. (ending or "")
    io.open(path, "wb"):write(text):close()
    return path
end

-- What a script writes to both streams, or to a terminal, in an interpreter of its own.
-- `variables` are assignments for its environment, as the shell takes them.
function support.run_in_child(code, on_terminal, variables)
    local path = support.write_file(("package.cpath = %q; bloch = require 'bloch'; %s"):format(
        package.cpath, code))
    local command = "lua5.4 '%s'"
    if on_terminal then -- a preloaded sanitizer is meant for Lua, not for script(1)
        command = [[env -u LD_PRELOAD script -qc "LD_PRELOAD='$LD_PRELOAD' lua5.4 '%s'" /dev/null]]
    end
    local child = io.popen(("%s timeout -s KILL 120 %s </dev/null 2>&1"):format(variables or "",
        command:format(path)))
    local output = child:read("a")
    child:close()
    os.remove(path)
    return output
end

return support
