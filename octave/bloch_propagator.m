% Exact propagator of a constant field.
%
%   [E, c] = bloch_propagator(w, R, t)
%   [E, c] = bloch_propagator(w, R, t, pools)
%
% M(t) = E M(0) + c M0 solves the Bloch equation
%
%     dM/dt = w x M - [Rx Mx; Ry My; Rz (Mz - M0)] = -Gamma M + [0; 0; Rz M0]
%
% in every regime, also where Gamma is singular. Each argument holds one item
% or a batch of N. A NaN gives NaN in its own item.
%
%   w      3xN: rad/s, the field. Rotation is right-handed about it.
%   R      3xN: 1/s, the rates [Rx; Ry; Rz].
%   t      N: s, the time.
%   pools  Further pools, as spins.pools of bloch_simulate. E and c then have
%          three rows for each pool.
%
%   E      3x3xN: exp(-Gamma t).
%   c      3xN: what relaxation towards M0 = 1 adds.
%
% Example: a 90 degree pulse of 1 ms when T2 is 1 ms too.
%   >> [E, c] = bloch_propagator([2*pi*250; 0; 0], [1000; 1000; 1], 1e-3);
%   >> M = E * [0; 0; 1] + c;
%   >> fprintf('My = %.4f, Mz = %.4f\n', M(2), M(3))
%   My = -0.6378, Mz = 0.2527
%
%
% See also bloch_evolve, bloch_rates, bloch_steady, bloch_jacobian.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_propagator(varargin)
  error('bloch:build', 'bloch_propagator is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
