---@meta bloch
-- Definitions for editors, and the text of bloch.help. The comment of a function is its summary
-- line, its prose, "Example:" and then its tags. No type has a space in it.

---@alias bloch.Complex number|{re:number?,im:number?}
---@alias bloch.Scalars number|number[]|bloch.Array
---@alias bloch.Flags boolean|boolean[]|bloch.Scalars
---@alias bloch.Vectors number[]|number[][]|bloch.Array
---@alias bloch.Matrices number[][]|number[][][]|bloch.Array
---@alias bloch.Channels bloch.Complex|bloch.Complex[]|bloch.Complex[][]|bloch.Array
---@alias bloch.Entries table<string,string|number|number[]>
---@alias bloch.Progress boolean|fun(fraction:number):boolean?

--- An array has a[i], a[i] = value, #a, ipairs(a), tostring(a) and:
---@class bloch.Array
---@field [integer] any a number, or a view of part of the array
---@field totable fun(self:bloch.Array):table a:totable() is a copy as nested tables
---@field shape fun(self:bloch.Array):integer[] a:shape() lists the lengths, #a first

--- The fields of seq, each one item or a list over the steps:
---@class bloch.Sequence
---@field dt bloch.Scalars s, the step lengths
---@field rf? bloch.Channels rad/s, wx + i wy: rf[step], or rf[step][channel]
---@field rf_frequency? bloch.Scalars rad/s; the RF turns as exp(+i f tau); needs Rx = Ry
---@field grad? bloch.Vectors rad/s/m, grad[step][axis]
---@field offset? bloch.Scalars rad/s, added to wz
---@field adc? bloch.Flags take a sample at the end of the step
---@field adc_phase? bloch.Scalars rad; the sample is multiplied by exp(-i phase)
---@field spoil? bloch.Flags zero Mx and My after the step and its sample

--- The fields of spins, each one item or a list over the spins:
---@class bloch.Spins
---@field R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@field offset? bloch.Scalars rad/s, added to wz
---@field position? bloch.Vectors m, at time 0
---@field velocity? bloch.Vectors m/s
---@field b1? bloch.Channels transmit gain: b1[spin], or b1[spin][channel]
---@field receive? bloch.Channels receive gain: receive[spin], or receive[spin][coil]
---@field M0? bloch.Scalars the equilibrium (1)
---@field M? bloch.Vectors the start (equilibrium)

--- The fields of opts:
---@class bloch.Options
---@field record? "final"|"adc"|"all"|"none" "final" (default), "adc", "all" or "none"
---@field repeats? integer passes through the sequence (1)
---@field steady? boolean start from the periodic steady state of one pass
---@field threads? integer the most threads to use
---@field progress? bloch.Progress true, false, or function(fraction) that returns true to cancel

--- The fields of D:
---@class bloch.Damping
---@field roots bloch.Channels the three eigenvalues of -Gamma, a real one first
---@field rates bloch.Vectors minus their real parts
---@field frequency bloch.Scalars rad/s, of the oscillation, or 0
---@field regime bloch.Scalars 1 underdamped, 2 overdamped, 3 critical, 4 triple
---@field a bloch.Scalars of the cubic z^3 + a z + b, where z = root + mean(R)
---@field b bloch.Scalars of the same cubic
---@field z1 bloch.Scalars its real root of largest magnitude

--- The fields of info:
---@class bloch.BasisInfo
---@field roots bloch.Channels the three eigenvalues of -Gamma, a real one first
---@field rates bloch.Vectors the diagonal of G
---@field frequency bloch.Scalars v, or 0
---@field regime bloch.Scalars 1 underdamped, 2 overdamped, 3 critical, 4 triple
---@field inverse bloch.Matrices the inverse of P
---@field normal bloch.Vectors the unit normal of columns 2 and 3 of P
---@field obliquity bloch.Scalars rad, between column 1 and that normal
---@field condition bloch.Scalars the condition number of P

--- The fields of g, each a list over the steps:
---@class bloch.Gradient
---@field rf bloch.Channels d/dRe + i d/dIm: rf[step], or rf[step][channel]
---@field grad bloch.Vectors grad[step][axis]
---@field offset bloch.Scalars by the step's offset
---@field dt bloch.Scalars by the step's length

