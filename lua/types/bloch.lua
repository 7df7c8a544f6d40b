---@meta bloch
-- Generated from help/ by help/generate.lua. Do not edit.

---@alias bloch.Complex number|{re:number?,im:number?}
---@alias bloch.Scalars number|number[]|bloch.Array
---@alias bloch.Flags boolean|boolean[]|bloch.Scalars
---@alias bloch.Vectors number[]|number[][]|bloch.Array
---@alias bloch.Matrices number[][]|number[][][]|bloch.Array
---@alias bloch.Channels bloch.Complex|bloch.Complex[]|bloch.Complex[][]|bloch.Array
---@alias bloch.Map number|number[][]|number[][][]|bloch.Array
---@alias bloch.ComplexMap bloch.Complex|table|bloch.Array
---@alias bloch.Entries table<string,string|number|number[]>
---@alias bloch.Delays table<string,number>
---@alias bloch.Progress boolean|fun(fraction:number):boolean?

--- The exact solution of the Bloch equation, in rad/s, 1/s, s and m:
---
---     dM/dt = w x M - {Rx Mx, Ry My, Rz (Mz - M0)} = -Gamma M + {0, 0, Rz M0}
---
--- A vector is {x, y, z}, a matrix is E[row][column], and a complex number is
--- {re = x, im = y}. Each argument is one item or a list of them, and a list in
--- gives a list out. bloch.help("name") describes a call.
local bloch = {}

--- Relaxation rates from relaxation times.
---
--- `math.huge` means no relaxation, and T2 may exceed T1.
---
--- Example: a T1 of 1 s and a T2 of 80 ms.
--- ```lua
--- > bloch.rates(1, 0.08)
--- {12.5, 12.5, 1}
--- ```
---@param T1 bloch.Scalars s, the longitudinal relaxation time.
---@param T2 bloch.Scalars s, the transverse relaxation time.
---@return bloch.Vectors R 1/s, `{1/T2, 1/T2, 1/T1}`, the R of the other calls.
function bloch.rates(T1, T2) end

--- Exact propagator of a constant field.
---
--- M(t) = E M(0) + c M0 solves the Bloch equation
---
---     dM/dt = w x M - {Rx Mx, Ry My, Rz (Mz - M0)} = -Gamma M + {0, 0, Rz M0}
---
--- in every regime, also where Gamma is singular. Each argument holds one item or a batch of N. A NaN
--- gives NaN in its own item.
---
--- Example: a 90 degree pulse of 1 ms when T2 is 1 ms too.
--- ```lua
--- > E, c = bloch.propagator({2 * math.pi * 250, 0, 0}, {1000, 1000, 1}, 1e-3)
--- > string.format("My = %.4f, Mz = %.4f", E[2][3] + c[2], E[3][3] + c[3])
--- My = -0.6378, Mz = 0.2527
--- ```
---@param w bloch.Vectors rad/s, the field. Rotation is right-handed about it.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`.
---@param t bloch.Scalars s, the time.
---@param pools? table[] Further pools, as `spins.pools` of `bloch.simulate`. E and c then have three rows for each pool.
---@return bloch.Matrices E exp(-Gamma t).
---@return bloch.Vectors c what relaxation towards M0 = 1 adds.
function bloch.propagator(w, R, t, pools) end

--- Magnetisation after a time in a constant field.
---
--- Each argument holds one item or a batch of N. A NaN gives NaN in its own item.
---
--- Example: inversion recovery of three tissues, after half a second.
--- ```lua
--- > bloch.evolve({0, 0, 0}, bloch.rates({0.5, 1, 2}, 0.1), 0.5, {0, 0, -1})
--- {{0, 0, 0.264241},
---  {0, 0, -0.213061},
---  {0, 0, -0.557602}}
--- ```
---@param w bloch.Vectors rad/s, the field. Rotation is right-handed about it.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`.
---@param t bloch.Scalars s, the time.
---@param M_start? bloch.Vectors M at time 0. The default is `{0, 0, M0}`.
---@param M0? bloch.Scalars the equilibrium. The default is 1.
---@param pools? table[] Further pools, as `spins.pools` of `bloch.simulate`. M_start and M then have three numbers for each pool.
---@return bloch.Vectors M M at time t.
function bloch.evolve(w, R, t, M_start, M0, pools) end

--- Steady state in a constant field.
---
--- Where the limit of M(t) depends on the start, as it does without relaxation, the error is
--- `bloch:singular`.
---
--- Example: half saturation, at w1^2 T1 T2 = 1.
--- ```lua
--- > bloch.steady({10, 0, 0}, bloch.rates(1, 0.01))
--- {0, -0.05, 0.5}
--- ```
---@param w bloch.Vectors rad/s, the field.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`.
---@param M0? bloch.Scalars the equilibrium. The default is 1.
---@param pools? table[] Further pools, as `spins.pools` of `bloch.simulate`. M then has three numbers for each pool.
---@return bloch.Vectors M the limit of M(t).
function bloch.steady(w, R, M0, pools) end

---@class bloch.BasisInfo
---@field roots bloch.Channels the eigenvalues of -Gamma: a real one first, or three real ones, slowest first.
---@field rates bloch.Vectors 1/s, the diagonal of G.
---@field frequency bloch.Scalars rad/s, v, or 0.
---@field regime bloch.Scalars 1 underdamped, 2 overdamped, 3 critical, 4 triple.
---@field inverse bloch.Matrices the inverse of P.
---@field normal bloch.Vectors the unit normal of columns 2 and 3 of P.
---@field obliquity bloch.Scalars rad, the angle between column 1 and that normal.
---@field condition bloch.Scalars the condition number of P.

--- The real basis in which the motion separates.
---
--- Gamma P = P G, as for eigenvectors, but P is always real and invertible. Where the motion is
--- underdamped, with the frequency v > 0, G is
---
---     R1s   0    0
---      0   R2s  -v
---      0    v   R2s
---
--- Where it is overdamped G is diagonal, slowest first, and at a repeated root upper triangular.
---
--- Example: free precession.
--- ```lua
--- > P, G, info = bloch.eigenbasis({0, 0, 50}, {10, 10, 1})
--- > G
--- {{1, 0, 0},
---  {0, 10, -50},
---  {0, 50, 10}}
--- ```
---@param w bloch.Vectors rad/s, the field.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`.
---@return bloch.Matrices P the basis, as columns. Column 1 decays without turning.
---@return bloch.Matrices G Gamma in that basis.
---@return bloch.BasisInfo info More about the motion and the basis.
function bloch.eigenbasis(w, R) end

