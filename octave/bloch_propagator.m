% BLOCH_PROPAGATOR  Exact propagator of the Bloch equation in a constant field.
%   [E, c] = bloch_propagator(w, R, t) gives M(t) = E M(0) + c M0 for
%
%       dM/dt = w x M - [Rx Mx; Ry My; Rz (Mz - M0)] = -Gamma M + [0; 0; Rz M0]
%
%   in every regime, singular Gamma included. Rotation is right-handed about w.
%
%   w  rad/s, 3xN, the field.
%   R  1/s, 3xN, [Rx; Ry; Rz].
%   t  s, N values.
%   E  3x3xN, exp(-Gamma t).
%   c  3xN.
%
%   Each argument holds 1 or N items. A NaN gives NaN in its own item.
%
%   See also bloch_evolve, bloch_rates, bloch_steady, bloch_jacobian.
%
%   Example, a 90 degree pulse of 1 ms when T2 is 1 ms too:
%     >> [E, c] = bloch_propagator([2*pi*250; 0; 0], [1000; 1000; 1], 1e-3);
%     >> M = E * [0; 0; 1] + c;
%     >> printf('My = %.4f, Mz = %.4f\n', M(2), M(3))
%     My = -0.6378, Mz = 0.2527
