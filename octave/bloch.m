% A drop-in for the Stanford Bloch simulator.
%
%   [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp)
%   [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp, mode)
%   [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp, mode, mx, my, mz)
%
% It takes that simulator's arguments and units, and solves every step
% exactly. With gamma = 26753 rad/s/G the field is
%
%     w = [-gamma Re b1; gamma Im b1; -(gamma gr . dp + 2 pi df)]
%
% New code is better served by bloch_simulate, which is in SI units.
%
%   b1        T: G, real or complex. It sets the number of steps, T.
%   gr        T, Tx2 or Tx3: G/cm, with a column for each axis. One value
%             serves for all steps, and [] is no gradient.
%   tp        1 or T: s. One step length; or end times, if they rise strictly
%             from above 0; or else step lengths.
%   t1,t2     1 or P: s, for all positions or for each.
%   df        N: Hz, the offsets.
%   dp        Px2 or Px3: cm, the positions. Any other shape is P positions
%             along x, so a row of three is one position.
%   mode      0 (the default). Add 1 for the periodic steady state, and 2 to
%             record after every step.
%
%   mx,my,mz  PxN: the magnetisation. Recorded, each is TxPxN when all three
%             exceed 1, PxN when T = 1, and else Tx(P N). As arguments they
%             are the start: all three or none, each 1 or P N values with
%             position fastest. The steady state ignores them.
%
% Example: a pulse of 30 degrees.
%   >> [mx, my, mz] = bloch(pi/6 / (26753 * 1e-3), 0, 1e-3, Inf, Inf, 0, 0);
%   >> fprintf('my = %.4f, mz = %.4f\n', my, mz)
%   my = 0.5000, mz = 0.8660
%
%
% See also bloch_simulate.
%
% The library's calls, each with its help:
%
% Constant fields
%   bloch_rates        Relaxation rates from relaxation times.
%   bloch_propagator   Exact propagator of a constant field.
%   bloch_evolve       Magnetisation after a time in a constant field.
%   bloch_steady       Steady state in a constant field.
%
% The paper's analysis
%   bloch_eigenbasis   The real basis in which the motion separates.
%   bloch_damping      Decay rates, frequency and regime of a constant field.
%   bloch_critical     Transverse fields of critical damping.
%   bloch_isorate      Transverse field at which a mode decays at a given rate.
%   bloch_vectors      The motion as a sum of three fixed vectors.
%   bloch_oscillators  The Bloch equation as three masses on springs.
%
% Sequences
%   bloch_simulate     Simulate a pulse sequence on many spins, exactly.
%
% Building sequences
%   bloch_pulse        An RF pulse, perhaps with its slice gradient.
%   bloch_interval     Time without RF: a delay, a crusher or a readout.
%   bloch_join         Sequences, one after another.
%   bloch_repeat       Repeat a sequence, with factors for each pass.
%
% Images
%   bloch_phantom      Make voxels from maps of tissue, or a head.
%   bloch_kspace       Find where in k-space each sample lies.
%   bloch_image        Reconstruct an image from a signal and its k.
%
% Derivatives
%   bloch_jacobian     Exact derivatives of the propagator.
%   bloch_gradient     A cost and its exact gradient, for pulse design.
%   bloch_sensitivity  Derivatives by each spin's parameters, for fitting.
%
% Files
%   bloch_read_pulseq  Read a Pulseq file.
%   bloch_read_pools   Read a spin and its pools from a YAML file.
%   bloch_read_shape   Read an RF shape: Bruker, Varian, Siemens, text or CSV.
%   bloch_write_shape  Write an RF shape for Bruker, Varian, Siemens or as text.
%
% Other calls
%   bloch_info         The version, instruction set and threads in use.
%   bloch_plot         Draw the path of the magnetisation, or a sequence.
%   bloch              A drop-in for the Stanford Bloch simulator.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch(varargin)
  error('bloch:build', 'bloch is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