---@class bloch.Damping
---@field roots bloch.Channels the eigenvalues of -Gamma: a real one first, or three real ones, slowest first.
---@field rates bloch.Vectors 1/s, minus their real parts.
---@field frequency bloch.Scalars rad/s, of the oscillation, or 0.
---@field regime bloch.Scalars 1 underdamped, 2 overdamped, 3 critical, 4 triple.
---@field a bloch.Scalars a in the cubic z^3 + a z + b, where z = root + mean(R).
---@field b bloch.Scalars b in that cubic.
---@field z1 bloch.Scalars the cubic's real root of largest magnitude.

--- Decay rates, frequency and regime of a constant field.
---
--- These are the roots of `bloch.eigenbasis`, without the basis. Under a spin-lock, the first rate is
--- R1rho.
---
--- Example: a field on resonance below, at and above (Rx - Rz)/2.
--- ```lua
--- > bloch.damping({{10, 0, 0}, {49.5, 0, 0}, {100, 0, 0}}, {100, 100, 1}).regime
--- {2, 3, 1}
--- ```
---@param w bloch.Vectors rad/s, the field.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`.
---@return bloch.Damping D The roots and the regime.
function bloch.damping(w, R) end

--- Transverse fields of critical damping.
---
--- Between these two strengths of transverse field the motion is overdamped.
---
--- Example: on resonance the upper field is (Rx - Rz)/2.
--- ```lua
--- > string.format("%g", bloch.critical(0, {100, 100, 1})[2])
--- 49.5
--- ```
---@param w3 bloch.Scalars rad/s, the offset.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`, with Rx = Ry.
---@return bloch.Vectors w12 rad/s, the lower and the upper field, or NaN where there is none.
function bloch.critical(w3, R) end

--- Transverse field at which a mode decays at a given rate.
---
--- Example: on resonance w12^2 = (Rx - rate) (rate - Rz).
--- ```lua
--- > bloch.isorate(0, {100, 100, 1}, {10, 200})
--- {28.4605, nan}
--- ```
---@param w3 bloch.Scalars rad/s, the offset.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`, with Rx = Ry.
---@param rate bloch.Scalars 1/s, the rate of decay.
---@return bloch.Scalars w12 rad/s, the transverse field at which `-rate` is a real root, or NaN where there is none.
function bloch.isorate(w3, R, rate) end

--- The motion as a sum of three fixed vectors.
---
--- exp(-Gamma t) m = V a, where only the weights a depend on time.
---
--- Example: in a quarter turn `a = {1, -sin(w t)/w, (1 - cos(w t))/w^2}`.
--- ```lua
--- > V, a = bloch.vectors({0, 0, math.pi / 2}, {0, 0, 0}, 1, {1, 0, 0})
--- > a
--- {1, -0.63662, 0.405285}
--- ```
---@param w bloch.Vectors rad/s, the field.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`.
---@param t bloch.Scalars s, the time.
---@param m bloch.Vectors the vector that moves.
---@return bloch.Matrices V the columns m, G m and G^2 m, with G = Gamma - mean(R).
---@return bloch.Vectors a the weights, which include the mean decay.
function bloch.vectors(w, R, t, m) end

--- The Bloch equation as three masses on springs.
---
--- The distance m from the steady state obeys
---
---     m_i'' = -K_ii m_i + the sum over j ~= i of K_ij (m_j - m_i)
---
--- Example: without relaxation the couplings are w_i w_j.
--- ```lua
--- > K, kappa, sigma = bloch.oscillators({1, 2, 3}, {0, 0, 0})
--- > kappa[1]
--- {0, 2, 3}
--- ```
---@param w bloch.Vectors rad/s, the field.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`.
---@return bloch.Matrices K 1/s^2, the spring constants.
---@return bloch.Matrices kappa the symmetric part of the couplings, which are K off its diagonal.
---@return bloch.Matrices sigma their antisymmetric part.
function bloch.oscillators(w, R) end

---@class bloch.Sequence
---@field dt bloch.Scalars s, the step lengths, which may be 0.
---@field rf? bloch.Channels rad/s, wx + i wy at the start of the step.
---@field rf_frequency? bloch.Scalars rad/s. The RF turns as exp(+i f tau), with tau from the start of the step. Needs Rx = Ry.
---@field grad? bloch.Vectors rad/s/m, the gradient.
---@field offset? bloch.Scalars rad/s, added to wz of every spin.
---@field adc? bloch.Flags true takes a sample at the end of the step.
---@field adc_phase? bloch.Scalars rad. The sample is multiplied by exp(-i phase).
---@field spoil? bloch.Flags true zeroes Mx and My at the end of the step, after its sample.
---@field reset? bloch.Flags true returns M to its start at the end of the step, after its sample.
---@field steps? bloch.Sequence The stored steps of a compact `seq`, in place of the fields above.
---@field blocks? table Its blocks.

---@class bloch.Spins
---@field R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`, as `bloch.rates` makes them.
---@field offset? bloch.Scalars rad/s, the off-resonance, added to wz.
---@field position? bloch.Vectors m, at time 0. A step uses the position at its midpoint.
---@field velocity? bloch.Vectors m/s.
---@field b1? bloch.Channels the complex transmit gain. The default is 1.
---@field receive? bloch.Channels the complex receive gain. The default is 1.
---@field M0? bloch.Scalars the equilibrium, or proton density. The default is 1.
---@field M? bloch.Vectors the start. The default is equilibrium.
---@field group? bloch.Scalars whole numbers from 1. The signal then has a sum for each of G groups.
---@field size? bloch.Vectors m, the edges of a box around the position. 0 is a point on that axis.
---@field R2prime? bloch.Scalars 1/s, the half-width of the line: 1/T2* = 1/T2 + R2prime.
---@field diffusion? bloch.Scalars m^2/s, free and isotropic. Water has about 2e-9.
---@field pools? table[] Pools 2 to N, at most 16 in all, as a list of tables.

