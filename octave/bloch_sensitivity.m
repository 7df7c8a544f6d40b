% BLOCH_SENSITIVITY  Magnetisation and its derivatives by each spin's parameters.
%   [M, J] = bloch_sensitivity(seq, spins)
%   [M, J] = bloch_sensitivity(seq, spins, opts)
%
%   seq, spins, opts and M are as for bloch_simulate. J is 3x5xP, and has a
%   fourth dimension when M is recorded. Its columns are the derivatives by:
%
%     1  1/T2, that is Rx and Ry together
%     2  1/T1
%     3  the spin's offset
%     4  a real factor on its b1
%     5  M0
%
%   See also bloch_simulate, bloch_gradient, bloch_jacobian.
%
%   Example, inversion recovery, where Mz = 1 - 2 exp(-t/T1):
%     >> spins = struct('R', bloch_rates(1, 0.1), 'M', [0; 0; -1]);
%     >> [M, J] = bloch_sensitivity(struct('dt', 1), spins);
%     >> printf('Mz %.4f, by 1/T1 %.4f\n', M(3), J(3, 2))
%     Mz 0.2642, by 1/T1 0.7358
