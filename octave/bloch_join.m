% Sequences, one after another.
%
%   seq = bloch_join(a, b, ...)
%   seq = bloch_join(a, b, ..., opts)
%
% A field that a part lacks is zero there. Parts that have RF must have the
% same number of channels. [] is a part with no steps. To join many parts,
% collect them and call bloch_join(parts{:}) once: joining in a loop copies
% all the earlier steps each time.
%
% The result is flat, unless a part is compact or the flat form would be too
% large. A last argument of struct('compact', true), or false, decides it
% instead.
%
%   ...  Any number of sequences, flat or compact.
%
%   seq  For bloch_repeat or bloch_simulate.
%
% Example: a spin echo at TE = 20 ms, which is exp(-TE/T2) at any offset.
%   >> excite = bloch_pulse('block', 0, struct('flip', pi/2));
%   >> refocus = bloch_pulse('block', 0, struct('flip', pi, 'phase', pi/2));
%   >> seq = bloch_join(excite, bloch_interval(0.01), refocus, bloch_interval(0.01, struct('samples', 1)));
%   >> [~, signal] = bloch_simulate(seq, struct('R', bloch_rates(1, 0.1), 'offset', 300));
%   >> echo_height = abs(signal)
%   echo_height = 0.8187
%
%
% See also bloch_pulse, bloch_interval, bloch_repeat.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_join(varargin)
  error('bloch:build', 'bloch_join is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