---@class bloch.Options
---@field record? "final"|"adc"|"all"|"none" What M holds: `'final'` (the default), M at each sample for `'adc'`, M after each step for `'all'`, or `'none'`.
---@field repeats? integer Passes through the sequence. Time runs on, and records and samples cover every pass.
---@field steady? boolean true starts from the periodic steady state of one pass. Not with moving spins, `spins.M` or `seq.reset`.
---@field tolerance? number The largest error of a voxel's sample or M, over its M0. The default is 1e-3, and the least 1e-9.
---@field threads? integer The most threads to use.
---@field progress? bloch.Progress true shows progress, and false hides it. By default it shows on a terminal, after 2 s. A function gets the fraction done, and cancels by returning true.

--- Simulate a pulse sequence on many spins, exactly.
---
--- It plays T steps of constant field on P spins (isochromats), with C transmit channels, K receive
--- coils and S samples. Only `seq.dt` and `spins.R` are required, and one item serves for all steps or
--- spins. A spin sees
---
---     wx + i wy = the sum over channels of b1 rf
---     wz = seq.offset + spins.offset + grad . position
---
--- A spin with a NaN in any field is NaN in M, and is left out of the signal. In the three fields of a
--- voxel, a NaN is an error.
---
--- With `spins.size`, `spins.R2prime` or `spins.diffusion`, a spin stands for a voxel. Its M and signal are
--- the mean over a box and a Lorentzian line, so spoilers spoil, and slice profiles, T2* and diffusion count.
--- The result is within `opts.tolerance`, or else the warning `bloch:accuracy` gives an estimate. Voxels
--- do not work with velocity, pools, Rx other than Ry, `opts.steady`, `opts.record = 'all'` or derivatives.
--- docs/voxels.md says more.
---
--- With `spins.pools`, a spin has N pools that exchange, and its own fields describe pool 1. M and
--- `spins.M` then have 3N numbers, pool after pool, and the signal sums the pools. Every pool needs Rx = Ry.
--- Each number of a pool is given once, or for each spin. docs/exchange.md has the equations.
---
---     fraction   required: its M0 over that of pool 1
---     R          required: its three rates
---     offset     rad/s, added to the spin's offset (0)
---     k          1/s, the rate to pool 1 (0). An inner list gives the rates to pools 1, 2 and so on
---     k_back     the reverse rates (those of detailed balance); 0 makes the flow one-way
---     line       'lorentzian', 'gaussian' or 'super-lorentzian' makes it semisolid
---
--- A compact `seq` stores each distinct run of steps once. It has just two fields: `steps`, a flat `seq`,
--- and `blocks`, which says for each of B blocks what it plays. In either form a pulse that recurs is
--- solved once.
---
---     blocks.first, blocks.count   the stored steps that it plays, from 1
---     blocks.rf                    a complex factor on the RF (1)
---     blocks.frequency             f: the RF also turns as exp(+i f tau), from the block's start (0)
---     blocks.grad                  three factors on the gradient (1)
---     blocks.adc_phase             added to that of the steps (0)
---
--- Results have no index for the spin if no field of `spins` is
--- a list of items. With one channel or coil, that index is dropped too.
---
--- Example: a hard 90 degree pulse, and two samples of its free induction decay.
--- ```lua
--- > seq = {dt = {1e-9, 0.1, 0.1}, rf = {math.pi / 2e-9, 0, 0}, adc = {0, 1, 1}}
--- > M, signal = bloch.simulate(seq, {R = bloch.rates(1, 0.1)})
--- > signal
--- {0-0.367879i, 0-0.135335i}
--- ```
---@param seq bloch.Sequence The steps.
---@param spins bloch.Spins What the steps act on.
---@param opts? bloch.Options What to record, and how to run.
---@return bloch.Vectors|bloch.Matrices M the final magnetisation. Recorded, it is `[record][spin][axis]`.
---@return bloch.Channels signal the sum over spins of receive (Mx + i My) exp(-i adc_phase). With `spins.group` it is `[group][sample][coil]`.
function bloch.simulate(seq, spins, opts) end

