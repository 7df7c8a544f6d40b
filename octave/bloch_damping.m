% Decay rates, frequency and regime of a constant field.
%
%   D = bloch_damping(w, R)
%
% These are the roots of bloch_eigenbasis, without the basis. Under a
% spin-lock, the first rate is R1rho.
%
%   w            3xN: rad/s, the field.
%   R            3xN: 1/s, the rates [Rx; Ry; Rz].
%
%   D            The roots and the regime.
%   D.roots      3xN: the eigenvalues of -Gamma: a real one first, or three
%                real ones, slowest first.
%   D.rates      3xN: 1/s, minus their real parts.
%   D.frequency  1xN: rad/s, of the oscillation, or 0.
%   D.regime     1xN: 1 underdamped, 2 overdamped, 3 critical, 4 triple.
%   D.a          1xN: a in the cubic z^3 + a z + b, where z = root + mean(R).
%   D.b          1xN: b in that cubic.
%   D.z1         1xN: the cubic's real root of largest magnitude.
%
% Example: a field on resonance below, at and above (Rx - Rz)/2.
%   >> D = bloch_damping([10 49.5 100; 0 0 0; 0 0 0], [100; 100; 1]);
%   >> regime = D.regime
%   regime =
%      2   3   1
%
%
% See also bloch_eigenbasis, bloch_critical, bloch_isorate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_damping(varargin)
  error('bloch:build', 'bloch_damping is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