--- The fields of opts:
---@class bloch.PulseqOptions
---@field larmor? number Hz, for offsets that are given in ppm
---@field max_step? number s, bounds every step in which the field varies
---@field arrays? boolean give arrays, which take a fifth of the memory of tables

--- The fields of info:
---@class bloch.PulseqInfo
---@field version string such as "1.4.2"
---@field definitions bloch.Entries keyed as in the file
---@field duration number s
---@field adc_times bloch.Scalars s, of each sample

--- The fields of opts, for text with no header row:
---@class bloch.ShapeOptions
---@field columns? string "real", "amplitude-phase", "phase-amplitude" or "real-imaginary"
---@field phase_unit? "deg"|"rad" "deg" or "rad"

--- The fields of info:
---@class bloch.ShapeInfo
---@field format string "bruker", "varian", "siemens" or "text"
---@field header bloch.Entries keyed as in the file
---@field weights number[] relative step lengths, for bloch.pulse

--- The fields of opts:
---@class bloch.PulseOptions
---@field flip? number rad, the flip angle, by the shape's integral; or else
---@field peak? number rad/s, the largest magnitude of rf
---@field weights? bloch.Scalars relative step lengths (all equal)

--- The fields of info:
---@class bloch.Info
---@field version string "major.minor.patch"
---@field simd string "baseline", "avx2" or "avx512"; BLOCH_SIMD overrides it
---@field threads integer the default for a large call; BLOCH_THREADS overrides it

--- The exact solution of the Bloch equation, in rad/s, 1/s, s and m:
---
---     dM/dt = w x M - {Rx Mx, Ry My, Rz (Mz - M0)} = -Gamma M + {0, 0, Rz M0}
---
--- A vector is {x, y, z}, a matrix is E[row][column], and a complex number is {re = x, im = y}.
--- Each argument is one item or a list of them, and a list in gives a list out.
--- bloch.help("name") describes a call.
local bloch = {}

--- Relaxation rates from relaxation times.
--- math.huge means no relaxation, and T2 may exceed T1.
---
--- Example:
--- ```lua
--- > bloch.rates(1, 0.08)
--- {12.5, 12.5, 1}
--- ```
---@param T1 bloch.Scalars s
---@param T2 bloch.Scalars s
---@return bloch.Vectors R 1/s, {1/T2, 1/T2, 1/T1}
function bloch.rates(T1, T2) end

--- Exact propagator in a constant field.
--- M(t) = E M(0) + c M0, in every regime. Rotation is right-handed about w.
---
--- Example: a 90 degree pulse of 1 ms when T2 is 1 ms too.
--- ```lua
--- > E, c = bloch.propagator({2 * math.pi * 250, 0, 0}, {1000, 1000, 1}, 1e-3)
--- > string.format("My = %.4f, Mz = %.4f", E[2][3] + c[2], E[3][3] + c[3])
--- My = -0.6378, Mz = 0.2527
--- ```
---@param w bloch.Vectors rad/s, the field
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@param t bloch.Scalars s
---@return bloch.Matrices E exp(-Gamma t), as E[row][column] or E[item][row][column]
---@return bloch.Vectors c what relaxation towards M0 = 1 adds
function bloch.propagator(w, R, t) end

--- Magnetisation after a time in a constant field.
---
--- Example: recovery from an inversion.
--- ```lua
--- > bloch.evolve({0, 0, 0}, bloch.rates(1, 0.1), {0.5, 1}, {0, 0, -1})
--- {{0, 0, -0.213061},
---  {0, 0, 0.264241}}
--- ```
---@param w bloch.Vectors rad/s, the field
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@param t bloch.Scalars s
---@param M_start? bloch.Vectors the start ({0, 0, M0})
---@param M0? bloch.Scalars the equilibrium (1)
---@return bloch.Vectors M at time t
function bloch.evolve(w, R, t, M_start, M0) end

--- Steady state in a constant field.
--- Where the limit depends on the start, the error is bloch:singular.
---
--- Example: half saturation at w1^2 T1 T2 = 1.
--- ```lua
--- > bloch.steady({10, 0, 0}, bloch.rates(1, 0.01))
--- {0, -0.05, 0.5}
--- ```
---@param w bloch.Vectors rad/s, the field
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@param M0? bloch.Scalars the equilibrium (1)
---@return bloch.Vectors M the limit of M(t)
function bloch.steady(w, R, M0) end

