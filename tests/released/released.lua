-- A program written against the Lua module of release 1.0.0. Every later release must run it
-- unchanged, so it is never edited. It uses each function, array method, field, option and error
-- identifier, and takes its expected values from the mathematics.
--
--     LUA_CPATH='build/lua/?.so;;' lua5.4 tests/released/released.lua

local bloch = require "bloch"

local pi, exp, sin, cos, sqrt = math.pi, math.exp, math.sin, math.cos, math.sqrt
local ZERO, UP, X = { 0, 0, 0 }, { 0, 0, 1 }, { 1, 0, 0 }
local IDENTITY = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }
local NAN = 0 / 0

-- Checks ------------------------------------------------------------------------------------------

local passed, failed = 0, 0

local function case(name, body)
    local ok, message = xpcall(body, debug.traceback)
    if ok then
        passed = passed + 1
    else
        failed = failed + 1
        print("FAILED " .. name .. ": " .. tostring(message))
    end
end

-- Lists must have the same length. Of named fields, only the expected ones are compared.
local function near(got, expected, tolerance)
    if type(expected) == "number" then
        assert(type(got) == "number", "expected a number, got " .. type(got))
        local ok = math.abs(got - expected) <= (tolerance or 1e-12)
            or (got ~= got and expected ~= expected)
        assert(ok, ("expected %.17g, got %.17g"):format(expected, got))
        return
    end
    assert(type(got) == "table", "expected a table, got " .. type(got))
    assert(#got == #expected, ("expected %d entries, got %d"):format(#expected, #got))
    for key, value in pairs(expected) do
        near(got[key], value, tolerance)
    end
end

local function refused(identifier, call, ...)
    local ok, message = pcall(call, ...)
    assert(not ok, "expected the error bloch:" .. identifier)
    assert(message:match("%[bloch:(%a+)%]$") == identifier, message)
end

-- Mathematics -------------------------------------------------------------------------------------

local function complex(re, im)
    return { re = re, im = im }
end

local function polar(magnitude, phase)
    return complex(magnitude * cos(phase), magnitude * sin(phase))
end

local function list(count, entry)
    local result = {}
    for i = 1, count do
        result[i] = entry(i)
    end
    return result
end

local function matrix(entry)
    return list(3, function(i)
        return list(3, function(j) return entry(i, j) end)
    end)
end

local function dot(u, v)
    return u[1] * v[1] + u[2] * v[2] + u[3] * v[3]
end

local function column(A, j)
    return { A[1][j], A[2][j], A[3][j] }
end

local function apply(A, v)
    return list(3, function(i) return dot(A[i], v) end)
end

local function product(A, B)
    return matrix(function(i, j) return dot(A[i], column(B, j)) end)
end

local function gamma(w, R)
    return { { R[1], w[3], -w[2] }, { -w[3], R[2], w[1] }, { w[2], -w[1], R[3] } }
end

-- M(t) by Taylor's series of the equation itself, for |Gamma t| of a few.
local function taylor(w, R, t, start, M0)
    local M, term = { table.unpack(start) }, start
    for n = 1, 60 do
        term = apply(gamma(w, R), term)
        term[3] = term[3] - (n == 1 and R[3] * M0 or 0)
        for i = 1, 3 do
            term[i] = -term[i] * t / n
            M[i] = M[i] + term[i]
        end
    end
    return M
end

-- The central difference of f, a number or a vector, at 0.
local function slope(f)
    local h = 1e-5
    local above, below = f(h), f(-h)
    if type(above) == "number" then
        return (above - below) / (2 * h)
    end
    return list(3, function(i) return (above[i] - below[i]) / (2 * h) end)
end

local function with_file(text, body)
    local path = os.tmpname()
    assert(assert(io.open(path, "wb")):write(text)):close()
    local ok, message = pcall(body, path)
    os.remove(path)
    assert(ok, message)
end

local W, RATES, START = { 1, -2, 3 }, { 0.7, 1.1, 0.4 }, { 0.3, -0.5, 0.6 }

-- The module --------------------------------------------------------------------------------------

case("each call has its Octave name too", function()
    local names = [[rates propagator evolve steady eigenbasis damping critical isorate vectors
        oscillators simulate jacobian gradient sensitivity read_pulseq read_shape pulse info]]
    for name in names:gmatch("%S+") do
        assert(type(bloch[name]) == "function" and bloch["bloch_" .. name] == bloch[name], name)
    end
    assert(rawget(_G, "bloch") == nil)
end)

case("info", function()
    local info = bloch.info()
    assert(info.version:match("^%d+%.%d+%.%d+"))
    assert(type(info.simd) == "string" and #info.simd > 0)
    assert(info.threads >= 1 and info.threads % 1 == 0)
end)

-- What a line of Lua prints in a process of its own, with these environment variables.
local function child(environment, code)
    local first = -1
    while arg[first - 1] do
        first = first - 1
    end
    local function quoted(text)
        return "'" .. text:gsub("'", [['\'']]) .. "'"
    end
    code = ("package.cpath = %q; local bloch = require 'bloch'; %s"):format(package.cpath, code)
    local pipe = assert(io.popen(("%s %s -e %s"):format(environment, quoted(arg[first]),
        quoted(code))))
    local output = pipe:read("a")
    assert(pipe:close(), "the process failed")
    return output
end

case("BLOCH_THREADS and BLOCH_SIMD", function()
    local code = "local info = bloch.info(); io.write(info.simd, (' %d'):format(info.threads))"
    assert(child("BLOCH_THREADS=3 BLOCH_SIMD=baseline", code) == "baseline 3")
end)

case("help", function()
    local index = child("", "bloch.help()")
    assert(index:find("propagator") and index:find("simulate"))
    assert(child("", "bloch.help('rates')"):find("T2"))
    assert(child("", "bloch.help(bloch.rates)"):find("T2"))
end)

-- Constant fields ---------------------------------------------------------------------------------

case("rates", function()
    near(bloch.rates(2, 0.1), { 10, 10, 0.5 })
    near(bloch.rates({ 2, math.huge }, 4), { { 0.25, 0.25, 0.5 }, { 0.25, 0.25, 0 } })
    near(bloch.rates({ 2 }, 4), { { 0.25, 0.25, 0.5 } })
end)

case("propagator", function()
    local E, c = bloch.propagator({ pi / 2, 0, 0 }, ZERO, 1)
    near(E, { X, { 0, 0, -1 }, { 0, 1, 0 } })
    near(c, ZERO)
    E, c = bloch.propagator(W, RATES, { 0, 0.8 })
    near(E[1], IDENTITY)
    near(apply(E[2], START), taylor(W, RATES, 0.8, START, 0))
    near(c, { ZERO, taylor(W, RATES, 0.8, ZERO, 1) })
end)

case("evolve", function()
    near(bloch.evolve(W, RATES, 0.8), taylor(W, RATES, 0.8, UP, 1))
    near(bloch.evolve(W, RATES, 0.8, START, 2), taylor(W, RATES, 0.8, START, 2))
    near(bloch.evolve(W, RATES, 0.8, {}, 2), taylor(W, RATES, 0.8, { 0, 0, 2 }, 2))
    near(bloch.evolve(ZERO, UP, { 1, NAN }, ZERO), { { 0, 0, 1 - exp(-1) }, { NAN, NAN, NAN } })
    near(bloch.evolve(ZERO, UP, {}), {})
end)

case("steady", function()
    near(bloch.steady({ 10, 0, 0 }, { 100, 100, 1 }), { 0, -0.05, 0.5 })
    near(apply(gamma(W, RATES), bloch.steady(W, RATES, 3)), { 0, 0, 3 * RATES[3] })
end)

case("damping", function()
    -- With w along z the roots are -Rz and -Rx +- i wz, and mean(R) is 7.
    local D = bloch.damping({ 0, 0, 5 }, { 10, 10, 1 })
    near(D, {
        roots = { complex(-1, 0), complex(-10, 5), complex(-10, -5) },
        rates = { 1, 10, 10 }, frequency = 5, regime = 1, a = -2, b = -204, z1 = 6,
    }, 1e-11)
    D = bloch.damping({ { 4, 0, 0 }, { 5, 0, 0 }, ZERO }, { { 11, 11, 1 }, { 11, 11, 1 },
        { 2, 2, 2 } })
    near(D, { regime = { 2, 3, 4 }, rates = { { 3, 9, 11 }, { 6, 6, 11 }, { 2, 2, 2 } } })
end)

case("eigenbasis", function()
    local P, G, info = bloch.eigenbasis({ 0, 0, 5 }, { 10, 10, 1 })
    near(G, { X, { 0, 10, -5 }, { 0, 5, 10 } })
    near(column(P, 1), UP)
    near(info, {
        roots = { complex(-1, 0), complex(-10, 5), complex(-10, -5) }, rates = { 1, 10, 10 },
        frequency = 5, regime = 1, normal = UP, obliquity = 0, condition = 1,
    })
    for _, w in ipairs({ W, { 0.01, 0.02, 0 } }) do
        P, G, info = bloch.eigenbasis(w, RATES)
        near(product(gamma(w, RATES), P), product(P, G))
        near(product(info.inverse, P), IDENTITY)
        near(dot(info.normal, column(P, 1)), cos(info.obliquity))
    end
end)

case("critical and isorate", function()
    near(bloch.critical(0, { 11, 11, 1 })[2], 5)
    near(bloch.critical({ 50 }, { 11, 11, 1 }), { { NAN, NAN } })
    near(bloch.isorate(0, { 11, 11, 1 }, { 3, 20 }), { 4, NAN })
end)

case("vectors", function()
    local V, a = bloch.vectors({ 0, 0, 2 }, ZERO, 1, X)
    near(V, { { 1, 0, -4 }, { 0, -2, 0 }, ZERO })
    near(a, { 1, -sin(2) / 2, (1 - cos(2)) / 4 })
    V, a = bloch.vectors(W, RATES, 0.8, START)
    near(apply(V, a), taylor(W, RATES, 0.8, START, 0))
end)

case("oscillators", function()
    local K, kappa, sigma = bloch.oscillators(W, RATES)
    local square = product(gamma(W, RATES), gamma(W, RATES))
    near(K, matrix(function(i, j)
        return i == j and -dot(square[i], { 1, 1, 1 }) or square[i][j]
    end))
    near(kappa, matrix(function(i, j) return i == j and 0 or (square[i][j] + square[j][i]) / 2 end))
    near(sigma, matrix(function(i, j) return (square[i][j] - square[j][i]) / 2 end))
end)

case("jacobian", function()
    local dE, dc = bloch.jacobian(W, RATES, 0.8)
    assert(#dE == 7 and #dc == 3 and #dc[1] == 7)
    for input = 1, 7 do
        local function change(start, M0)
            return slope(function(h)
                local p = { W[1], W[2], W[3], RATES[1], RATES[2], RATES[3], 0.8 }
                p[input] = p[input] + h
                return taylor({ p[1], p[2], p[3] }, { p[4], p[5], p[6] }, p[7], start, M0)
            end)
        end
        near(apply(dE[input], START), change(START, 0), 1e-8)
        near(column(dc, input), change(ZERO, 1), 1e-8)
    end
end)

-- Sequences ---------------------------------------------------------------------------------------

case("a step's field is the sum of its parts", function()
    local seq = { dt = 0.5, rf = { { 1, complex(0, 2) } }, grad = { 1, 2, 3 }, offset = 0.25 }
    local spins = {
        R = RATES, offset = -1, position = { 0.5, -1, 1 }, M0 = 2, M = START,
        b1 = { { complex(0.5, 0.5), 0.25 } },
    }
    near(bloch.simulate(seq, spins), { taylor({ 0.5, 1, 0.75 }, RATES, 0.5, START, 2) })
end)

case("an RF frequency follows a spin off resonance", function()
    local M = bloch.simulate({ dt = 1, rf = pi / 2, rf_frequency = 7 }, { R = ZERO, offset = 7 })
    near(M, { sin(7), -cos(7), 0 })
end)

case("a moving spin gains the phase G v t^2 / 2", function()
    local M = bloch.simulate({ dt = { 1, 1 }, grad = { 0, 0, 3 } },
        { R = ZERO, velocity = { 0, 0, 0.1 }, M = X })
    near(M, { cos(0.6), sin(0.6), 0 })
end)

local SAMPLED = {
    dt = { 0.1, 0.2, 0.3 }, adc = { true, false, 1 }, adc_phase = { 0.5, 0, 1 },
    spoil = { 0, 0, true },
}
local function precessed(t)
    return { exp(-2 * t) * cos(3 * t), exp(-2 * t) * sin(3 * t), 1 - exp(-t) }
end
local SPOILED = { 0, 0, 1 - exp(-0.6) }

case("samples, spoiling and coils", function()
    local spins = { R = { 2, 2, 1 }, offset = 3, M = X }
    local M, signal = bloch.simulate(SAMPLED, spins)
    near(M, SPOILED)
    near(signal, { polar(exp(-0.2), -0.2), polar(exp(-1.2), 0.8) })
    spins.offset, spins.receive = { 3, NAN, 3 }, { { 1, { im = 2 } } }
    M, signal = bloch.simulate(SAMPLED, spins)
    near(M, { SPOILED, { NAN, NAN, NAN }, SPOILED })
    near(signal[2], { polar(2 * exp(-1.2), 0.8), polar(4 * exp(-1.2), 0.8 + pi / 2) })
end)

case("record", function()
    local function recorded(record, offset)
        return (bloch.simulate(SAMPLED, { R = { 2, 2, 1 }, offset = offset, M = X },
            { record = record }))
    end
    near(recorded("final", 3), SPOILED)
    near(recorded("adc", 3), { precessed(0.1), precessed(0.6) })
    near(recorded("all", { 3 }), { { precessed(0.1) }, { precessed(0.3) }, { SPOILED } })
    near(recorded("none", 3), {})
end)

case("repeats and the steady state", function()
    local M, signal = bloch.simulate({ dt = 0.1, adc = 1 }, { R = { 2, 2, 1 }, offset = 3, M = X },
        { repeats = 9 })
    near(M, precessed(0.9))
    near(signal, list(9, function(n) return polar(exp(-0.2 * n), 0.3 * n) end))
    local spoiled = { dt = { 1e-15, 0.1 }, rf = { 0.5e15, 0 }, spoil = { 0, 1 } }
    near(bloch.simulate(spoiled, { R = { 2, 2, 1 } }, { steady = true }),
        { 0, 0, (1 - exp(-0.1)) / (1 - exp(-0.1) * cos(0.5)) })
end)

case("threads change no bit", function()
    local seq = { dt = 1e-3, rf = list(300, sin), adc = true }
    local spins = { R = RATES, offset = list(2000, function(p) return p / 10 end) }
    near({ bloch.simulate(seq, spins, { threads = 3, progress = false }) },
        { bloch.simulate(seq, spins, { threads = 1 }) }, 0)
end)

case("a progress function is told of the end, may cancel, and may raise", function()
    local last
    local seq, spins = { dt = 1 }, { R = UP, M = ZERO }
    near(bloch.simulate(seq, spins, { progress = function(fraction) last = fraction end }),
        { 0, 0, 1 - exp(-1) })
    near(last, 1)
    refused("cancelled", bloch.simulate, seq, spins, { progress = function() return true end })
    local token = {}
    local ok, raised = pcall(bloch.simulate, seq, spins, { progress = function() error(token) end })
    assert(not ok and raised == token)
end)

case("progress = true changes no result", function()
    local code = "io.write(bloch.simulate({dt = 1}, {R = {1, 1, 1}}, {progress = true})[3])"
    near(tonumber(child("2>/dev/null", code)), 1)
end)

case("a seq may inherit fields, and a list may be computed", function()
    local dt = setmetatable({}, {
        __len = function() return 4 end,
        __index = function(_, i) return math.type(i) and i <= 4 and 0.25 or nil end,
    })
    local seq = setmetatable({ dt = dt }, { __index = { rf = pi / 2 } })
    near(bloch.simulate(seq, { R = ZERO }), { 0, -1, 0 })
end)

case("sensitivity", function()
    local seq = { dt = { 0.3, 0.5 }, rf = complex(1, -2) }
    local M, J = bloch.sensitivity(seq, { R = RATES, offset = 3, M = START, M0 = 2 })
    near(M, taylor(W, RATES, 0.8, START, 2))
    assert(#J == 3 and #J[1] == 5)
    for parameter = 1, 5 do
        near(column(J, parameter), slope(function(h)
            local d = list(5, function(k) return k == parameter and h or 0 end)
            return taylor({ 1 + d[4], -2 - 2 * d[4], 3 + d[3] },
                { RATES[1] + d[1], RATES[2] + d[1], RATES[3] + d[2] }, 0.8, START, 2 + d[5])
        end), 1e-8)
    end
    -- After an inversion Mz = 1 - 2 exp(-t / T1).
    M, J = bloch.sensitivity({ dt = 1 }, { R = { UP }, M = { 0, 0, -1 } },
        { record = "all", repeats = 2, threads = 1, progress = false })
    near(M[2][1][3], 1 - 2 * exp(-2))
    near(J[2][1][3][2], 4 * exp(-2))
    J = select(2, bloch.sensitivity({ dt = 1 }, { R = { 1, 1, 1 } }, { steady = true }))
    near(column(J, 5), UP)
end)

case("gradient", function()
    local position, weight = { 0.5, -1, 2 }, { 1, 2, 3 }
    local function cost_at(w, t)
        local M = taylor(w, RATES, t, UP, 1)
        return dot(weight, list(3, function(i) return (M[i] - START[i]) ^ 2 / 2 end))
    end
    local by = list(3, function(axis)
        return slope(function(h)
            return cost_at(list(3, function(i) return W[i] + (i == axis and h or 0) end), 0.8)
        end)
    end)
    local cost, g = bloch.gradient({ dt = 0.8, rf = complex(1, -2), offset = 3 },
        { R = RATES, position = position }, START, weight, { threads = 1, progress = false })
    near(cost, cost_at(W, 0.8))
    near(g, {
        rf = { complex(by[1], by[2]) }, offset = { by[3] },
        grad = { list(3, function(i) return by[3] * position[i] end) },
        dt = { slope(function(h) return cost_at(W, 0.8 + h) end) },
    }, 1e-8)
    -- Three spins at rest on +z, each 1 from the target along x and along z.
    local spins = { R = ZERO, offset = ZERO }
    near(bloch.gradient({ dt = 1 }, spins, X), 3)
    near(bloch.gradient({ dt = 1 }, spins, X, 2), 6)
    near(bloch.gradient({ dt = 1 }, spins, X, { { 1, 5, 2 } }), 4.5)
    near(bloch.gradient({ dt = 1 }, spins, X, { { 1 }, { 5 }, { 2 } }), 8)
end)

-- Arrays and printing -----------------------------------------------------------------------------

case("arrays are made, indexed, viewed and copied", function()
    local a = bloch.array(2, 3)
    assert(#a == 2 and a[3] == nil)
    near(a:shape(), { 2, 3 })
    local view = a[1]
    view[2] = 5
    a[2] = { 1, 2, 3 }
    local copy = bloch.array(a)
    a[2] = view
    near(a:totable(), { { 0, 5, 0 }, { 0, 5, 0 } })
    near(copy:totable(), { { 0, 5, 0 }, { 1, 2, 3 } })
    assert(not pcall(function() a[1] = { 7, 8 } end))
    near(view:totable(), { 0, 5, 0 })
    for _, iterate in ipairs({ ipairs, pairs }) do
        local sum = 0
        for i, value in iterate(copy[2]) do
            sum = sum + i * value
        end
        near(sum, 14)
    end
end)

case("complex arrays", function()
    local a = bloch.array(2, "complex")
    a[1], a[2] = complex(1, 2), 3
    near(a:totable(), { complex(1, 2), complex(3, 0) })
    near(bloch.array({ 1, { im = 2 } })[2], complex(0, 2))
    near(bloch.array({ 4 }, "complex")[1], complex(4, 0))
end)

case("an array in gives arrays out", function()
    local M = bloch.steady(bloch.array({ ZERO, { 10, 0, 0 } }), { 100, 100, 1 })
    near(M:totable(), { UP, { 0, -0.05, 0.5 } })
    local _, signal = bloch.simulate({ dt = bloch.array({ 1 }), adc = true },
        { R = ZERO, offset = 2, M = X })
    near(signal:totable(), { polar(1, 2) })
end)

case("results print their numbers", function()
    assert(tostring(bloch.rates(1, 0.08)):find("12.5", 1, true))
    assert(tostring(bloch.array({ 12.5 })):find("12.5", 1, true))
end)

-- Files and pulses --------------------------------------------------------------------------------

-- A block pulse of 90 degrees in 100 us, then four samples under a trapezoid of 0.42 /m.
local PULSEQ = [[
[VERSION]
major 1
minor 5
revision 0

[DEFINITIONS]
AdcRasterTime 1e-07
BlockDurationRaster 1e-05
GradientRasterTime 1e-05
RadiofrequencyRasterTime 1e-06
FOV 0.2 0.2 0.005
Name released

[BLOCKS]
1 10 1 0 0 0 0 0
2 44 0 1 0 0 1 0

[RF]
1 2500 1 2 3 50 0 PPM 0 0 0 e

[TRAP]
1 1000 20 400 20 0

[ADC]
1 4 100000 20 0 0 0 0.5 0

[SHAPES]

shape_id 1
num_samples 2
1
1

shape_id 2
num_samples 2
0
0

shape_id 3
num_samples 2
0
100

]]

case("read_pulseq", function()
    with_file(PULSEQ:gsub("PPM", "0"), function(path)
        local seq, info = bloch.read_pulseq(path)
        assert(info.version == "1.5.0" and info.definitions.Name == "released")
        near(info.definitions.FOV, { 0.2, 0.2, 0.005 })
        near(info, { duration = 540e-6, adc_times = { 170e-6, 270e-6, 370e-6, 470e-6 } })
        local flip, area, samples = 0, 0, 0
        for step, dt in ipairs(seq.dt) do
            flip, area = flip + dt * seq.rf[step].re, area + dt * seq.grad[step][1]
            if seq.adc[step] == 1 or seq.adc[step] == true then
                samples = samples + 1
                near(seq.adc_phase[step], 0.5)
            end
        end
        near({ flip, area, samples }, { pi / 2, 2 * pi * 0.42, 4 })
        local spins = { R = ZERO, position = { 0.1, 0, 0 } }
        local expected = list(4, function(n)
            return polar(1, 2 * pi * (0.1 * n - 0.04) * 0.1 - pi / 2 - 0.5)
        end)
        near(select(2, bloch.simulate(seq, spins)), expected)
        seq = bloch.read_pulseq(path, { arrays = true, max_step = 5e-6 })
        near(seq.grad:shape(), { #seq.dt, 3 })
        assert(#seq.dt >= 8, "each ramp of 20 us has four steps or more")
        near(select(2, bloch.simulate(seq, spins)):totable(), expected)
    end)
    with_file(PULSEQ:gsub("PPM", "2"), function(path)
        near(bloch.read_pulseq(path, { larmor = 1e8 }).rf_frequency[1], 2 * pi * 200, 1e-9)
    end)
end)

local QUARTERS = { complex(0.25, 0), complex(0, 1), complex(-0.5, 0) }

local function reads(format, text, opts)
    local result
    with_file(text, function(path)
        local shape, info = bloch.read_shape(path, opts)
        near(shape, QUARTERS)
        assert(info.format == format, info.format)
        result = info
    end)
    return result
end

case("read_shape: the vendors", function()
    local info = reads("bruker", "##TITLE= quarters\n##JCAMP-DX= 5.00\n##$SHAPE_REPHFAC= 50\n"
        .. "##NPOINTS= 3\n##XYPOINTS= (XY..XY)\n25.0, 0.0\n100.0, 90.0\n50.0, 180.0\n##END\n")
    assert(info.header.TITLE == "quarters")
    near(info, { header = { SHAPE_REPHFAC = 50 }, weights = { 1, 1, 1 } })
    info = reads("varian", "# TYPE selective\n# EXCITEWIDTH 1.5\n"
        .. "0.0 255.75 1.0\n90.0 1023.0 2.0\n180.0 511.5 3.0\n")
    near(info.weights, { 1, 2, 3 })
    reads("siemens", "PULSENAME:\tquarters\nREFGRAD:\t1.5\n\n"
        .. "0.25 0.0 ; (0)\n1.0 1.5707963267948966 ; (1)\n0.5 3.141592653589793 ; (2)\n")
end)

case("read_shape: text", function()
    reads("text", "real,imaginary\n1,0\n0,4\n-2,0\n")
    reads("text", "1 0\n0 4\n-2 0\n", { columns = "real-imaginary" })
    reads("text", "1 0\n4 90\n2 180\n", { columns = "amplitude-phase", phase_unit = "deg" })
    reads("text", "0 1\n1.5707963267948966 4\n3.141592653589793 2\n",
        { columns = "phase-amplitude", phase_unit = "rad" })
    with_file("1\n4\n-2\n", function(path)
        near(bloch.read_shape(path, { columns = "real" }),
            { complex(0.25, 0), complex(1, 0), complex(-0.5, 0) })
    end)
end)

case("pulse", function()
    local seq = bloch.pulse({ 1, 2, 1 }, 3, { flip = pi / 2 })
    near(seq, { dt = { 1, 1, 1 }, rf = { polar(pi / 8, 0), polar(pi / 4, 0), polar(pi / 8, 0) } })
    near(bloch.simulate(seq, { R = ZERO }), { 0, -1, 0 })
    near(bloch.pulse({ 1, 1 }, 2, { flip = -1 }).rf, { complex(-0.5, 0), complex(-0.5, 0) })
    near(bloch.pulse(QUARTERS, 6e-3, { peak = 400, weights = { 1, 2, 3 } }),
        { dt = { 1e-3, 2e-3, 3e-3 }, rf = { complex(100, 0), complex(0, 400), complex(-200, 0) } })
    near(bloch.pulse(bloch.array({ 3, 4 }), 1, { peak = sqrt(2) }).dt:totable(), { 0.5, 0.5 })
end)

-- Errors ------------------------------------------------------------------------------------------

case("bloch:type", function()
    refused("type", bloch.propagator, W, RATES)
    refused("type", bloch.propagator, W, RATES, "1")
    refused("type", bloch.simulate, { dt = 1 }, { offset = 1 })
end)

case("bloch:size", function()
    refused("size", bloch.steady, { 1, 2 }, RATES)
    refused("size", bloch.rates, { 1, 2 }, { 1, 2, 3 })
    refused("size", bloch.simulate, { dt = { 1, 2 }, offset = { 1, 2, 3 } }, { R = UP })
end)

case("bloch:value", function()
    refused("value", bloch.propagator, W, RATES, -1)
    refused("value", bloch.critical, 0, RATES)
    refused("value", bloch.simulate, { dt = NAN }, { R = UP })
    refused("value", bloch.simulate, { dt = 1 }, { R = UP, no_such_field = 1 })
    refused("value", bloch.simulate, { dt = 1 }, { R = UP }, { record = "no such record" })
end)

case("bloch:singular", function()
    refused("singular", bloch.steady, ZERO, ZERO)
    refused("singular", bloch.simulate, { dt = 1 }, { R = ZERO }, { steady = true })
end)

case("bloch:file", function()
    local path = os.tmpname()
    os.remove(path)
    refused("file", bloch.read_pulseq, path)
    refused("file", bloch.read_shape, path)
    with_file("no sequence, and no shape\n", function(prose)
        refused("file", bloch.read_pulseq, prose)
        refused("file", bloch.read_shape, prose)
    end)
end)

case("bloch:limit", function()
    refused("limit", bloch.simulate, { dt = 1 }, { R = UP }, { record = "all", repeats = 1e15 })
end)

print(("%d passed, %d failed"):format(passed, failed))
os.exit(failed == 0, true)
