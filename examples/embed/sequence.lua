-- Excites a 10 mm slice of scanner.c's phantom and reads it 10 ms later.
local bloch = require "bloch"
local phantom, profile = ...

local steps, duration, lobes, thickness = 200, 2e-3, 8, 10e-3

-- A sinc under a Hann window. Its bandwidth is lobes / duration.
local shape = {}
for step = 1, steps do
    local x = (step - 0.5) / steps - 0.5
    shape[step] = math.cos(math.pi * x) ^ 2 * math.sin(math.pi * lobes * x) / (math.pi * lobes * x)
end
local seq = bloch.pulse(shape, duration, { flip = math.pi / 2 })
seq.grad = { 0, 0, 2 * math.pi * lobes / duration / thickness }

phantom.M = bloch.simulate(seq, phantom)
local M = bloch.simulate({ dt = 10e-3 }, phantom)

for spin = 1, #M do
    profile[spin] = math.sqrt(M[spin][1] ^ 2 + M[spin][2] ^ 2)
end
