% The Bloch equation as three masses on springs.
%
%   [K, kappa, sigma] = bloch_oscillators(w, R)
%
% The distance m from the steady state obeys
%
%     m_i'' = -K_ii m_i + the sum over j ~= i of K_ij (m_j - m_i)
%
%   w      3xN: rad/s, the field.
%   R      3xN: 1/s, the rates [Rx; Ry; Rz].
%
%   K      3x3xN: 1/s^2, the spring constants.
%   kappa  3x3xN: the symmetric part of the couplings, which are K off its
%          diagonal.
%   sigma  3x3xN: their antisymmetric part.
%
% Example: without relaxation the couplings are w_i w_j.
%   >> K = bloch_oscillators([1; 2; 3], [0; 0; 0]);
%   >> couplings = [K(1,2), K(1,3), K(2,3)]
%   couplings =
%      2   3   6
%
%
% See also bloch_vectors, bloch_damping.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_oscillators(varargin)
  error('bloch:build', 'bloch_oscillators is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
