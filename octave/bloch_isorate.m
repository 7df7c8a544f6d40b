% BLOCH_ISORATE  Transverse field at which a mode decays at a given rate.
%   w12 = bloch_isorate(w3, R, rate) is the transverse field at which -rate is
%   a real root: the lines of constant root.
%
%   w3    rad/s, N values, the offset.
%   R     1/s, 3xN, [Rx; Ry; Rz] with Rx = Ry.
%   rate  1/s, N values.
%   w12   rad/s, 1xN. NaN where there is none.
%
%   See also bloch_damping, bloch_critical.
%
%   Example, on resonance, where w12^2 = (Rx - rate) (rate - Rz):
%     >> w12 = bloch_isorate(0, [100; 100; 1], 10)
%     w12 = 28.460
