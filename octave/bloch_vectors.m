% The motion as a sum of three fixed vectors.
%
%   [V, a] = bloch_vectors(w, R, t, m)
%
% exp(-Gamma t) m = V a, where only the weights a depend on time.
%
%   w  3xN: rad/s, the field.
%   R  3xN: 1/s, the rates [Rx; Ry; Rz].
%   t  N: s, the time.
%   m  3xN: the vector that moves.
%
%   V  3x3xN: the columns m, G m and G^2 m, with G = Gamma - mean(R).
%   a  3xN: the weights, which include the mean decay.
%
% Example: in a quarter turn a = [1; -sin(w t)/w; (1 - cos(w t))/w^2].
%   >> [V, a] = bloch_vectors([0; 0; pi/2], [0; 0; 0], 1, [1; 0; 0]);
%   >> weights = a'
%   weights =
%      1.0000  -0.6366   0.4053
%
%
% See also bloch_propagator, bloch_oscillators.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_vectors(varargin)
  error('bloch:build', 'bloch_vectors is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
