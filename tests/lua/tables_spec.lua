-- Nested tables in and out of the calls on constant fields, and their errors.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"
local support = require "support"
local refused, list, shape = support.refused, support.list, support.shape

local w, R = {1, 2, 3}, {2, 2, 1}

describe("the module", function()
    it("has each call under its Octave name too, and sets no global", function()
        local calls = 0
        for name, call in pairs(bloch) do
            if name:find("^bloch_") then
                assert.equal(bloch[name == "bloch_repeat" and "rep" or name:sub(7)], call)
                calls = calls + 1
            end
        end
        local _, rows = io.open("gateway/calls.h"):read("a"):gsub("\n +ROW%(", "")
        assert.equal(rows, calls)
        assert.equal("0\n", support.run_in_child([[
            package.loaded.bloch, bloch = nil, nil
            local added = 0
            setmetatable(_G, {__newindex = function() added = added + 1 end})
            require("bloch").propagator({1, 2, 3}, {1, 1, 1}, 1)
            print(added)]]))
    end)

    it("counts threads and regimes in integers", function()
        assert.equal("integer", math.type(bloch.info().threads))
        assert.equal("integer", math.type(bloch.damping(w, R).regime))
        assert.equal("integer", math.type(select(3, bloch.eigenbasis({w}, R)).regime[1]))
        local masked = bloch.damping({0 / 0, 0, 0}, R).regime
        assert.is_true(masked ~= masked)
    end)
end)

describe("tables", function()
    it("index a matrix by row and then column", function()
        local E = bloch.propagator({math.pi / 2, 0, 0}, {0, 0, 0}, 1)
        assert.near(-1, E[2][3], 1e-15)
        assert.near(1, E[3][2], 1e-15)
    end)

    it("index derivatives as dE[input][row][column] and dc[row][input]", function()
        local dE, dc = bloch.jacobian({0, 0, 0}, {0, 0, 0}, 2)
        assert.near(-2, dE[1][2][3], 1e-14)
        assert.near(2, dE[3][2][1], 1e-14)
        assert.near(2, dc[3][6], 1e-14)
    end)

    it("give one item for one item, and a list for a list of any length", function()
        for prefix, t in pairs({[""] = 1, ["1x"] = {1}, ["3x"] = {1, 2, 3}}) do
            local E, c = bloch.propagator(w, R, t)
            local dE, dc = bloch.jacobian(w, R, t)
            assert.same({prefix .. "3x3", prefix .. "3", prefix .. "7x3x3", prefix .. "3x7"},
                {shape(E), shape(c), shape(dE), shape(dc)})
            assert.equal(prefix .. "2", shape(bloch.critical(t, R)))
            assert.equal(prefix:sub(1, -2), shape(bloch.isorate(t, R, 1.5)))
        end
        assert.same({bloch.steady(w, R)}, bloch.steady({w}, R))
        assert.same({{}, {}}, {bloch.propagator({}, R, 1)})
    end)

    it("take nil and {} for a default, and booleans for 0 and 1", function()
        local M = bloch.evolve(w, R, 1, {0, 0, 1}, 1)
        assert.same(M, bloch.evolve(w, R, 1, nil, nil, nil))
        assert.same(M, bloch.evolve(w, R, true, {}, {}))
        assert.same(M, bloch.evolve(w, R, 1, {false, false, true}))
    end)

    it("may be proxies with __len and __index", function()
        local proxy = setmetatable({}, {__len = function() return 3 end, __index = w})
        assert.same(bloch.evolve(w, R, 1, w), bloch.evolve(proxy, R, 1, proxy))
    end)

    it("hold every root as a complex number", function()
        local root = bloch.damping({0, 0, 0}, {1, 2, 3}).roots[1]
        assert.near(-1, root.re, 1e-15)
        assert.equal(0, root.im)
    end)
end)

describe("errors", function()
    it("start with the script's line and end with their kind", function()
        local _, message = pcall(load("\nlocal b = ...; b.rates(-1, 1)", "=script"), bloch)
        assert.matches("^script:2: bloch%.rates: T1: .* %[bloch:value%]$", message)
    end)

    it("count the arguments", function()
        refused("type", "^expected 3 arguments %(w, R, t%), got 2", "jacobian", w, R)
        refused("type", "^expected no arguments, got 500", "info", table.unpack(list(500)))
        refused("type", "^R: .*got nil", "propagator", w, nil, 1)
    end)

    it("name each argument of each call", function()
        local calls = {
            rates = {"T1", "T2"}, propagator = {"w", "R", "t"}, steady = {"w", "R", "M0"},
            evolve = {"w", "R", "t", "M_start", "M0"}, eigenbasis = {"w", "R"},
            damping = {"w", "R"}, critical = {"w3", "R"}, isorate = {"w3", "R", "rate"},
            vectors = {"w", "R", "t", "m"}, oscillators = {"w", "R"}, jacobian = {"w", "R", "t"},
        }
        local cycle = {}
        cycle[1] = cycle
        local bad = {
            type = {"1", print, io.stdout, {1, "1", 1}, {1, nil, 1}, {[2] = 1}, {x = 1},
                {1, 1, 1, n = 3}, {[0] = 1, 1, 1}, {1, 1, {re = 1, im = 1}}},
            size = {{{1, 1}}, {{1, 1, 1}, {1, 1}}, {1, {1}, 1}, {{{1, 1, 1}}}, {{}}, cycle},
            value = {{1, 1, -math.huge}},
        }
        for call, names in pairs(calls) do
            for position, name in ipairs(names) do
                for kind, values in pairs(bad) do
                    for _, value in ipairs(values) do
                        local given = list(#names, {1, 1, 1})
                        given[position] = value
                        refused(kind, "^" .. name .. ": expected .*, got ", call,
                            table.unpack(given))
                    end
                end
            end
        end
    end)

    it("say where in a batch the fault is", function()
        refused("type", "'3' at w%[2%]%[3%] %(item 2%)", "steady", {w, {1, 2, "3"}}, R)
        refused("size", "list of 2 at w%[3%] %(item 3%)", "steady", {w, w, {1, 2}}, R)
        refused("value", "got %-1 %(item 3%)", "evolve", w, R, {1, 2, -1})
        refused("size", "^t: expected 1 or 2 .*got 3", "evolve", {w, w}, R, {1, 2, 3})
        refused("singular", "item 2", "steady", {0, 0, 0}, {R, {0, 0, 0}})
    end)

    it("give hints in Lua's terms", function()
        refused("size", "a list of 3 lists of 4 numbers; transpose", "steady", list(3, list(4)), R)
        refused("size", "bloch%.rates%(T1, T2%)", "steady", w, {1, 10})
    end)

    it("refuse at once an input that repeats one row beyond all memory", function()
        refused("limit", "^w: .* needs 8 PB", "steady", list(1e5, list(1e5, list(1e5))), R)
    end)

    it("pass on the error of a metamethod", function()
        local proxy = setmetatable({}, {__len = function() error(R) end})
        assert.equal(R, select(2, pcall(bloch.steady, proxy, R)))
    end)
end)