---@class bloch.PulseOptions
---@field flip? number rad, the magnitude of the integral of `rf`.
---@field peak? number rad/s, the largest magnitude of `rf`.
---@field phase? number rad. With 0 a real shape is along x, and with pi/2 along y.
---@field frequency? number rad/s, moves the band to spins with this offset. The phase runs on from 0 at the pulse's start, and `flip` is that of the unmoved shape.
---@field tbw? number the time-bandwidth product: the duration times the band in Hz.
---@field steps? integer of a named shape. By default 1 for a block, and else 256 or more.
---@field weights? bloch.Scalars the relative step lengths of a list. By default they are equal.
---@field thickness? number m, adds the z gradient that selects this slice. A list or a block needs `tbw` for it.
---@field rewind? number s, adds a step of this length that undoes the gradient's area since the pulse's peak.
---@field compact? boolean true gives the compact form.

--- An RF pulse, perhaps with its slice gradient.
---
--- Give `opts.flip` or `opts.peak`. The shape is a list of values, or a name:
---
---     'block'  constant
---     'sinc'   under a Hamming window; tbw is 4 by default
---     'gauss'  tbw is the width of its spectrum at half height, 3 by default
---     'sech'   the adiabatic hyperbolic secant, cut at 1%; tbw is its sweep, 10 by default
---
--- A duration of 0 gives an instant pulse: one step of 1e-20 s that rotates by `flip`. The flip is the
--- angle on resonance only if the shape's phase is constant, so give a 'sech' its `peak`.
---
--- Example: a triangle of 90 degrees in 3 ms, and a slice of 5 mm.
--- ```lua
--- > bloch.pulse({1, 2, 1}, 3e-3, {flip = math.pi / 2})
--- {dt = {0.001, 0.001, 0.001},
---  rf = {392.699+0i, 785.398+0i, 392.699+0i}}
--- > seq = bloch.pulse("sinc", 2e-3, {flip = math.pi / 2, thickness = 5e-3, rewind = 1e-3})
--- > M = bloch.simulate(seq, {R = {0, 0, 0}, position = {{0, 0, 0}, {0, 0, 10e-3}}})
--- > string.format("%.2f %.2f", math.abs(M[1][2]), math.abs(M[2][2]))
--- 1.00 0.00
--- ```
---@param shape string|bloch.Complex[]|bloch.Array a name, or real or complex values of any scale.
---@param duration number s.
---@param opts bloch.PulseOptions How to scale and place it.
---@return bloch.Sequence seq For `bloch.join` or `bloch.simulate`.
function bloch.pulse(shape, duration, opts) end

---@class bloch.IntervalOptions
---@field area? number[] rad/m, the area {x, y, z} of a constant gradient. A spin at r gains the phase area . r.
---@field samples? integer takes one at the end of each of so many equal steps.
---@field spoil? boolean zeroes Mx and My at the end, after any sample.
---@field reset? boolean returns M to its start at the end, after any sample.
---@field compact? boolean true gives the compact form.

--- Time without RF: a delay, a crusher or a readout.
---
--- With a duration of 0 an area is instant: one step of 1e-20 s.
---
--- Example: a free induction decay with T2 = 0.1 s.
--- ```lua
--- > seq = bloch.interval(0.2, {samples = 2})
--- > M, signal = bloch.simulate(seq, {R = bloch.rates(1, 0.1), M = {1, 0, 0}})
--- > signal
--- {0.367879+0i, 0.135335+0i}
--- ```
---@param duration number s.
---@param opts? bloch.IntervalOptions What happens meanwhile.
---@return bloch.Sequence seq For `bloch.join` or `bloch.simulate`.
function bloch.interval(duration, opts) end

--- Sequences, one after another.
---
--- A field that a part lacks is zero there. Parts that have RF must have the same number of channels.
--- {} is a part with no steps. To join many parts, collect them and call
--- `bloch.join(table.unpack(parts))` once: joining in a loop copies all the
--- earlier steps each time.
---
--- The result is flat, unless a part is compact or the flat form would be too large. A last argument of
--- `{compact = true}`, or false, decides it instead.
---
--- Example: a spin echo at TE = 20 ms, which is exp(-TE/T2) at any offset.
--- ```lua
--- > excite = bloch.pulse("block", 0, {flip = math.pi / 2})
--- > refocus = bloch.pulse("block", 0, {flip = math.pi, phase = math.pi / 2})
--- > seq = bloch.join(excite, bloch.interval(0.01), refocus, bloch.interval(0.01, {samples = 1}))
--- > M, signal = bloch.simulate(seq, {R = bloch.rates(1, 0.1), offset = 300})
--- > string.format("%.4f", signal[1]:abs())
--- 0.8187
--- ```
---@param ... bloch.Sequence|{compact:boolean} Any number of sequences, flat or compact.
---@return bloch.Sequence seq For `bloch.rep` or `bloch.simulate`.
function bloch.join(...) end

---@class bloch.RepeatOptions
---@field rf? bloch.Complex|bloch.Complex[]|bloch.Array complex factors on the RF. The receiver follows their phase, which is added to `adc_phase`.
---@field grad? bloch.Vectors factors on the three axes of the gradient.
---@field frequency? bloch.Scalars rad/s, moves every pulse of the pass as `bloch.pulse` does, each from its own start. A pause no longer than the steps beside it does not end a pulse.
---@field compact? boolean true gives the compact form, and false insists on the flat one.

