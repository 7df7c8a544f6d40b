% BLOCH_VECTORS  The motion as a sum of three fixed vectors.
%   [V, a] = bloch_vectors(w, R, t, m) gives exp(-Gamma t) m = V a, where only
%   the weights a depend on time.
%
%   w  rad/s, 3xN, the field.
%   R  1/s, 3xN, [Rx; Ry; Rz].
%   t  s, N values.
%   m  3xN, the vector that moves.
%   V  3x3xN, [m, G m, G^2 m] with G = Gamma - mean(R).
%   a  3xN, the weights, with the mean decay included.
%
%   See also bloch_propagator, bloch_oscillators.
%
%   Example, a quarter turn, where a = [1; -sin(w t)/w; (1 - cos(w t))/w^2]:
%     >> [V, a] = bloch_vectors([0; 0; pi/2], [0; 0; 0], 1, [1; 0; 0]);
%     >> weights = a'
%     weights =
%        1.0000  -0.6366   0.4053
