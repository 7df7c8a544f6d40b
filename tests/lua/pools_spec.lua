-- Several pools are a list of tables.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"

describe("pools", function()
    local still = {0, 0, 0}
    local function chain()
        return {
            R = still, M = {0, 0, 0, 0, 0, 0, 0, 0, 1},
            pools = {
                {fraction = 0, R = still, k = 2, k_back = 0},
                {fraction = 0, R = still, k = {{0, 2}}, k_back = 0},
            },
        }
    end
    local function refusal(spins)
        local passed, failure = pcall(bloch.simulate, {dt = 1}, spins)
        assert.is_false(passed)
        return tostring(failure)
    end

    it("take the rates to earlier pools as an inner list", function()
        local M = bloch.simulate({dt = 1}, chain())
        assert.near(1 - 3 * math.exp(-2), M[3], 1e-15)
        assert.near(2 * math.exp(-2), M[6], 1e-15)
        assert.near(math.exp(-2), M[9], 1e-15)
    end)

    it("are none in an empty list", function()
        assert.equal(3, #bloch.simulate({dt = 1}, {R = still, pools = {}}))
    end)

    it("are refused if one is no table, or if there are too many", function()
        local spins = chain()
        spins.pools[2] = 7
        assert.matches("pools(2): expected a table", refusal(spins), 1, true)
        for i = 2, 16 do
            spins.pools[i] = spins.pools[1]
        end
        assert.matches("16 pools", refusal(spins), 1, true)
    end)

    it("are refused if the list has named fields too", function()
        local spins = chain()
        spins.pools.k = 5
        assert.matches("spins.pools: expected a list of tables", refusal(spins), 1, true)
    end)
end)
