% BLOCH_PULSE  Scale a shape into a sequence.
%   seq = bloch_pulse(shape, duration, opts) has the fields dt and rf, 1xT.
%
%   shape         T real or complex values.
%   duration      s.
%   opts.flip     rad, the flip angle, by the shape's integral. Or else:
%   opts.peak     rad/s, the largest magnitude of rf.
%   opts.weights  T relative step lengths (all equal).
%
%   See also bloch_read_shape, bloch_simulate, bloch_plot.
%
%   Example, a triangle of 90 degrees in 3 ms:
%     >> seq = bloch_pulse([1 2 1], 3e-3, struct('flip', pi/2));
%     >> hertz = seq.rf / (2*pi)
%     hertz =
%         62.500   125.000    62.500
