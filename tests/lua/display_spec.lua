-- Printing, and bloch.help.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"
local support = require "support"

describe("tostring", function()
    it("shows vectors, matrices, complex numbers and fields", function()
        assert.equal("{12.5, 12.5, 0.333333}", tostring(bloch.rates(3, 0.08)))
        local E = bloch.propagator({0, 0, 0}, {0, 0, 0}, 1)
        assert.equal("{{1, 0, 0},\n {0, 1, 0},\n {0, 0, 1}}", tostring(E))
        assert.equal("{0, 1, 0}", tostring(E[2]))
        assert.equal("{dt = {0.5, 0.5},\n rf = {2+0i, 0-2i}}",
            tostring(bloch.pulse({1, {im = -1}}, 1, {peak = 2})))
        assert.equal("{}", tostring(bloch.rates({}, 1)))
    end)

    it("heads an array with its shape", function()
        assert.equal("bloch.array 3 {nan, inf, 0}", tostring(bloch.array({0 / 0, 1 / 0, -0.0})))
        assert.equal("bloch.array 2x1 complex\n{{0+0i},\n {0+0i}}",
            tostring(bloch.array(2, 1, "complex")))
    end)

    it("shortens what is long", function()
        assert.equal("bloch.array 500 {1, 2, 3, ... (500 in all), 500}",
            tostring(bloch.array(support.list(500))))
        assert.is_true(#tostring(bloch.array(8, 8, 8, 8, 8, 8)) < 10000)
    end)

    it("ends on a result that was made to hold itself", function()
        local info = bloch.info()
        info.a, info.b, info.c = info, info, print
        assert.matches("{...}", tostring(info), 1, true)
    end)

    it("leaves results plain tables", function()
        local R = bloch.rates(1, 0.5)
        assert.same({"table", 3, 2}, {type(R), rawlen(R), rawget(R, 1)})
    end)
end)

describe("bloch.help", function()
    local function help(...)
        local original, text = _G.print, nil
        _G.print = function(printed) text = printed end
        bloch.help(...)
        _G.print = original
        return text
    end

    it("is current with help/, as are Octave's help, the definitions and the reference", function()
        local generator = io.popen("lua5.4 help/generate.lua --check 2>&1")
        assert.equal("", generator:read("a"))
        assert.is_true(generator:close())
    end)

    it("lists every function, each with a summary, forms, an example and See also", function()
        for name, call in pairs(bloch) do
            local short = name:gsub("^bloch_repeat", "rep"):gsub("^bloch_", "")
            assert.matches("\n  " .. short .. " +%u", help())
            assert.matches("^%u[^\n]*%.\n\n  [^\n]*bloch%." .. short .. "%b()\n"
                .. ".*\nExample: .*\n  > .*\n\nSee also bloch", help(name))
            for other in help(name):match("See also .*"):gmatch("bloch%.([%w_]+)") do
                assert.is_function(bloch[other], name .. " refers to " .. other)
            end
            assert.not_matches("@", help(name))
            assert.equal(help(name), help(call))
            assert.equal(help(name), help("bloch." .. name))
        end
    end)

    it("lists the fields of the tables that a call takes", function()
        assert.matches("adc_phase.*velocity.*repeats", help("simulate"))
    end)

    it("names the nearest call", function()
        support.refused("value", "'propogator'.*'propagator'", "help", "propogator")
        support.refused("value", "no call 'rates%(T1'", "help", "rates(T1")
        support.refused("type", "^name: ", "help", 3)
    end)
end)
