-- Which slice does a 90 degree sinc pulse excite?

local bloch = require "bloch"

-- A windowed sinc under the gradient of a 5 mm slice, then a rewinder of 1 ms.
local seq = bloch.pulse("sinc", 4e-3,
    { flip = math.pi / 2, tbw = 8, thickness = 5e-3, rewind = 1e-3 })

local positions = {}
for k = -10, 10 do
    table.insert(positions, { 0, 0, k * 0.4e-3 })
end
local M = bloch.simulate(seq, { R = bloch.rates(1, 0.08), position = positions })

print(("Gradient, for protons: %.2f mT/m"):format(1e3 * seq.grad[1][3] / (2 * math.pi * 42.577e6)))
print("z (mm)      Mz   |Mxy|")
for k, m in ipairs(M) do
    local excited = math.sqrt(m[1] ^ 2 + m[2] ^ 2)
    local bar = ("#"):rep(math.floor(40 * excited + 0.5))
    print(("%6.1f %7.4f %7.4f %s"):format(1e3 * positions[k][3], m[3], excited, bar))
end