--- Repeat a sequence, with factors for each pass.
---
--- Each option holds one item for each pass, or one for all. They give phase cycling, RF spoiling, a
--- train of flip angles, phase encoding, several slices or a Z-spectrum.
---
--- The result is flat, unless the input is compact or the flat form would be too large.
---
--- Example: pulses of 30, 60 and 90 degrees, with full recovery between them.
--- ```lua
--- > pulse = bloch.pulse("block", 0, {flip = math.pi / 6})
--- > tr = bloch.join(pulse, bloch.interval(0, {samples = 1}), bloch.interval(100))
--- > M, signal = bloch.simulate(bloch.rep(tr, 3, {rf = {1, 2, 3}}), {R = bloch.rates(1, 0.1)})
--- > signal
--- {0-0.5i, 0-0.866025i, 0-1i}
--- ```
---@param seq bloch.Sequence One pass, flat or compact.
---@param n integer The number of passes, from 0.
---@param opts? bloch.RepeatOptions What changes from pass to pass.
---@return bloch.Sequence seq For `bloch.join` or `bloch.simulate`.
function bloch.rep(seq, n, opts) end

---@class bloch.Maps
---@field T1 bloch.Map s.
---@field T2 bloch.Map s.
---@field M0? bloch.Map the equilibrium magnetization (1).
---@field offset? bloch.Map rad/s.
---@field R2prime? bloch.Map 1/s, with 1/T2* = 1/T2 + R2prime.
---@field diffusion? bloch.Map m^2/s.
---@field b1? bloch.ComplexMap the transmit gain. Channels are a further index, the first.
---@field receive? bloch.ComplexMap the receive gain. Coils are a further index, the first.

--- Make voxels from maps of tissue, or a head.
---
--- Each cell of the maps becomes a voxel of the cell's size. Cell i of n on an axis is centred at
--- (i - 1 - floor(n/2)) fov / n, as in `bloch.image`. Cells whose M0, T1 or T2 is 0 or NaN are left
--- out, and the others come in order, x fastest.
---
--- The maps are arrays of one size, indexed `[z][x][y]`, or `[x][y]` for a slice. One number
--- serves for all cells.
---
--- The head fills the field of view, with white and grey matter, cerebrospinal fluid and fat at 1.5 T.
--- A spot of fat at +x, +y shows whether an image is the right way round. It has no chemical shift.
---
--- Example: two tissues along x, with air between them.
--- ```lua
--- > spins = bloch.phantom({T1 = {{0.5}, {0}, {2}}, T2 = 0.1}, {0.03, 0.01, 0.005})
--- > spins.position[2]
--- {0.01, 0, 0}
--- ```
---@param maps bloch.Maps The maps, or 'head' in their place.
---@param fov bloch.Scalars m, three lengths. For a slice the third is its thickness, and 0 makes the voxels flat.
---@param n? bloch.Scalars The head's cells: one number for a square slice, or two or three.
---@return bloch.Spins spins For `bloch.simulate`: `R`, `position`, `size`, `M0` and a field for each further map.
---@return bloch.Maps maps The head's `T1`, `T2`, `M0`, `R2prime` and `diffusion`, to change and pass back.
function bloch.phantom(maps, fov, n) end

---@class bloch.Pulses
---@field time bloch.Scalars s, the centres, in order, from the start of `seq`.
---@field use string a letter for each, or one for all: e (excitation), r (refocusing), i (inversion), s (saturation), p (preparation), o (other) or u (unknown).

--- Find where in k-space each sample lies.
---
--- k is the area of the gradient, in rad/m, so that the signal is the sum of M exp(+i k . r). It
--- restarts from 0 at the centre of an excitation or of a pulse of unknown use, and after `seq.reset`.
--- A refocusing pulse changes its sign, and other pulses leave it alone.
---
--- Without `pulses` they are found in the RF. A pulse of up to 90 degrees is taken to excite and a
--- larger one to refocus, at the middle of its peak. Give `pulses` where that is wrong, as for a train
--- of small refocusing angles.
---
--- Example: a spin echo, whose readout undoes the gradient before the refocusing pulse.
--- ```lua
--- > excite = bloch.pulse("block", 0, {flip = math.pi / 2})
--- > refocus = bloch.pulse("block", 0, {flip = math.pi})
--- > dephase = bloch.interval(0.01, {area = {200, 0, 0}})
--- > readout = bloch.interval(0.02, {area = {400, 0, 0}, samples = 4})
--- > k = bloch.kspace(bloch.join(excite, dephase, refocus, readout))
--- > k[1]
--- {-100, 0, 0}
--- ```
---@param seq bloch.Sequence Flat or compact.
---@param pulses? bloch.Pulses As `info.pulses` of `bloch.read_pulseq`.
---@return bloch.Vectors k rad/m, at the samples.
---@return bloch.Scalars t s, their times from the start of `seq`.
function bloch.kspace(seq, pulses) end

---@class bloch.ImageOptions
---@field progress? bloch.Progress as for `bloch.simulate`.

--- Reconstruct an image from a signal and its k.
---
--- The result is the image whose signal, the sum over its cells of image exp(+i k . r), best fits the
--- given one: least squares, of least norm. Cell i of n on an axis is at (i - 1 - floor(n/2)) fov / n.
--- So with a voxel in each cell, a pixel is that voxel's Mx + i My.
---
--- Any trajectory is taken on one or two axes, and a Cartesian one on three. On a full Cartesian grid,
--- shifted or not, the result is right to 1e-6. What spokes or spirals barely see, such as the corners
--- of k-space, is fitted only as far as the signal supports it.
---
--- Pass the samples of one slice and one contrast. Whole readouts that recur are averaged, and samples
--- beyond the grid's resolution fold in. Each draws the warning `bloch:doubtful`.
---
--- Example: a point one cell along x from the centre, which is the third of four.
--- ```lua
--- > k, signal = {}, {}
--- > for i = 1, 4 do k[i] = {2 * math.pi * (i - 3) / 0.04, 0, 0} end
--- > for i = 1, 4 do signal[i] = {re = math.cos(k[i][1] * 0.01), im = math.sin(k[i][1] * 0.01)} end
--- > profile = bloch.image(signal, k, 4, 0.04)
--- > ("%.3f"):format(profile[4].re)
--- 1.000
--- ```
---@param signal bloch.Channels The samples of each coil.
---@param k bloch.Vectors rad/m, as `bloch.kspace` gives it. An axis that the image lacks is ignored.
---@param n bloch.Scalars The cells on each axis: x, and perhaps y and z.
---@param fov bloch.Scalars m, the length of each of those axes.
---@param opts? bloch.ImageOptions How it runs.
---@return bloch.ComplexMap image Complex, indexed `[coil][z][x][y]`, less the indices that are not used.
function bloch.image(signal, k, n, fov, opts) end

