-- The figures that the Lua examples print are right.

-- Runs an example, and returns the numbers on each line that has `count` of them.
local function rows_of(name, count)
    local rows = {}
    local function capture(line)
        local row = {}
        for word in line:gmatch("%S+") do
            row[#row + 1] = tonumber(word)
        end
        rows[#rows + 1] = #row == count and row or nil
    end
    local globals = setmetatable({ print = capture }, { __index = _G })
    assert(loadfile("examples/lua/" .. name .. ".lua", "t", globals))()
    return rows
end

describe("the example", function()
    it("of fingerprinting fits as precisely as the Cramer-Rao bound allows", function()
        local rows = rows_of("fingerprinting", 4)
        assert.are.equal(3, #rows)
        for _, row in ipairs(rows) do
            local truth, first_fit, rms_error, bound = table.unpack(row)
            assert.is_near(truth, first_fit, 4 * bound)
            -- Four standard errors of the spread of 100 fits.
            assert.is_near(1, rms_error / bound, 4 / math.sqrt(2 * 100))
        end
    end)

    it("of a spin echo dephases as its line says, and returns to the T2 curve", function()
        local rows = rows_of("spin_echo", 3)
        assert.are.equal(30, #rows)
        for _, row in ipairs(rows) do
            local t = row[1] / 1e3
            local unrefocused = t <= 0.02 and t or t - 0.04
            local line = math.exp(-(2 * math.pi * 40 * unrefocused) ^ 2 / 2)
            assert.is_near(line * math.exp(-t / 0.083), row[2], 2e-4)
        end
    end)

    it("of balanced SSFP follows the formula to the digits printed", function()
        local rows = rows_of("bssfp", 3)
        assert.are.equal(25, #rows)
        for _, row in ipairs(rows) do
            assert.is_near(row[3], row[2], 1.5e-4)
        end
    end)
end)
