-- bloch.array.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"
local support = require "support"
local refused = support.refused

describe("bloch.array", function()
    it("is made of zeros from its lengths", function()
        local a = bloch.array(2, 3)
        assert.same({2, 3, {2, 3}}, {#a, #a[1], a:shape()})
        assert.same({{0, 0, 0}, {0, 0, 0}}, a:totable())
        assert.same({{re = 0, im = 0}}, bloch.array(1, "complex"):totable())
        assert.same({}, bloch.array(0, 3):totable())
    end)

    it("copies a table or an array", function()
        local values = {{1, 2}, {3, 4}, {5, 6}}
        local a = bloch.array(values)
        local b = bloch.array(a)
        a[1][1] = 9
        assert.same(values, b:totable())
        assert.same({{5, 6}, {7, 8}}, bloch.array({a[3], {7, 8}}):totable())
    end)

    it("is complex if any value is, or on request", function()
        assert.same({{re = 1, im = 0}, {re = 0, im = 2}}, bloch.array({1, {im = 2}}):totable())
        local a = bloch.array({{1, 2}, {3, 4}}, "complex")
        a[2][1] = {re = 5, im = 6}
        assert.same({re = 5, im = 6}, a[2][1])
        a[2] = {7, 8}
        assert.same({re = 7, im = 0}, a[2][1])
    end)

    it("reads like a table", function()
        local a = bloch.array({10, 20, 30})
        for _, key in ipairs({0, 4, -1, 1.5, "1", "re"}) do
            assert.is_nil(a[key])
        end
        for _, iterate in ipairs({ipairs, pairs}) do
            local seen = {}
            for i, x in iterate(a) do
                seen[i] = x
            end
            assert.same({10, 20, 30}, seen)
        end
        assert.same({20, 10, 20, 30}, {a[2.0], table.unpack(a)})
    end)

    it("is written through views, which keep it alive", function()
        local alive = setmetatable({bloch.array(2, 2, 3)}, {__mode = "v"})
        local view = alive[1][2][1]
        collectgarbage()
        view[3] = 7
        alive[1][1] = alive[1][2]
        assert.same({{{0, 0, 7}, {0, 0, 0}}, {{0, 0, 7}, {0, 0, 0}}}, alive[1]:totable())
        view = nil -- luacheck: ignore 311
        collectgarbage()
        assert.is_nil(alive[1])
    end)

    it("is unchanged by an assignment that fails", function()
        local a = bloch.array({{1, 2, 3}})
        for _, wrong in ipairs({{0, {9, 9, 9}, "size"}, {2, {9, 9, 9}, "size"}, {"x", 9, "size"},
            {1, 9, "size"}, {1, {9, 9}, "size"}, {1, bloch.array(4), "size"}, {1, nil, "type"},
            {1, {9, 9, "9"}, "type"}, {1, {9, 9, {im = 1}}, "type"}}) do
            local _, message = pcall(function() a[wrong[1]] = wrong[2] end)
            assert.matches("bloch%.array: .*%[bloch:" .. wrong[3] .. "%]$", message)
        end
        assert.same({{1, 2, 3}}, a:totable())
        assert.error_matches(function() return a.totable() end, "with ':'")
    end)

    it("refuses what is not a shape or a list", function()
        refused("type", "got nil", "array")
        refused("type", "got the string '3'", "array", "3")
        refused("type", "^length 2", "array", 3, "real")
        refused("type", "after the values", "array", {1}, 2)
        refused("type", "as im", "array", {{re = 1, im = "2"}})
        refused("type", "the key 'imag'", "array", {{re = 1, imag = 2}})
        refused("size", "values%[2%]", "array", {{}, {1}})
        for _, length in ipairs({-1, 1.5, 0 / 0, math.huge}) do
            refused("value", "^length 1", "array", length)
        end
        refused("limit", "8 TB", "array", 1e6, 1e6)
        refused("limit", "at most", "array", math.maxinteger)
        refused("limit", "at most 8", "array", 1, 1, 1, 1, 1, 1, 1, 1, 1)
        assert.error_matches(function() return bloch.array(1e14, 0):totable() end, "bloch:limit")
    end)
end)

describe("a call with an array", function()
    local w, R = {{1, 2, 3}, {4, 5, 6}}, {2, 3, 1}

    it("gives arrays, indexed as the tables are", function()
        local dE, dc = bloch.jacobian(w, R, bloch.array({1, 2}))
        assert.same({bloch.jacobian(w, R, {1, 2})}, {dE:totable(), dc:totable()})
        assert.same(bloch.damping(w, R).roots, bloch.damping(bloch.array(w), R).roots:totable())
    end)

    it("takes a view as one item, whose scalars are numbers", function()
        local D, expected = bloch.damping(bloch.array(w)[2], R), bloch.damping(w[2], R)
        assert.same({expected.rates, expected.frequency}, {D.rates:totable(), D.frequency})
    end)

    it("keeps the shape of an empty batch", function()
        assert.same({0, 3, 3}, bloch.propagator(bloch.array(0, 3), R, 1):shape())
    end)

    it("builds no table", function()
        local t = bloch.array(10000)
        collectgarbage("stop")
        local before = collectgarbage("count")
        bloch.propagator(w[1], R, t)
        local bytes = 1024 * (collectgarbage("count") - before)
        collectgarbage("restart")
        assert.is_true(bytes < 1.05 * 12 * 8 * #t)
    end)

    it("refuses complex for real", function()
        refused("type", "^w: expected real", "steady", bloch.array(3, "complex"), R)
    end)
end)
