-- CEST: which pools does a Z-spectrum show at each power, and which remain in its asymmetry?

local bloch = require "bloch"

local gamma = 267.5153 -- rad/s for 1 uT, and so also for 1 ppm of 1 T
local ppm = 7 * gamma

-- Amide and amine protons, a relayed NOE, and the semisolid of magnetisation transfer.
local pools = {
    { fraction = 1e-3, R = bloch.rates(1, 0.03), offset = 3.5 * ppm, k = 40 },
    { fraction = 1e-3, R = bloch.rates(1, 0.03), offset = 2 * ppm, k = 1000 },
    { fraction = 5e-3, R = bloch.rates(1, 2e-3), offset = -3.5 * ppm, k = 15 },
    { fraction = 0.05, R = bloch.rates(1, 10e-6), k = 25, line = "lorentzian" },
}

-- There is a spin for each offset. RF at x ppm leaves water at -x in the frame of that RF.
local offsets = {}
for i, x in ipairs { 3.5, -3.5, 2, -2 } do
    offsets[i] = -x * ppm
end
local spins = { R = bloch.rates(1.8, 0.05), offset = offsets, pools = pools }

print("4 s of saturation at 7 T")
print("  B1 (uT)   Z at 3.5 ppm asymmetry at 3.5 ppm (%)             at 2 ppm (%)")
for _, b1 in ipairs { 0.5, 1, 2 } do
    local M = bloch.simulate({ dt = 4, rf = gamma * b1 }, spins)
    print(("  %7.1f %14.4f %24.2f %24.2f")
        :format(b1, M[1][3], 100 * (M[2][3] - M[1][3]), 100 * (M[4][3] - M[3][3])))
end