--- Exact derivatives of the propagator.
---
--- It differentiates the E and c of `bloch.propagator` by seven inputs: wx, wy, wz, Rx, Ry, Rz and t.
---
--- Example: dMy/dwx from equilibrium, at zero field.
--- ```lua
--- > dE, dc = bloch.jacobian({0, 0, 0}, {10, 10, 1}, 1e-3)
--- > string.format("%.4e", dE[1][2][3] + dc[2][1])
--- -9.9502e-04
--- ```
---@param w bloch.Vectors rad/s, the field.
---@param R bloch.Vectors 1/s, the rates `{Rx, Ry, Rz}`.
---@param t bloch.Scalars s, the time.
---@return bloch.Matrices|number[][][][] dE the derivatives of E.
---@return bloch.Matrices dc the derivatives of c.
function bloch.jacobian(w, R, t) end

---@class bloch.RunOptions
---@field threads? integer As for `bloch.simulate`.
---@field progress? bloch.Progress As for `bloch.simulate`.

---@class bloch.Gradient
---@field rf bloch.Channels d/dRe + i d/dIm.
---@field grad bloch.Vectors by the step's gradient.
---@field offset bloch.Scalars by the step's offset.
---@field dt bloch.Scalars by the step's length.

--- A cost and its exact gradient, for pulse design.
---
--- A spin with a NaN in any field is left out. With three spins, a flat list of three weights is ambiguous: write `{{x, y, z}}` for the
--- components, or `{{a}, {b}, {c}}` for the spins.
---
--- Example: half of an inversion, where cost = 1 + cos(rf dt).
--- ```lua
--- > seq = {dt = 1, rf = math.pi / 2}
--- > cost, g = bloch.gradient(seq, {R = {0, 0, 0}}, {0, 0, -1})
--- > string.format("cost %.4f, slope %.4f", cost, g.rf[1].re)
--- cost 1.0000, slope -1.0000
--- ```
---@param seq bloch.Sequence T steps on C channels, as for `bloch.simulate`.
---@param spins bloch.Spins P spins, as for `bloch.simulate`.
---@param target bloch.Vectors the final M that is wanted, for each spin or for all.
---@param weight? bloch.Scalars|bloch.Vectors A number or a vector, for each spin or for all. The default is 1.
---@param opts? bloch.RunOptions How to run.
---@return number cost The sum of weight (M - target)^2 / 2 over the final M of the spins.
---@return bloch.Gradient g The derivatives of the cost by the fields of `seq`.
function bloch.gradient(seq, spins, target, weight, opts) end

--- Derivatives by each spin's parameters, for fitting.
---
--- The five parameters are:
---
---     1  1/T2, that is Rx and Ry together
---     2  1/T1
---     3  the spin's offset
---     4  a real factor on its b1
---     5  M0
---
--- Each of `spins.pools` adds five more: its 1/T2, 1/T1, offset, k to pool 1, and fraction. A default
--- `k_back` follows them. `opts.rows` lists the rows of M that J covers. With pools, `opts.rows = 3`,
--- which is Mz of pool 1, is much faster than all of them.
---
--- Example: inversion recovery, where Mz = 1 - 2 exp(-t/T1).
--- ```lua
--- > spins = {R = bloch.rates(1, 0.1), M = {0, 0, -1}}
--- > M, J = bloch.sensitivity({dt = 1}, spins)
--- > string.format("Mz %.4f, by 1/T1 %.4f", M[3], J[3][2])
--- Mz 0.2642, by 1/T1 0.7358
--- ```
---@param seq bloch.Sequence As for `bloch.simulate`.
---@param spins bloch.Spins As for `bloch.simulate`.
---@param opts? bloch.Options As for `bloch.simulate`. `opts.signal = true` adds the last two results.
---@return bloch.Vectors|bloch.Matrices M as `bloch.simulate` gives it.
---@return bloch.Matrices|number[][][][] J the derivatives of M. Where M is recorded, J has a first index for the records.
---@return bloch.Channels signal as `bloch.simulate` gives it.
---@return table D the derivatives of the signal. Each parameter changes alike in all spins of a group. An index that is not used is dropped.
function bloch.sensitivity(seq, spins, opts) end

---@class bloch.PulseqOptions
---@field larmor? number Hz, the scanner's frequency, for offsets that are given in ppm.
---@field max_step? number s, the longest step in which the field varies.
---@field delays? bloch.Delays s, a field for each soft delay to set, such as `TE`. The others keep the file's durations.
---@field cest? boolean true reads a protocol as CEST tools do, in the compact form: an ADC's block takes no time, gives one sample and resets M, and a block of gradients alone spoils at its end.
---@field reset? boolean With `opts.cest`, false lets M go on after each sample.
---@field compact? boolean true gives the compact form, and false the flat one. By default it is flat unless that is too long.
---@field arrays? boolean true gives arrays, which take a fifth of the memory of tables.

