% BLOCH_EIGENBASIS  The real basis in which the motion separates.
%   [P, G, info] = bloch_eigenbasis(w, R) gives Gamma P = P G, like eig, with
%   P always real and invertible.
%
%   w  rad/s, 3xN, the field.
%   R  1/s, 3xN, [Rx; Ry; Rz].
%   P  3x3xN. Column 1 decays without turning.
%   G  3x3xN. Underdamped, it is [R1s 0 0; 0 R2s -v; 0 v R2s] with v > 0.
%      Overdamped, it is diagonal, slowest first. At a repeated root it is
%      upper triangular.
%
%   info.roots      3xN, the eigenvalues of -Gamma, a real one first.
%   info.rates      3xN, the diagonal of G.
%   info.frequency  1xN, v or 0.
%   info.regime     1xN: 1 underdamped, 2 overdamped, 3 critical, 4 triple.
%   info.inverse    3x3xN, the inverse of P.
%   info.normal     3xN, the unit normal of columns 2 and 3 of P.
%   info.obliquity  1xN, rad, between column 1 and that normal.
%   info.condition  1xN, the condition number of P.
%
%   See also bloch_damping, bloch_propagator, bloch_plot.
%
%   Example, free precession:
%     >> [P, G, info] = bloch_eigenbasis([0; 0; 50], [10; 10; 1]);
%     >> printf('rates %g %g %g, frequency %g\n', diag(G), info.frequency)
%     rates 1 10 10, frequency 50