--- The real basis in which the motion separates.
--- Gamma P = P G. Underdamped, G is {{R1s, 0, 0}, {0, R2s, -v}, {0, v, R2s}} with v > 0.
--- Overdamped it is diagonal, slowest first. At a repeated root it is upper triangular.
---
--- Example: free precession.
--- ```lua
--- > P, G, info = bloch.eigenbasis({0, 0, 50}, {10, 10, 1})
--- > G
--- {{1, 0, 0},
---  {0, 10, -50},
---  {0, 50, 10}}
--- ```
---@param w bloch.Vectors rad/s, the field
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@return bloch.Matrices P real and invertible; its columns are the basis
---@return bloch.Matrices G Gamma in that basis
---@return bloch.BasisInfo info see below
function bloch.eigenbasis(w, R) end

--- Roots, effective rates and damping regime of a constant field.
---
--- Example: a field on resonance below, at and above (Rx - Rz)/2.
--- ```lua
--- > bloch.damping({{10, 0, 0}, {49.5, 0, 0}, {100, 0, 0}}, {100, 100, 1}).regime
--- {2, 3, 1}
--- ```
---@param w bloch.Vectors rad/s, the field
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@return bloch.Damping D see below
function bloch.damping(w, R) end

--- Transverse fields of critical damping.
--- Between them the motion is overdamped.
---
--- Example: on resonance the upper field is (Rx - Rz)/2.
--- ```lua
--- > string.format("%g", bloch.critical(0, {100, 100, 1})[2])
--- 49.5
--- ```
---@param w3 bloch.Scalars rad/s, the offset
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz} with Rx = Ry
---@return bloch.Vectors w12 rad/s, {lower, upper}; NaN where there is none
function bloch.critical(w3, R) end

--- Transverse field at which a mode decays at a given rate.
---
--- Example: on resonance w12^2 = (Rx - rate) (rate - Rz).
--- ```lua
--- > bloch.isorate(0, {100, 100, 1}, {10, 200})
--- {28.4605, nan}
--- ```
---@param w3 bloch.Scalars rad/s, the offset
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz} with Rx = Ry
---@param rate bloch.Scalars 1/s
---@return bloch.Scalars w12 rad/s, at which -rate is a real root; NaN where there is none
function bloch.isorate(w3, R, rate) end

--- The motion as a sum of three fixed vectors.
--- exp(-Gamma t) m = V a, where only the weights a depend on time.
---
--- Example: in a quarter turn a = {1, -sin(w t)/w, (1 - cos(w t))/w^2}.
--- ```lua
--- > V, a = bloch.vectors({0, 0, math.pi / 2}, {0, 0, 0}, 1, {1, 0, 0})
--- > a
--- {1, -0.63662, 0.405285}
--- ```
---@param w bloch.Vectors rad/s, the field
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@param t bloch.Scalars s
---@param m bloch.Vectors the vector that moves
---@return bloch.Matrices V its columns are m, G m and G^2 m, with G = Gamma - mean(R)
---@return bloch.Vectors a the weights, with the mean decay included
function bloch.vectors(w, R, t, m) end

--- The Bloch equation as three masses on springs.
--- m_i'' = -K[i][i] m_i + the sum over j ~= i of K[i][j] (m_j - m_i).
---
--- Example: without relaxation the couplings are w_i w_j.
--- ```lua
--- > K, kappa, sigma = bloch.oscillators({1, 2, 3}, {0, 0, 0})
--- > kappa[1]
--- {0, 2, 3}
--- ```
---@param w bloch.Vectors rad/s, the field
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@return bloch.Matrices K 1/s^2, the spring constants
---@return bloch.Matrices kappa the symmetric part of the couplings
---@return bloch.Matrices sigma their antisymmetric part
function bloch.oscillators(w, R) end

