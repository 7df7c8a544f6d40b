% Scale an RF shape into a sequence.
%
%   seq = bloch_pulse(shape, duration, opts)
%
% Give opts.flip or opts.peak.
%
%   shape         T: real or complex values, of any scale.
%   duration      s.
%   opts          How to scale it.
%   opts.flip     rad, the flip angle, by the shape's integral.
%   opts.peak     rad/s, the largest magnitude of rf.
%   opts.weights  T: the relative step lengths. By default they are equal.
%
%   seq           For bloch_simulate, with dt and rf.
%
% Example: a triangle of 90 degrees in 3 ms.
%   >> seq = bloch_pulse([1 2 1], 3e-3, struct('flip', pi/2));
%   >> hertz = seq.rf / (2*pi)
%   hertz =
%       62.500   125.000    62.500
%
%
% See also bloch_read_shape, bloch_simulate, bloch_plot.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.
