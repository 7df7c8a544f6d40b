-- Which slice does a 90 degree sinc pulse excite?

local bloch = require "bloch"

local gamma = 2 * math.pi * 42.577e6
local duration, time_bandwidth, steps = 4e-3, 8, 400
local slope = gamma * 10e-3

-- A Hamming-windowed sinc under 10 mT/m, then one step that rewinds half of the gradient's area.
local shape, grad = {}, {}
for k = 1, steps do
    local x = (k - 0.5) / steps - 0.5
    local angle = math.pi * time_bandwidth * x
    shape[k] = math.sin(angle) / angle * (0.54 + 0.46 * math.cos(2 * math.pi * x))
    grad[k] = { 0, 0, slope }
end
local seq = bloch.pulse(shape, duration, { flip = math.pi / 2 })
seq.grad = grad
table.insert(seq.dt, duration / 4)
table.insert(seq.rf, 0)
table.insert(seq.grad, { 0, 0, -2 * slope })

local positions = {}
for k = -10, 10 do
    table.insert(positions, { 0, 0, k * 0.4e-3 })
end
local M = bloch.simulate(seq, { R = bloch.rates(1, 0.08), position = positions })

local width = 2 * math.pi * time_bandwidth / duration / slope
print(("Bandwidth over gradient: %.2f mm"):format(1e3 * width))
print("z (mm)      Mz   |Mxy|")
for k, m in ipairs(M) do
    local excited = math.sqrt(m[1] ^ 2 + m[2] ^ 2)
    local bar = ("#"):rep(math.floor(40 * excited + 0.5))
    print(("%6.1f %7.4f %7.4f %s"):format(1e3 * positions[k][3], m[3], excited, bar))
end
