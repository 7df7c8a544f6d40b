% BLOCH_STEADY  Steady state in a constant field.
%   M = bloch_steady(w, R) is the limit of M(t).
%   M = bloch_steady(w, R, M0) has the equilibrium M0 in place of 1.
%
%   w   rad/s, 3xN, the field.
%   R   1/s, 3xN, [Rx; Ry; Rz].
%   M0  N values.
%   M   3xN.
%
%   Each argument holds 1 or N items. Where the limit depends on the start, as
%   it does without relaxation, the error is bloch:singular.
%
%   See also bloch_evolve, bloch_rates, bloch_simulate.
%
%   Example, half saturation at w1^2 T1 T2 = 1:
%     >> M = bloch_steady([10; 0; 0], bloch_rates(1, 0.01));
%     >> Mz = M(3)
%     Mz = 0.5000
