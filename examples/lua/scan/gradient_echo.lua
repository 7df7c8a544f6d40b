-- Writes an n x n gradient echo as a Pulseq 1.4 file: a field of view of 0.22 m, a block pulse of
-- 70 degrees, TE 3.4 ms and TR 0.5 s. Four dummy lines bring the spins near their steady state.

local HEAD = [[
[VERSION]
major 1
minor 4
revision 2

[DEFINITIONS]
AdcRasterTime 1e-07
BlockDurationRaster 1e-05
GradientRasterTime 1e-05
RadiofrequencyRasterTime 1e-06
FOV 0.22 0.22 0.005

[RF]
1 1944.44444 1 0 2 0 0 0

[SHAPES]

shape_id 1
num_samples 2
1
1

shape_id 2
num_samples 2
0
100

]]

---@param path string
---@param n integer a power of two, up to 256
---@return nil
local function write_gradient_echo(path, n)
    local fov, ramp, lobe, readout, dummies = 0.22, 100e-6, 1000e-6, 4096e-6, 4
    local read = n / fov / readout
    local file <close> = assert(io.open(path, "w"))
    file:write(HEAD, ("[ADC]\n1 %d %d 100 0 0\n\n"):format(n, 4096000 // n))

    -- Amplitudes are in Hz/m: the readout, its prephaser, and the phase encodings.
    file:write(("[TRAP]\n1 %.9g 100 4100 100 0\n"):format(read))
    local areas = { -(read * ramp + (n + 1) / fov) / 2 }
    for line = 1, n do
        areas[line + 1] = (line - 1 - n // 2) / fov
    end
    for i, area in ipairs(areas) do
        file:write(("%d %.9g 100 1000 100 0\n"):format(i + 1, area / (lobe + ramp)))
    end

    file:write("\n[BLOCKS]\n")
    for line = 1 - dummies, n do
        local id = 4 * (line + dummies)
        file:write(("%d 10 1 0 0 0 0 0\n"):format(id - 3))
        file:write(("%d 120 0 2 %d 0 0 0\n"):format(id - 2, 2 + math.max(line, 1)))
        file:write(("%d 430 0 1 0 0 %d 0\n"):format(id - 1, line > 0 and 1 or 0))
        file:write(("%d 49440 0 0 0 0 0 0\n"):format(id))
    end
end

return write_gradient_echo
