% BLOCH_JACOBIAN  Exact derivatives of the propagator.
%   [dE, dc] = bloch_jacobian(w, R, t) differentiates the E and c of
%   bloch_propagator by wx, wy, wz, Rx, Ry, Rz and t, in that order.
%
%   w   rad/s, 3xN, the field.
%   R   1/s, 3xN, [Rx; Ry; Rz].
%   t   s, N values.
%   dE  3x3x7xN.
%   dc  3x7xN.
%
%   See also bloch_propagator, bloch_gradient, bloch_sensitivity.
%
%   Example, dMy/dwx from equilibrium at zero field:
%     >> [dE, dc] = bloch_jacobian([0; 0; 0], [10; 10; 1], 1e-3);
%     >> slope = dE(2, 3, 1) + dc(2, 1)
%     slope = -9.9502e-04
