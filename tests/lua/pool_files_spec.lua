-- The lists that bloch.read_pools returns.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"
local support = require "support"

describe("a pool file", function()
    it("has every key in its field", function()
        local spins, info = bloch.read_pools("tests/files/data/anchors.yaml")
        assert.same({
            R = {8, 8, 0.5}, M0 = 1, offset = -218.75, b1 = 0.75,
            M = {0, 0, 0.5, 0, 0, 0.0005, 0, 0, 0.002},
            pools = {{fraction = 0.001, R = {16, 16, 1}, offset = 6125, k = 30},
                     {fraction = 0.004, R = {16, 16, 1}, offset = -6125, k = 16}},
        }, spins)
        assert.same({"amide", "NOE für Fett"}, info.names)
        assert.near(1750e6 / (2 * math.pi), info.larmor, 1e-7)
        assert.is_false(info.reset)
    end)

    it("goes straight into bloch.simulate, which leaves it at equilibrium", function()
        local spins, info = bloch.read_pools("tests/files/data/amide.yaml")
        assert.equal("super-lorentzian", spins.pools[2].line)
        assert.is_true(info.reset)
        local M = bloch.simulate({dt = 1}, spins)
        assert.near(1, M[3], 1e-14)
        assert.near(72e-3 / 111, M[6], 1e-14)
        assert.near(0.05, M[9], 1e-14)
    end)

    it("may have water alone", function()
        local path = support.write_file("b0: 3\nwater_pool: {f: 2, t1: .inf, t2: 1}\n")
        local spins, info = bloch.read_pools(path)
        os.remove(path)
        assert.same({{}, {}}, {spins.pools, info.names})
        assert.same({0, 0, 2}, bloch.simulate({dt = 1}, spins))
    end)

    it("is refused with its cause", function()
        support.refused("file", "cest%.seq", "read_pools", "tests/files/data/cest.seq")
    end)
end)