--- Play a sequence on many spins, solving every step exactly.
--- A spin with a NaN in any field is NaN in M and left out of the signal. The spin's index is
--- dropped when no field of spins is a list of items, and the coil's when there is one coil.
---
--- Example: a hard 90 degree pulse and two samples of its decay.
--- ```lua
--- > seq = {dt = {1e-9, 0.1, 0.1}, rf = {math.pi / 2 / 1e-9, 0, 0}, adc = {false, true, true}}
--- > M, signal = bloch.simulate(seq, {R = bloch.rates(1, 0.1)})
--- > signal
--- {0-0.367879i, 0-0.135335i}
--- ```
---@param seq bloch.Sequence the steps
---@param spins bloch.Spins what they act on
---@param opts? bloch.Options what to record, and how to run
---@return bloch.Vectors|bloch.Matrices M M[spin][axis], or M[record][spin][axis] when recorded
---@return bloch.Channels signal signal[sample][coil], the sum of receive (Mx + i My)
function bloch.simulate(seq, spins, opts) end

--- Exact derivatives of the propagator.
--- The seven inputs are wx, wy, wz, Rx, Ry, Rz and t. A list in puts [item] first.
---
--- Example: dMy/dwx from equilibrium at zero field.
--- ```lua
--- > dE, dc = bloch.jacobian({0, 0, 0}, {10, 10, 1}, 1e-3)
--- > string.format("%.4e", dE[1][2][3] + dc[2][1])
--- -9.9502e-04
--- ```
---@param w bloch.Vectors rad/s, the field
---@param R bloch.Vectors 1/s, {Rx, Ry, Rz}
---@param t bloch.Scalars s
---@return bloch.Matrices|number[][][][] dE seven matrices, dE[input][row][column]
---@return bloch.Matrices dc one 3x7 matrix, dc[row][input]
function bloch.jacobian(w, R, t) end

--- A cost and its exact gradient, for designing pulses.
--- With three spins a flat list of three weights is ambiguous: write {{x, y, z}} for the
--- components, or {{a}, {b}, {c}} for the spins.
---
--- Example: half of an inversion, where cost = 1 + cos(rf dt).
--- ```lua
--- > cost, g = bloch.gradient({dt = 1, rf = math.pi / 2}, {R = {0, 0, 0}}, {0, 0, -1})
--- > string.format("cost %.4f, slope %.4f", cost, g.rf[1].re)
--- cost 1.0000, slope -1.0000
--- ```
---@param seq bloch.Sequence the steps
---@param spins bloch.Spins what they act on
---@param target bloch.Vectors the final M that is wanted, for all spins or for each
---@param weight? bloch.Scalars|bloch.Vectors a number (1) or a vector, for all spins or for each
---@param opts? {threads:integer?,progress:bloch.Progress?} threads and progress, as for simulate
---@return number cost the sum of weight (M - target)^2 / 2
---@return bloch.Gradient g its gradient
function bloch.gradient(seq, spins, target, weight, opts) end

--- Magnetisation and its derivatives by each spin's parameters.
--- The five parameters are 1/T2 (Rx and Ry together), 1/T1, offset, a real factor on b1, and M0.
---
--- Example: inversion recovery, where Mz = 1 - 2 exp(-t/T1).
--- ```lua
--- > M, J = bloch.sensitivity({dt = 1}, {R = bloch.rates(1, 0.1), M = {0, 0, -1}})
--- > string.format("Mz %.4f, by 1/T1 %.4f", M[3], J[3][2])
--- Mz 0.2642, by 1/T1 0.7358
--- ```
---@param seq bloch.Sequence the steps
---@param spins bloch.Spins what they act on
---@param opts? bloch.Options what to record, and how to run
---@return bloch.Vectors|bloch.Matrices M as simulate gives it
---@return bloch.Matrices|number[][][][] J indexed as M is, and then by [parameter]
function bloch.sensitivity(seq, spins, opts) end

--- Read a Pulseq file, version 1.2 to 1.5.
--- A file that cannot be understood is bloch:file, with the line and the cause.
---
--- Example: a block of 1 ms with four samples.
--- ```lua
--- > path = os.tmpname()
--- > file = io.open(path, "w"):write("[VERSION]\nmajor 1\nminor 3\nrevision 1\n")
--- > file:write("[BLOCKS]\n1 0 0 0 0 0 1 0\n[ADC]\n1 4 250000 0 0 0\n"):close()
--- true
--- > seq, info = bloch.read_pulseq(path); os.remove(path)
--- > info.adc_times
--- {0.000125, 0.000375, 0.000625, 0.000875}
--- ```
---@param file string the path
---@param opts? bloch.PulseqOptions see below
---@return bloch.Sequence seq for simulate; it always has dt, rf, grad, adc and adc_phase
---@return bloch.PulseqInfo info see below
function bloch.read_pulseq(file, opts) end

