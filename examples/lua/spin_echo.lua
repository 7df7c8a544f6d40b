-- How does a spin echo undo the dephasing of spins off resonance?

local bloch = require "bloch"

local TE, T2, dwell = 40e-3, 0.083, 2e-3
local excite = bloch.pulse("block", 0, { flip = math.pi / 2 })
local refocus = bloch.pulse("block", 0, { flip = math.pi, phase = math.pi / 2 })
local seq = bloch.join(excite, bloch.interval(TE / 2, { samples = 10 }), refocus,
    bloch.interval(TE, { samples = 20 }))

-- Isochromats across a Gaussian line, whose standard deviation is 40 Hz.
local spins, total = { R = bloch.rates(0.833, T2), offset = {}, M0 = {} }, 0
for hertz = -160, 160, 2 do
    table.insert(spins.offset, 2 * math.pi * hertz)
    table.insert(spins.M0, math.exp(-(hertz / 40) ^ 2 / 2))
    total = total + spins.M0[#spins.M0]
end
local _, signal = bloch.simulate(seq, spins)

print("t (ms)  signal  exp(-t/T2)")
for k, sample in ipairs(signal) do
    local t, height = k * dwell, sample:abs() / total
    local bar = ("#"):rep(math.floor(50 * height + 0.5))
    print(("%6.0f %7.4f %11.4f %s"):format(1e3 * t, height, math.exp(-t / T2), bar))
end
