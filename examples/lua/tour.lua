-- A first look: brain tissues, an oblique basis, and the error of rotate-then-decay

local bloch = require "bloch"

---@param format string
---@param ... any
---@return nil
local function say(format, ...)
    print(format:format(...))
end

---@param a number[]
---@param b number[]
---@return number
local function distance(a, b)
    return math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2 + (a[3] - b[3]) ^ 2)
end

local library = bloch.info()
say("bloch %s in Lua, instruction set %s", library.version, library.simd)

-- BrainWeb's relaxation times, as brain_phantom2D of KomaMRI.jl lists them.
local tissues = {
    { name = "white matter", T1 = 0.500, T2 = 0.070 },
    { name = "grey matter", T1 = 0.833, T2 = 0.083 },
    { name = "CSF", T1 = 2.569, T2 = 0.329 },
}
local zero = { 0, 0, 0 }
local lock = { 2 * math.pi * 500, 0, 2 * math.pi * 200 }
local strength = distance(lock, zero)
local along_lock = { lock[1] / strength, 0, lock[3] / strength }

say("\nBrain tissues (T1 and T2 from BrainWeb, as listed by KomaMRI.jl): Mz 400 ms after")
say("an inversion, and |M| after a 50 ms spin-lock of 500 Hz, 200 Hz off resonance")
say("  %-12s %7s %7s %8s %8s %10s", "", "T1/ms", "T2/ms", "Mz", "|M|", "T1rho/ms")
for _, tissue in ipairs(tissues) do
    local R = bloch.rates(tissue.T1, tissue.T2)
    local recovered = bloch.evolve(zero, R, 0.4, { 0, 0, -1 })
    local locked = bloch.evolve(lock, R, 0.05, along_lock)
    local T1rho = 1 / bloch.damping(lock, R).rates[1]
    say("  %-12s %7.0f %7.0f %8.4f %8.4f %10.2f", tissue.name, 1e3 * tissue.T1, 1e3 * tissue.T2,
        recovered[3], distance(locked, zero), 1e3 * T1rho)
end

local P, _, info = bloch.eigenbasis({ 0, 300, 300 }, { 100, 100, 1 })
say("\nThe oblique basis of w = (0, 300, 300) rad/s, R = (100, 100, 1)/s: the paper's (c)")
for k = 1, 3 do
    say("  s%d = (%7.4f, %7.4f, %7.4f) decays at %.2f/s", k, P[1][k], P[2][k], P[3][k],
        info.rates[k])
end
say("  M turns in the s2-s3 plane at %.2f rad/s; s1 is %.2f degrees off its normal",
    info.frequency, math.deg(info.obliquity))

-- Water bound in cortical bone. Its T1 is a round guess, and hardly matters within 1 ms.
local bone = bloch.rates(0.3, 0.4e-3)
local duration = 1e-3
local w = { math.pi / 2 / duration, 0, 0 }
local exact = bloch.evolve(w, bone, duration)
say("\nA 90 degree pulse of 1 ms on bone water (T2 = 0.4 ms)")
say("  %-30s %8s %8s %9s", "", "My", "Mz", "error")
say("  %-30s %8.4f %8.4f", "exact, in one step", exact[2], exact[3])
for _, steps in ipairs { 1, 10, 100, 1000 } do
    local M = { 0, 0, 1 }
    for _ = 1, steps do
        M = bloch.evolve(w, zero, duration / steps, M)
        M = bloch.evolve(zero, bone, duration / steps, M)
    end
    say("  rotate-then-decay, %4d x      %8.4f %8.4f %9.1e", steps, M[2], M[3], distance(M, exact))
end