---@class bloch.PulseqInfo
---@field version string Text, such as `'1.4.2'`.
---@field definitions bloch.Entries A field for each definition, spelt as in the file. Reach one that is no identifier as `info.definitions["2nd-TE"]`. A value is numbers if it can be, and else text.
---@field duration number s.
---@field adc_times bloch.Scalars s, the time of each sample.
---@field pulses bloch.PulseqPulses The N RF events that are played.
---@field readouts bloch.PulseqReadouts The R ADC events. Each label that the file uses, such as `LIN` or `SLC`, is a further field, with its value at each readout.

---@class bloch.PulseqPulses
---@field time bloch.Scalars s, the centre of each.
---@field use string A letter for each: `e`, `r`, `i`, `s`, `p`, `o` or `u`, for excitation, refocusing, inversion, saturation, preparation, other or undefined. Before version 1.5 it is guessed.

---@class bloch.PulseqReadouts
---@field first bloch.Scalars The first sample of each, from 1.
---@field count bloch.Scalars Its number of samples.

--- Read a Pulseq file.
---
--- It reads text files of versions 1.1 to 1.5, and binary files. A file that cannot be understood is
--- `bloch:file`, with the line or byte and the cause. With a Pulseq file, give a spin's `offset` as
--- +2 pi times its frequency in Hz: fat at 3 T is `2 * pi * -440`.
---
--- Example: a block of 1 ms with four samples.
--- ```lua
--- > path = os.tmpname(); file = io.open(path, "w")
--- > text = "[VERSION]\nmajor 1\nminor 3\nrevision 1\n"
--- > text = text .. "[BLOCKS]\n1 0 0 0 0 0 1 0\n[ADC]\n1 4 250000 0 0 0\n"
--- > file:write(text); file:close()
--- > seq, info = bloch.read_pulseq(path); os.remove(path)
--- > info.adc_times
--- {0.000125, 0.000375, 0.000625, 0.000875}
--- ```
---@param file string The path, which may hold spaces and accents, and start with `~`.
---@param opts? bloch.PulseqOptions How to read it.
---@return bloch.Sequence seq For `bloch.simulate`. Its steps have `dt`, `rf`, `grad`, `adc` and `adc_phase`, and any other field that the file needs. `rf` has a row for each transmit channel.
---@return bloch.PulseqInfo info What else the file says.
function bloch.read_pulseq(file, opts) end

---@class bloch.PoolFileInfo
---@field names string[] The name of each of `spins.pools`.
---@field larmor number Hz. One ppm is an `offset` of `2e-6 * pi * info.larmor`.
---@field reset boolean The file's `reset_init_mag`, for `opts.reset` of `bloch.read_pulseq`.

--- Read a spin and its pools from a YAML file.
---
--- It reads the files of pulseq-cest and BMCTool: `water_pool`, each named `cest_pool`, `mt_pool` and the
--- scanner. Read their protocols by `bloch.read_pulseq` with `opts.cest`. A key that is unknown or given
--- twice is `bloch:file`, with its line. So is any file in a build without libyaml.
---
--- Example: water and amide protons at 3 T.
--- ```lua
--- > path = os.tmpname(); file = io.open(path, "w")
--- > text = "b0: 3\nwater_pool: {f: 1, t1: 1.3, t2: 0.075}\ncest_pool:\n"
--- > text = text .. "  amide: {f: 1e-3, t1: 1, t2: 0.1, k: 30, dw: 3.5}\n"
--- > file:write(text); file:close()
--- > spins, info = bloch.read_pools(path); os.remove(path)
--- > ("%s at %.0f Hz"):format(info.names[1], spins.pools[1].offset / (2 * math.pi))
--- amide at 447 Hz
--- ```
---@param file string The path, which may hold spaces and accents, and start with `~`.
---@return bloch.Spins spins One spin for `bloch.simulate`: water's `R`, `M0`, `offset` and `b1`, and the further `pools` in the order of the file, with `mt_pool` last. It has a start `M` if `scale` is not 1.
---@return bloch.PoolFileInfo info What else the file says.
function bloch.read_pools(file) end

---@class bloch.ShapeOptions
---@field columns? string The columns from the left, joined by hyphens as in `'time-amplitude-phase'`. Each is `time`, `amplitude`, `phase`, `real`, `imaginary`, `duration`, `gate`, `gradient` or `skip`.
---@field phase_unit? "deg"|"rad" `'deg'` or `'rad'`.

---@class bloch.ShapeInfo
---@field format string `'bruker'`, `'varian'`, `'siemens'` or `'text'`.
---@field header bloch.Entries A field for each header line, spelt as in the file. A value is numbers if it can be, and else text.
---@field weights number[] the relative step lengths, for `bloch.pulse`.
---@field gradient? number[] that column as written, if the file has one.

--- Read an RF shape: Bruker, Varian, Siemens, text or CSV.
---
--- The format is told from the content, and from the suffix where the content leaves it open. The
--- options win over a guess, and a guess that could change the pulse warns with `bloch:doubtful`.
---
--- Example: one column of text.
--- ```lua
--- > path = os.tmpname(); io.open(path, "w"):write("0.5\n2\n1\n"):close()
--- > shape = bloch.read_shape(path); os.remove(path)
--- > shape
--- {0.25+0i, 1+0i, 0.5+0i}
--- ```
---@param file string The path, which may hold spaces and accents, and start with `~`.
---@param opts? bloch.ShapeOptions For a table whose header does not say what it holds.
---@return bloch.Complex[] shape complex values, with a peak magnitude of 1.
---@return bloch.ShapeInfo info What else the file says.
function bloch.read_shape(file, opts) end

