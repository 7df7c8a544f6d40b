% Exact derivatives of the propagator.
%
%   [dE, dc] = bloch_jacobian(w, R, t)
%
% It differentiates the E and c of bloch_propagator by seven inputs: wx, wy,
% wz, Rx, Ry, Rz and t.
%
%   w   3xN: rad/s, the field.
%   R   3xN: 1/s, the rates [Rx; Ry; Rz].
%   t   N: s, the time.
%
%   dE  3x3x7xN: the derivatives of E.
%   dc  3x7xN: the derivatives of c.
%
% Example: dMy/dwx from equilibrium, at zero field.
%   >> [dE, dc] = bloch_jacobian([0; 0; 0], [10; 10; 1], 1e-3);
%   >> slope = dE(2, 3, 1) + dc(2, 1)
%   slope = -9.9502e-04
%
%
% See also bloch_propagator, bloch_gradient, bloch_sensitivity.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_jacobian(varargin)
  error('bloch:build', 'bloch_jacobian is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
