% BLOCH_CRITICAL  Transverse fields of critical damping.
%   w12 = bloch_critical(w3, R) gives the two strengths of transverse field
%   between which the motion is overdamped.
%
%   w3   rad/s, N values, the offset.
%   R    1/s, 3xN, [Rx; Ry; Rz] with Rx = Ry.
%   w12  rad/s, 2xN, the lower and the upper field. NaN where there is none.
%
%   See also bloch_damping, bloch_isorate.
%
%   Example, on resonance, where the upper field is (Rx - Rz)/2:
%     >> w12 = bloch_critical(0, [100; 100; 1]);
%     >> upper = w12(2)
%     upper = 49.500
