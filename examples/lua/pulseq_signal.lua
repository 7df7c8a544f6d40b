-- What signal does a Pulseq gradient echo get from a head?
--
-- It writes its own file, or takes yours, with the Larmor frequency if it has offsets in ppm:
--   lua5.4 pulseq_signal.lua [FILE [HERTZ]]

local bloch = require "bloch"

local path = arg[1] or "gradient_echo_lua.seq"
if not arg[1] then
    local here = arg[0]:match("^(.*/)") or "./"
    dofile(here .. "scan/gradient_echo.lua")(path, 64)
end
local seq, info = bloch.read_pulseq(path, { larmor = tonumber(arg[2]), arrays = true })
print(("Pulseq %s: %.1f s, %d steps, %d samples"):format(
    info.version, info.duration, #seq.dt, #info.adc_times))

-- Concentric ellipses, from the inside out, with their half axes in m.
local tissues = {
    { name = "white matter", T1 = 0.500, T2 = 0.070, M0 = 0.77, x = 0.054, y = 0.072 },
    { name = "grey matter", T1 = 0.833, T2 = 0.083, M0 = 0.86, x = 0.068, y = 0.086 },
    { name = "CSF", T1 = 2.569, T2 = 0.329, M0 = 1.00, x = 0.073, y = 0.091 },
}

---@param x number
---@param y number
---@return table|nil
local function tissue_at(x, y)
    for _, tissue in ipairs(tissues) do
        if (x / tissue.x) ^ 2 + (y / tissue.y) ^ 2 <= 1 then
            return tissue
        end
    end
    return nil
end

local spins = { R = {}, M0 = {}, position = {} }
for row = -32, 31 do
    for column = -32, 31 do
        local x, y = column * 0.22 / 64, row * 0.22 / 64
        local tissue = tissue_at(x, y)
        if tissue then
            table.insert(spins.R, bloch.rates(tissue.T1, tissue.T2))
            table.insert(spins.M0, tissue.M0)
            table.insert(spins.position, { x, y, 0 })
        end
    end
end

local _, signal = bloch.simulate(seq, spins, { record = "none" })

local output <close> = assert(io.open("pulseq_signal.csv", "w"))
output:write("time,real,imaginary\n")
local strongest, strength = 0, 0
for s = 1, #signal do
    local sample = signal[s]
    output:write(("%.9g,%.9g,%.9g\n"):format(info.adc_times[s], sample.re, sample.im))
    local magnitude = math.sqrt(sample.re ^ 2 + sample.im ^ 2)
    if magnitude > strength then
        strongest, strength = s, magnitude
    end
end
print(("%d spins; the echo peaks at sample %d, with %.3f for each spin"):format(
    #spins.M0, strongest, strength / #spins.M0))
print("The signal is in pulseq_signal.csv")
