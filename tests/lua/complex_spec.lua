-- The arithmetic of complex results.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"

describe("a complex result", function()
    local z, w = table.unpack(bloch.array({{re = 3, im = 4}, {re = 1, im = -2}}):totable())

    local function check(re, im, actual)
        assert.near(re, actual.re, 1e-14)
        assert.near(im, actual.im, 1e-14)
        assert.equal(getmetatable(z), getmetatable(actual))
    end

    it("has arithmetic with its like, with numbers and with plain {re, im}", function()
        check(4, 2, z + w)
        check(2, 6, z - w)
        check(11, -2, z * w)
        check(-1, 2, z / w)
        check(-3, -4, -z)
        check(6, 8, z * 2)
        check(-1, -4, 2 - z)
        check(3, -4, 25 / z)
        check(-4, 3, {im = 1} * z)
        assert.same({re = 3, im = 4}, z)
    end)

    it("has powers, of which small whole ones are exact", function()
        assert.same({re = -7, im = 24}, z ^ 2)
        check(0.2, 0.4, w ^ -1)
        check(2, 1, z ^ 0.5)
        check(-1, 0, math.exp(1) ^ (z * 0 + {im = math.pi}))
    end)

    it("has abs, arg and conj", function()
        assert.equal(5, z:abs())
        assert.near(math.atan(-2), w:arg(), 1e-15)
        check(3, -4, z:conj())
        assert.near(5, (z * 1e300):abs() / 1e300, 1e-14)
    end)

    it("equals a complex number of the same value, and nothing else", function()
        assert.is_true(z == {re = 3, im = 4} and z * 0 + 3 == {re = 3})
        assert.is_false(z == z:conj() or z == z + 1 or z * 0 == {} or z == {3, 4})
    end)

    it("comes from every call and from arrays, and goes back in", function()
        local _, signal = bloch.simulate({dt = 1, rf = math.pi / 2, adc = true}, {R = {0, 0, 0}})
        check(0, -2, signal[1] * 2)
        local M = bloch.simulate({dt = math.pi / 2, rf = bloch.array(signal)[1]:conj()},
            {R = {0, 0, 0}})
        assert.near(1, M[1], 1e-15)
        assert.equal("3-4i", tostring(z:conj()))
    end)

    it("refuses any other operand", function()
        for _, other in ipairs({"1", {1, 2}, true, {re = "1"}, {re = 1, imag = 2}}) do
            assert.matches("%[bloch:type%]$", select(2, pcall(function() return z + other end)))
        end
        assert.matches("call methods with ':'", select(2, pcall(z.abs)))
    end)
end)
