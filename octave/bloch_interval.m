% Time without RF: a delay, a crusher or a readout.
%
%   seq = bloch_interval(duration)
%   seq = bloch_interval(duration, opts)
%
% With a duration of 0 an area is instant: one step of 1e-20 s.
%
%   duration      s.
%   opts          What happens meanwhile.
%   opts.area     rad/m, the area [x; y; z] of a constant gradient. A spin at
%                 r gains the phase area . r.
%   opts.samples  takes one at the end of each of so many equal steps.
%   opts.spoil    zeroes Mx and My at the end, after any sample.
%   opts.reset    returns M to its start at the end, after any sample.
%   opts.compact  true gives the compact form.
%
%   seq           For bloch_join or bloch_simulate.
%
% Example: a free induction decay with T2 = 0.1 s.
%   >> seq = bloch_interval(0.2, struct('samples', 2));
%   >> [~, signal] = bloch_simulate(seq, struct('R', bloch_rates(1, 0.1), 'M', [1; 0; 0]))
%   signal =
%      0.3679   0.1353
%
%
% See also bloch_pulse, bloch_join, bloch_repeat.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_interval(varargin)
  error('bloch:build', 'bloch_interval is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
