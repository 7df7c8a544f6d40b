-- Fit T1, T2 and M0 to a noisy fingerprinting train: is the fit as precise as it can be?

local bloch = require "bloch"

-- An inversion, then balanced TRs whose flip angle varies slowly and alternates in sign. The pulse
-- is of 1 rad, so the factors on it are the flip angles. The receiver follows their sign.
local samples, flips = 300, {}
for n = 1, samples do
    flips[n] = math.rad(60 * math.sin(math.pi * n / 100) ^ 2) * (-1) ^ n
end
local tr = bloch.join(bloch.pulse("block", 1e-3, { flip = 1 }),
    bloch.interval(4.5e-3, { samples = 1 }), bloch.interval(4.5e-3))
local seq = bloch.join(bloch.pulse("block", 1e-3, { flip = math.pi }),
    bloch.rep(tr, samples, { rf = flips }))

--- On resonance the signal is along -y. This takes that part, times a factor.
---@param signal table[] complex samples
---@param factor number
---@return number[]
local function in_phase(signal, factor)
    local values = {}
    for n, sample in ipairs(signal) do
        values[n] = -factor * sample.im
    end
    return values
end

--- The signal, and its slopes by the logarithms of T1, T2 and M0.
---@param p number[] T1, T2 and M0
---@return number[] signal
---@return number[][] slopes one list of samples for each parameter
local function model(p)
    local spin = { R = bloch.rates(p[1], p[2]), M0 = p[3] }
    local _, _, signal, D = bloch.sensitivity(seq, spin, { signal = true })
    -- Parameters 2, 1 and 5 of D are 1/T1, 1/T2 and M0.
    return in_phase(signal, 1),
        { in_phase(D[2], -1 / p[1]), in_phase(D[1], -1 / p[2]), in_phase(D[5], p[3]) }
end

---@param a number[]
---@param b number[]
---@return number
local function dot(a, b)
    local sum = 0
    for n = 1, #a do
        sum = sum + a[n] * b[n]
    end
    return sum
end

-- The whole dictionary is one call: each entry is a group, and so gets a signal of its own.
local dictionary, entries = {}, { R = {}, group = {} }
for entry = 1, 20 * 20 do
    local T1, T2 = 0.1 * 1.2 ^ ((entry - 1) // 20), 0.01 * 1.2 ^ ((entry - 1) % 20)
    dictionary[entry] = { T1 = T1, T2 = T2 }
    entries.R[entry], entries.group[entry] = bloch.rates(T1, T2), entry
end
for entry, signal in ipairs(select(2, bloch.simulate(seq, entries, { record = "none" }))) do
    local values = in_phase(signal, 1)
    dictionary[entry].signal, dictionary[entry].length = values, math.sqrt(dot(values, values))
end

--- The entry that is most like the data.
---@param data number[]
---@return number[] T1, T2 and M0
local function match(data)
    local best, most = nil, -math.huge
    for _, entry in ipairs(dictionary) do
        local overlap = dot(entry.signal, data) / entry.length
        if overlap > most then
            best, most = entry, overlap
        end
    end
    return { best.T1, best.T2, most / best.length }
end

--- The inverse of the 3x3 matrix of the slopes' dot products, by cofactors.
---@param slopes number[][]
---@return number[][]
local function inverse_information(slopes)
    local F, inverse = {}, { {}, {}, {} }
    for i, slope in ipairs(slopes) do
        F[i] = { dot(slope, slopes[1]), dot(slope, slopes[2]), dot(slope, slopes[3]) }
    end
    for i = 1, 3 do
        local a, b = F[i % 3 + 1], F[(i + 1) % 3 + 1]
        local cross = { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3],
            a[1] * b[2] - a[2] * b[1] }
        for j = 1, 3 do
            inverse[i][j] = cross[j] / dot(F[i], cross)
        end
    end
    return inverse
end

--- From the best match, Gauss-Newton steps in the logarithms, which keep the parameters positive.
---@param data number[]
---@return number[] T1, T2 and M0
local function fit(data)
    local p = match(data)
    for _ = 1, 50 do
        local signal, slopes = model(p)
        local inverse, pull, step = inverse_information(slopes), {}, {}
        for i = 1, 3 do
            pull[i] = dot(slopes[i], data) - dot(slopes[i], signal)
        end
        for i = 1, 3 do
            step[i] = dot(inverse[i], pull)
            p[i] = p[i] * math.exp(step[i])
        end
        -- Steps of 0.01% are a hundredth of what the noise does.
        if dot(step, step) < 1e-4 ^ 2 then
            return p
        end
    end
    error("the fit does not converge")
end

local truth, noise, trials = { 0.833, 0.083, 0.86 }, 0.02, 100
local clean, slopes = model(truth)
local errors = { {}, {}, {} }
math.randomseed(1)
for trial = 1, trials do
    local data = {}
    for n = 1, samples do
        local radius = math.sqrt(-2 * math.log(1 - math.random()))
        data[n] = clean[n] + noise * radius * math.cos(2 * math.pi * math.random())
    end
    for i, value in ipairs(fit(data)) do
        errors[i][trial] = value - truth[i]
    end
end

-- The Cramer-Rao bound on the covariance is the inverse of the Fisher information.
local inverse = inverse_information(slopes)
print(("%d fits, each to %d samples with noise of %g"):format(trials, samples, noise))
print("             true  first fit  rms error  Cramer-Rao")
for i, name in ipairs { "T1 (s)", "T2 (s)", "M0" } do
    print(("  %-6s %8.4f %10.4f %10.4f %11.4f"):format(name, truth[i], truth[i] + errors[i][1],
        math.sqrt(dot(errors[i], errors[i]) / trials), noise * truth[i] * math.sqrt(inverse[i][i])))
end
