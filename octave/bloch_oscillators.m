% BLOCH_OSCILLATORS  The Bloch equation as three masses on springs.
%   [K, kappa, sigma] = bloch_oscillators(w, R) gives the spring constants of
%
%       m_i'' = -K(i,i) m_i + sum over j ~= i of K(i,j) (m_j - m_i)
%
%   w      rad/s, 3xN, the field.
%   R      1/s, 3xN, [Rx; Ry; Rz].
%   K      1/s^2, 3x3xN.
%   kappa  3x3xN, the symmetric part of the couplings.
%   sigma  3x3xN, their antisymmetric part.
%
%   See also bloch_vectors, bloch_damping.
%
%   Example, where the couplings without relaxation are w_i w_j:
%     >> K = bloch_oscillators([1; 2; 3], [0; 0; 0]);
%     >> couplings = [K(1,2), K(1,3), K(2,3)]
%     couplings =
%        2   3   6
