% An RF pulse, perhaps with its slice gradient.
%
%   seq = bloch_pulse(shape, duration, opts)
%
% Give opts.flip or opts.peak. The shape is a list of values, or a name:
%
%     'block'  constant
%     'sinc'   under a Hamming window; tbw is 4 by default
%     'gauss'  tbw is the width of its spectrum at half height, 3 by default
%     'sech'   the adiabatic hyperbolic secant, cut at 1%; tbw is its sweep, 10 by default
%
% A duration of 0 gives an instant pulse: one step of 1e-20 s that rotates by
% flip. The flip is the angle on resonance only if the shape's phase is
% constant, so give a 'sech' its peak.
%
%   shape           T: a name, or real or complex values of any scale.
%   duration        s.
%   opts            How to scale and place it.
%   opts.flip       rad, the magnitude of the integral of rf.
%   opts.peak       rad/s, the largest magnitude of rf.
%   opts.phase      rad. With 0 a real shape is along x, and with pi/2 along
%                   y.
%   opts.frequency  rad/s, moves the band to spins with this offset. The phase
%                   runs on from 0 at the pulse's start, and flip is that of
%                   the unmoved shape.
%   opts.tbw        the time-bandwidth product: the duration times the band in
%                   Hz.
%   opts.steps      of a named shape. By default 1 for a block, and else 256
%                   or more.
%   opts.weights    T: the relative step lengths of a list. By default they
%                   are equal.
%   opts.thickness  m, adds the z gradient that selects this slice. A list or
%                   a block needs tbw for it.
%   opts.rewind     s, adds a step of this length that undoes the gradient's
%                   area since the pulse's peak.
%   opts.compact    true gives the compact form.
%
%   seq             For bloch_join or bloch_simulate.
%
% Example: a triangle of 90 degrees in 3 ms, and a slice of 5 mm.
%   >> seq = bloch_pulse([1 2 1], 3e-3, struct('flip', pi/2));
%   >> hertz = seq.rf / (2*pi)
%   hertz =
%       62.500   125.000    62.500
%   >> seq = bloch_pulse('sinc', 2e-3, struct('flip', pi/2, 'thickness', 5e-3, 'rewind', 1e-3));
%   >> M = bloch_simulate(seq, struct('R', [0; 0; 0], 'position', [0; 0; 1] * [0 10e-3]));
%   >> fprintf('%.2f\n', abs(M(2, :)))
%   1.00
%   0.00
%
%
% See also bloch_interval, bloch_join, bloch_read_shape, bloch_simulate,
%          bloch_plot.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_pulse(varargin)
  error('bloch:build', 'bloch_pulse is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
