-- Fit T1, T2 and M0 to a noisy fingerprinting train: is the fit as precise as it can be?

local bloch = require "bloch"

-- An inversion, then balanced TRs whose flip angle varies slowly and alternates in sign.
local TR, pulse, samples = 10e-3, 1e-3, 300
local seq = { dt = { pulse }, rf = { math.pi / pulse }, adc = { false } }
for n = 1, samples do
    local flip = math.rad(60 * math.sin(math.pi * n / 100) ^ 2) * (-1) ^ n
    for part = 1, 3 do
        table.insert(seq.dt, part == 1 and pulse or (TR - pulse) / 2)
        table.insert(seq.rf, part == 1 and flip / pulse or 0)
        table.insert(seq.adc, part == 2)
    end
end

--- The signal, which on resonance is My, and its slopes by the logarithms of T1, T2 and M0.
---@param p number[] T1, T2 and M0
---@return number[] signal
---@return number[][] slopes one list of samples for each parameter
local function model(p)
    local spin = { R = bloch.rates(p[1], p[2]), M0 = p[3] }
    local M, J = bloch.sensitivity(seq, spin, { record = "adc" })
    local signal, slopes = {}, { {}, {}, {} }
    for n = 1, samples do
        -- Columns 2, 1 and 5 of J are by 1/T1, 1/T2 and M0.
        local by = J[n][2]
        signal[n] = M[n][2]
        slopes[1][n], slopes[2][n], slopes[3][n] = -by[2] / p[1], -by[1] / p[2], by[5] * p[3]
    end
    return signal, slopes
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

--- Gauss-Newton steps in the logarithms, which keep the parameters positive.
---@param data number[]
---@return number[] T1, T2 and M0
local function fit(data)
    local p = { 1.5, 0.05, 1 }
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
