-- Runs each case of tests/cases, and of those that the oracle wrote into the build, as one test:
-- first on tables, then on bloch.array.
package.path = "tests/lua/?.lua;" .. package.path

local bloch = require "bloch"
local bridge = require "runner.bridge"
local interpret = require "runner.interpret"
local dir = require "pl.dir"
local tablex = require "pl.tablex"

local function vocabulary(wrap)
    local names = tablex.union(require "runner.builtins", require "runner.checks")
    return tablex.union(names, bridge(wrap))
end

local on_tables = vocabulary(function(list) return list end)
local on_arrays = vocabulary(bloch.array)

-- A list of {name, lines}, each starting with the lines that precede the first case.
local function read_cases(path)
    local cases, preamble, pending, number = {}, {}, "", 0
    local lines = preamble
    for raw in io.lines(path) do
        number = number + 1
        local text = pending .. raw:match("^%s*(.-)%s*$")
        pending = text:match("^([^#].*)%.%.%.$") or ""
        if text == "octave only" then
            return {}
        elseif text:find("^case ") then
            lines = tablex.copy(preamble)
            cases[#cases + 1] = {name = text:sub(6), lines = lines}
        elseif pending == "" and text:find("^[^#]") then
            lines[#lines + 1] = {text = text, place = path .. ":" .. number}
        end
    end
    return cases
end

local build = os.getenv "BLOCH_TEST_BUILD" or "build"
for _, folder in ipairs {"tests/cases", build .. "/tests/cases"} do
    local paths = dir.getfiles(folder, "*.txt")
    assert(#paths > 0, "there are no cases in " .. folder)
    table.sort(paths)
    for _, path in ipairs(paths) do
        describe(path:match("([^/]*)%.txt$") .. ":", function()
            for _, case in ipairs(read_cases(path)) do
                it(case.name, function()
                    interpret(case.lines, on_tables)
                    interpret(case.lines, on_arrays)
                end)
            end
        end)
    end
end
