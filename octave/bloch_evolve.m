% BLOCH_EVOLVE  Magnetisation after a time in a constant field.
%   M = bloch_evolve(w, R, t) starts from equilibrium.
%   M = bloch_evolve(w, R, t, M_start, M0) starts from M_start.
%
%   w        rad/s, 3xN, the field. Rotation is right-handed about it.
%   R        1/s, 3xN, [Rx; Ry; Rz].
%   t        s, N values.
%   M_start  3xN. The default, also for [], is [0; 0; M0].
%   M0       N values, the equilibrium. The default, also for [], is 1.
%   M        3xN.
%
%   Each argument holds 1 or N items. A NaN gives NaN in its own item.
%
%   See also bloch_propagator, bloch_rates, bloch_steady, bloch_simulate.
%
%   Example, three tissues half a second after an inversion:
%     >> M = bloch_evolve([0; 0; 0], bloch_rates([0.5 1 2], 0.1), 0.5, [0; 0; -1]);
%     >> Mz = M(3, :)
%     Mz =
%        0.2642  -0.2131  -0.5576
