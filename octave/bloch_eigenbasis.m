% The real basis in which the motion separates.
%
%   [P, G, info] = bloch_eigenbasis(w, R)
%
% Gamma P = P G, as for eigenvectors, but P is always real and invertible.
% Where the motion is underdamped, with the frequency v > 0, G is
%
%     R1s   0    0
%      0   R2s  -v
%      0    v   R2s
%
% Where it is overdamped G is diagonal, slowest first, and at a repeated root
% upper triangular.
%
%   w               3xN: rad/s, the field.
%   R               3xN: 1/s, the rates [Rx; Ry; Rz].
%
%   P               3x3xN: the basis, as columns. Column 1 decays without
%                   turning.
%   G               3x3xN: Gamma in that basis.
%   info            More about the motion and the basis.
%   info.roots      3xN: the eigenvalues of -Gamma: a real one first, or three
%                   real ones, slowest first.
%   info.rates      3xN: 1/s, the diagonal of G.
%   info.frequency  1xN: rad/s, v, or 0.
%   info.regime     1xN: 1 underdamped, 2 overdamped, 3 critical, 4 triple.
%   info.inverse    3x3xN: the inverse of P.
%   info.normal     3xN: the unit normal of columns 2 and 3 of P.
%   info.obliquity  1xN: rad, the angle between column 1 and that normal.
%   info.condition  1xN: the condition number of P.
%
% Example: free precession.
%   >> [P, G, info] = bloch_eigenbasis([0; 0; 50], [10; 10; 1]);
%   >> fprintf('rates %g %g %g, frequency %g\n', diag(G), info.frequency)
%   rates 1 10 10, frequency 50
%
%
% See also bloch_damping, bloch_propagator, bloch_plot.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_eigenbasis(varargin)
  error('bloch:build', 'bloch_eigenbasis is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