---@class bloch.WriteShapeOptions
---@field format? "bruker"|"varian"|"siemens"|"text" `'bruker'`, `'varian'`, `'siemens'` or `'text'`. By default the suffix says: .exc, .inv, .rfc or .pk; .RF or .DEC; .pta; .txt or .csv.
---@field weights? number[] the relative step lengths. Bruker and Siemens hold equal steps only. Varian holds whole numbers up to 255, and warns if it must round them.
---@field header? bloch.Entries A field for each header line, of text or numbers, such as `info.header` of `bloch.read_shape`. Counts, ranges and integrals are computed anew.

--- Write an RF shape for Bruker, Varian, Siemens or as text.
---
--- The shape is scaled to the format's peak, and the figures that the console needs, such as the
--- integral and the bandwidth, are computed for its header. The file is replaced whole or not at all.
---
--- Example: a triangle for a Siemens scanner.
--- ```lua
--- > path = os.tmpname()
--- > bloch.write_shape(path, {1, 2, 1}, {format = "siemens"})
--- > shape, info = bloch.read_shape(path); os.remove(path)
--- > info.header.AMPINT
--- 2
--- ```
---@param file string The path, which may hold spaces and accents, and start with `~`.
---@param shape bloch.Complex[]|number[] real or complex values, of any scale.
---@param opts? bloch.WriteShapeOptions The format, and what the file says beside the values.
function bloch.write_shape(file, shape, opts) end

---@class bloch.Info
---@field version string Text, `'major.minor.patch'`.
---@field simd string `'baseline'`, `'avx2'` or `'avx512'`.
---@field threads integer The default for a large call.

--- The version, instruction set and threads in use.
---
--- By default a large call has a thread for each processor that it may use, but no more than a
--- container's CPU quota or `OMP_NUM_THREADS` allows. `BLOCH_THREADS` in the environment overrides all of
--- these, and `opts.threads` overrides that. No bit of a result depends on the number of threads.
---
--- `BLOCH_SIMD` chooses the instruction set. The environment is read at each call.
---
--- Example: there is always a thread.
--- ```lua
--- > bloch.info().threads >= 1
--- true
--- ```
---@return bloch.Info info What calls will use now.
function bloch.info() end

---@class bloch.Array
---@field totable fun(self:bloch.Array):table `a:totable()` is a copy as nested tables.
---@field shape fun(self:bloch.Array):integer[] `a:shape()` lists the lengths, `#a` first.

--- Packed real or complex numbers, for large batches.
---
--- Calls read an array in place. If any argument or field of a call is an array, its results are arrays
--- too.
---
--- `a[i]` is a number at the last index, and else a view that shares memory with `a`. It is `nil` out of
--- range. `a[i] = value` stores a number, or a table or array of the right shape; an error changes
--- nothing. `#a`, `ipairs`, `pairs` and `tostring` work as for a table.
---
--- A complex entry is read as a new table, so write `a[i] = {re = x, im = y}`: `a[i].re = x` would change
--- only that copy.
---
--- Example: two fields, and their steady states.
--- ```lua
--- > w = bloch.array(2, 3)
--- > w[2] = {10, 0, 0}
--- > bloch.steady(w, {100, 100, 1})
--- bloch.array 2x3
--- {{0, 0, 1},
---  {0, -0.05, 0.5}}
--- ```
---@param ... integer|table|bloch.Array|"complex" 1 to 8 lengths give zeros of that shape. A table or an array gives a copy, which is complex if any value is. A last argument `"complex"` makes room for imaginary parts.
---@return bloch.Array a Indexed from 1, in the same order as tables.
function bloch.array(...) end

--- Take over the module's warnings.
---
--- By default a warning is a line on the standard error stream. Its message ends in `[bloch:accuracy]` or
--- `[bloch:doubtful]`. The handler serves the whole Lua state.
---
--- Example: a flip angle that was meant in degrees.
--- ```lua
--- > previous = bloch.on_warning(function(message) last = message end)
--- > seq = bloch.pulse({1, 2, 1}, 1e-3, {flip = 90})
--- > _ = bloch.on_warning(previous)
--- ```
---@param handler? fun(message:string)|false A function gets each message as the call ends, and an error in it becomes the call's. So `error` turns warnings into errors, and `warn` into Lua's own warnings. `false` drops them, and `nil` restores the default.
---@return fun(message:string)|false|nil previous The handler that this one replaces.
function bloch.on_warning(handler) end

--- Print the help of a call, or the list of calls.
---
--- It prints through `print`. Where there is no such function, it returns the text.
---
--- Example: the help of `bloch.rates`.
--- ```lua
--- > bloch.help("rates")
--- Relaxation rates from relaxation times.
--- ...
--- ```
---@param name? string|function A call's name, such as `"propagator"`, or the call itself.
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
bloch.bloch_pulse = bloch.pulse
bloch.bloch_interval = bloch.interval
bloch.bloch_join = bloch.join
bloch.bloch_repeat = bloch.rep
bloch.bloch_phantom = bloch.phantom
bloch.bloch_kspace = bloch.kspace
bloch.bloch_image = bloch.image
bloch.bloch_jacobian = bloch.jacobian
bloch.bloch_gradient = bloch.gradient
bloch.bloch_sensitivity = bloch.sensitivity
bloch.bloch_read_pulseq = bloch.read_pulseq
bloch.bloch_read_pools = bloch.read_pools
bloch.bloch_read_shape = bloch.read_shape
bloch.bloch_write_shape = bloch.write_shape
bloch.bloch_info = bloch.info

return bloch
