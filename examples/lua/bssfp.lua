-- Where are the dark bands of balanced SSFP, and does the textbook formula hold?

local bloch = require "bloch"

local T1, T2, TR, flip = 0.833, 0.083, 5e-3, math.rad(30)

--- The formula, at TE = TR/2, for instant pulses whose sign alternates.
---@param offset number rad/s
---@return number
local function formula(offset)
    local E1, E2 = math.exp(-TR / T1), math.exp(-TR / T2)
    local turn, tip = math.cos(offset * TR + math.pi), math.cos(flip)
    return (1 - E1) * math.sin(flip) * math.sqrt(E2 * (1 - 2 * E2 * turn + E2 ^ 2))
        / ((1 - E1 * tip) * (1 - E2 * turn) - E2 * (E1 - tip) * (E2 - turn))
end

local offsets = {}
for hertz = -150, 150, 12.5 do
    table.insert(offsets, 2 * math.pi * hertz)
end

-- The pulse's sign alternates, so one period is two TRs. opts.steady solves for the state that it
-- repeats.
local tr = bloch.join(bloch.pulse("block", 0, { flip = flip }),
    bloch.interval(TR / 2, { samples = 1 }), bloch.interval(TR / 2))
local seq = bloch.rep(tr, 2, { rf = { 1, -1 } })
local spins = { R = bloch.rates(T1, T2), offset = offsets }
local echoes = bloch.simulate(seq, spins, { steady = true, record = "adc" })[1]

local largest = 0
print("offset (Hz)   |Mxy| formula")
for k, m in ipairs(echoes) do
    local echo, expected = math.sqrt(m[1] ^ 2 + m[2] ^ 2), formula(offsets[k])
    largest = math.max(largest, math.abs(echo - expected))
    local bar = ("#"):rep(math.floor(250 * echo + 0.5))
    print(("%11.1f %7.4f %7.4f %s"):format(offsets[k] / (2 * math.pi), echo, expected, bar))
end
print(("Largest difference: %.1e"):format(largest))
