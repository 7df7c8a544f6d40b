% Magnetisation after a time in a constant field.
%
%   M = bloch_evolve(w, R, t)
%   M = bloch_evolve(w, R, t, M_start, M0)
%   M = bloch_evolve(w, R, t, M_start, M0, pools)
%
% Each argument holds one item or a batch of N. A NaN gives NaN in its own
% item.
%
%   w        3xN: rad/s, the field. Rotation is right-handed about it.
%   R        3xN: 1/s, the rates [Rx; Ry; Rz].
%   t        N: s, the time.
%   M_start  3xN: M at time 0. The default is [0; 0; M0].
%   M0       N: the equilibrium. The default is 1.
%   pools    Further pools, as spins.pools of bloch_simulate. M_start and M
%            then have three rows for each pool.
%
%   M        3xN: M at time t.
%
% Example: inversion recovery of three tissues, after half a second.
%   >> M = bloch_evolve([0; 0; 0], bloch_rates([0.5 1 2], 0.1), 0.5, [0; 0; -1]);
%   >> Mz = M(3, :)
%   Mz =
%      0.2642  -0.2131  -0.5576
%
%
% See also bloch_propagator, bloch_rates, bloch_steady, bloch_simulate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_evolve(varargin)
  error('bloch:build', 'bloch_evolve is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
