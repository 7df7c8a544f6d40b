% Repeat a sequence, with factors for each pass.
%
%   seq = bloch_repeat(seq, n)
%   seq = bloch_repeat(seq, n, opts)
%
% Each option holds one item for each pass, or one for all. They give phase
% cycling, RF spoiling, a train of flip angles, phase encoding, several slices
% or a Z-spectrum.
%
% The result is flat, unless the input is compact or the flat form would be
% too large.
%
%   seq             One pass, flat or compact.
%   n               The number of passes, from 0.
%   opts            What changes from pass to pass.
%   opts.rf         N: complex factors on the RF. The receiver follows their
%                   phase, which is added to adc_phase.
%   opts.grad       3xN: factors on the three axes of the gradient.
%   opts.frequency  N: rad/s, moves every pulse of the pass as bloch_pulse
%                   does, each from its own start. A pause no longer than the
%                   steps beside it does not end a pulse.
%   opts.compact    true gives the compact form, and false insists on the flat
%                   one.
%
%   seq             For bloch_join or bloch_simulate.
%
% Example: pulses of 30, 60 and 90 degrees, with full recovery between them.
%   >> pulse = bloch_pulse('block', 0, struct('flip', pi/6));
%   >> tr = bloch_join(pulse, bloch_interval(0, struct('samples', 1)), bloch_interval(100));
%   >> seq = bloch_repeat(tr, 3, struct('rf', [1 2 3]));
%   >> [~, signal] = bloch_simulate(seq, struct('R', bloch_rates(1, 0.1)));
%   >> heights = abs(signal)
%   heights =
%      0.5000   0.8660   1.0000
%
%
% See also bloch_pulse, bloch_interval, bloch_join.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_repeat(varargin)
  error('bloch:build', 'bloch_repeat is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
