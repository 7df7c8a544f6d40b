% Steady state in a constant field.
%
%   M = bloch_steady(w, R)
%   M = bloch_steady(w, R, M0)
%   M = bloch_steady(w, R, M0, pools)
%
% Where the limit of M(t) depends on the start, as it does without relaxation,
% the error is bloch:singular.
%
%   w      3xN: rad/s, the field.
%   R      3xN: 1/s, the rates [Rx; Ry; Rz].
%   M0     N: the equilibrium. The default is 1.
%   pools  Further pools, as spins.pools of bloch_simulate. M then has three
%          rows for each pool.
%
%   M      3xN: the limit of M(t).
%
% Example: half saturation, at w1^2 T1 T2 = 1.
%   >> M = bloch_steady([10; 0; 0], bloch_rates(1, 0.01));
%   >> Mz = M(3)
%   Mz = 0.5000
%
%
% See also bloch_evolve, bloch_rates, bloch_simulate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_steady(varargin)
  error('bloch:build', 'bloch_steady is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
