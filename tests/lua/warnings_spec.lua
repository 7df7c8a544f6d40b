-- Where warnings go.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"
local support = require "support"
local refused = support.refused

describe("a warning", function()
    local doubtful = "bloch.pulse({1}, 1, {flip = 90}) "

    it("is one line on stderr, unless the script takes it over", function()
        assert.matches("^warning: [^\n]*:1: bloch%.pulse: [^\n]* %[bloch:doubtful%]\n$",
            support.run_in_child(doubtful))
        assert.equal("", support.run_in_child("bloch.on_warning(false) " .. doubtful))
        assert.matches("^Lua warning: [^\n]*bloch%.pulse: [^\n]*\nwarning: [^\n]*\n$",
            support.run_in_child("warn('@on') bloch.on_warning(warn) " .. doubtful
                .. "assert(bloch.on_warning(nil) == warn) " .. doubtful))
    end)

    it("may become an error, after which the call's arrays are free again", function()
        local previous, shape = bloch.on_warning(error), bloch.array({1})
        finally(function() bloch.on_warning(previous) end)
        refused("doubtful", "flip", "pulse", shape, 1, {flip = 90})
        shape[1] = 2
        refused("type", "^handler: ", "on_warning", true)
    end)
end)