--- Read a pulse shape: Bruker, Varian, Siemens, text or CSV.
--- The format is told from the content.
---
--- Example: one column of text.
--- ```lua
--- > path = os.tmpname(); io.open(path, "w"):write("1\n4\n2\n"):close()
--- > shape = bloch.read_shape(path); os.remove(path)
--- > shape
--- {0.25+0i, 1+0i, 0.5+0i}
--- ```
---@param file string the path
---@param opts? bloch.ShapeOptions see below
---@return bloch.Complex[] shape complex values with peak magnitude 1
---@return bloch.ShapeInfo info see below
function bloch.read_shape(file, opts) end

--- Scale a shape into a sequence.
---
--- Example: a triangle of 90 degrees in 3 ms.
--- ```lua
--- > bloch.pulse({1, 2, 1}, 3e-3, {flip = math.pi / 2})
--- {dt = {0.001, 0.001, 0.001},
---  rf = {392.699+0i, 785.398+0i, 392.699+0i}}
--- ```
---@param shape bloch.Complex[]|bloch.Array a list of real or complex values
---@param duration number s
---@param opts bloch.PulseOptions see below
---@return bloch.Sequence seq with dt and rf, for simulate
function bloch.pulse(shape, duration, opts) end

--- The version, instruction set and threads in use.
--- Results do not depend on the number of threads, to the bit.
---
--- Example:
--- ```lua
--- > bloch.info().threads >= 1
--- true
--- ```
---@return bloch.Info info see below
function bloch.info() end

--- Packed real or complex numbers, for large batches.
--- bloch.array(n, 3) is zeros of that shape, and bloch.array(values) is a copy of a table or an
--- array. A last argument "complex" makes room for imaginary parts. If any input of a call is an
--- array, its results are arrays too.
---
--- Example:
--- ```lua
--- > w = bloch.array(2, 3)
--- > w[2] = {10, 0, 0}
--- > bloch.steady(w, {100, 100, 1})
--- bloch.array 2x3
--- {{0, 0, 1},
---  {0, -0.05, 0.5}}
--- ```
---@param ... integer|table|bloch.Array|"complex" the lengths, or the values
---@return bloch.Array a indexed from 1, in the same order as tables
function bloch.array(...) end

--- Take over the module's warnings.
---
--- Example:
--- ```lua
--- > previous = bloch.on_warning(error)
--- > bloch.on_warning(previous) == error
--- true
--- ```
---@param handler? function|false gets each message; false drops them, and nil writes to stderr
---@return function|false|nil previous the handler until now
function bloch.on_warning(handler) end

--- Print the help of a call, or the list of calls.
---
--- Example:
--- ```lua
--- > bloch.help("rates")
--- bloch.rates(T1, T2)
--- ...
--- ```
---@param name? string|function such as "propagator"
function bloch.help(name) end

bloch.bloch_rates = bloch.rates
bloch.bloch_propagator = bloch.propagator
bloch.bloch_evolve = bloch.evolve
bloch.bloch_steady = bloch.steady
bloch.bloch_eigenbasis = bloch.eigenbasis
bloch.bloch_damping = bloch.damping
bloch.bloch_critical = bloch.critical
bloch.bloch_isorate = bloch.isorate
bloch.bloch_vectors = bloch.vectors
bloch.bloch_oscillators = bloch.oscillators
bloch.bloch_simulate = bloch.simulate
bloch.bloch_jacobian = bloch.jacobian
bloch.bloch_gradient = bloch.gradient
bloch.bloch_sensitivity = bloch.sensitivity
bloch.bloch_read_pulseq = bloch.read_pulseq
bloch.bloch_read_shape = bloch.read_shape
bloch.bloch_pulse = bloch.pulse
bloch.bloch_info = bloch.info

return bloch
