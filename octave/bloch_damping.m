% BLOCH_DAMPING  Roots, effective rates and damping regime of a constant field.
%   D = bloch_damping(w, R) is the spectrum without the basis.
%
%   w  rad/s, 3xN, the field.
%   R  1/s, 3xN, [Rx; Ry; Rz].
%
%   D.roots      3xN, the eigenvalues of -Gamma, a real one first.
%   D.rates      3xN, minus their real parts.
%   D.frequency  1xN, rad/s, of the oscillation, or 0.
%   D.regime     1xN: 1 underdamped, 2 overdamped, 3 critical, 4 triple.
%   D.a, D.b     1xN, of the cubic z^3 + a z + b, where z = root + mean(R).
%   D.z1         1xN, that cubic's real root of largest magnitude.
%
%   See also bloch_eigenbasis, bloch_critical, bloch_isorate.
%
%   Example, a field on resonance below, at and above (Rx - Rz)/2:
%     >> D = bloch_damping([10 49.5 100; 0 0 0; 0 0 0], [100; 100; 1]);
%     >> regime = D.regime
%     regime =
%        2   3   1
