% Simulate a pulse sequence on many spins, exactly.
%
%   [M, signal] = bloch_simulate(seq, spins)
%   [M, signal] = bloch_simulate(seq, spins, opts)
%
% It plays T steps of constant field on P spins (isochromats), with C transmit
% channels, K receive coils and S samples. Only seq.dt and spins.R are
% required, and one item serves for all steps or spins. A spin sees
%
%     wx + i wy = the sum over channels of b1 rf
%     wz = seq.offset + spins.offset + grad . position
%
% A spin with a NaN in any field is NaN in M, and is left out of the signal.
% In the three fields of a voxel, a NaN is an error.
%
% With spins.size, spins.R2prime or spins.diffusion, a spin stands for a
% voxel. Its M and signal are the mean over a box and a Lorentzian line, so
% spoilers spoil, and slice profiles, T2* and diffusion count. The result is
% within opts.tolerance, or else the warning bloch:accuracy gives an estimate.
% Voxels do not work with velocity, pools, Rx other than Ry, opts.steady,
% opts.record = 'all' or derivatives. docs/voxels.md says more.
%
% With spins.pools, a spin has N pools that exchange, and its own fields
% describe pool 1. M and spins.M then have 3N rows, pool after pool, and the
% signal sums the pools. Every pool needs Rx = Ry. Each number of a pool is
% given once, or for each spin. docs/exchange.md has the equations.
%
%     fraction   required: its M0 over that of pool 1
%     R          required: its three rates
%     offset     rad/s, added to the spin's offset (0)
%     k          1/s, the rate to pool 1 (0). Further rows are the rates to pools 2, 3 and so on
%     k_back     the reverse rates (those of detailed balance); 0 makes the flow one-way
%     line       'lorentzian', 'gaussian' or 'super-lorentzian' makes it semisolid
%
% A compact seq stores each distinct run of steps once. It has just two
% fields: steps, a flat seq, and blocks, which says for each of B blocks what
% it plays. In either form a pulse that recurs is solved once.
%
%     blocks.first, blocks.count   the stored steps that it plays, from 1
%     blocks.rf                    a complex factor on the RF (1)
%     blocks.frequency             f: the RF also turns as exp(+i f tau), from the block's start (0)
%     blocks.grad                  three factors on the gradient (1)
%     blocks.adc_phase             added to that of the steps (0)
%
% The rows of spins.b1 say how many channels there are, and seq.rf must have
% as many. With one channel seq.rf may also be a column of steps. A column b1
% or receive is one gain per channel or coil for all spins. If it has P > 1
% entries it could also be one gain per spin, and is refused: transpose it, or
% repeat it to P columns.
%
%   seq               The steps.
%   seq.dt            T: s, the step lengths, which may be 0.
%   seq.rf            CxT: rad/s, wx + i wy at the start of the step.
%   seq.rf_frequency  T: rad/s. The RF turns as exp(+i f tau), with tau from
%                     the start of the step. Needs Rx = Ry.
%   seq.grad          3xT: rad/s/m, the gradient.
%   seq.offset        T: rad/s, added to wz of every spin.
%   seq.adc           T: true takes a sample at the end of the step.
%   seq.adc_phase     T: rad. The sample is multiplied by exp(-i phase).
%   seq.spoil         T: true zeroes Mx and My at the end of the step, after
%                     its sample.
%   seq.reset         T: true returns M to its start at the end of the step,
%                     after its sample.
%   seq.steps         The stored steps of a compact seq, in place of the
%                     fields above.
%   seq.blocks        Its blocks.
%   spins             What the steps act on.
%   spins.R           3xP: 1/s, the rates [Rx; Ry; Rz], as bloch_rates makes
%                     them.
%   spins.offset      P: rad/s, the off-resonance, added to wz.
%   spins.position    3xP: m, at time 0. A step uses the position at its
%                     midpoint.
%   spins.velocity    3xP: m/s.
%   spins.b1          CxP: the complex transmit gain. The default is 1.
%   spins.receive     KxP: the complex receive gain. The default is 1.
%   spins.M0          P: the equilibrium, or proton density. The default is 1.
%   spins.M           3xP: the start. The default is equilibrium.
%   spins.group       P: whole numbers from 1. The signal then has a sum for
%                     each of G groups.
%   spins.size        3xP: m, the edges of a box around the position. 0 is a
%                     point on that axis.
%   spins.R2prime     P: 1/s, the half-width of the line: 1/T2* = 1/T2 +
%                     R2prime.
%   spins.diffusion   P: m^2/s, free and isotropic. Water has about 2e-9.
%   spins.pools       Pools 2 to N, at most 16 in all, as a struct array.
%   opts              What to record, and how to run.
%   opts.record       What M holds: 'final' (the default), M at each sample
%                     for 'adc', M after each step for 'all', or 'none'.
%   opts.repeats      Passes through the sequence. Time runs on, and records
%                     and samples cover every pass.
%   opts.steady       true starts from the periodic steady state of one pass.
%                     Not with moving spins, spins.M or seq.reset.
%   opts.tolerance    The largest error of a voxel's sample or M, over its M0.
%                     The default is 1e-3, and the least 1e-9.
%   opts.threads      The most threads to use.
%   opts.progress     true shows progress, and false hides it. By default it
%                     shows on a terminal, after 2 s.
%
%   M                 3xP: the final magnetisation. Recorded, it is 3xPxS or
%                     3xPxT.
%   signal            KxS: the sum over spins of receive (Mx + i My) exp(-i
%                     adc_phase). With spins.group it is KxSxG.
%
% Example: a hard 90 degree pulse, and two samples of its free induction
% decay.
%   >> seq = struct('dt', [1e-9 0.1 0.1], 'rf', [pi/2/1e-9 0 0], 'adc', [0 1 1]);
%   >> [M, signal] = bloch_simulate(seq, struct('R', bloch_rates(1, 0.1)));
%   >> fprintf('%.4f %.4f\n', abs(signal))
%   0.3679 0.1353
%
%
% See also bloch_rates, bloch_pulse, bloch_read_pulseq, bloch_sensitivity,
%          bloch_gradient, bloch_plot.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_simulate(varargin)
  error('bloch:build', 'bloch_simulate is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
