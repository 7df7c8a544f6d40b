% Draw the path of the magnetisation, or a sequence.
%
%   h = bloch_plot(w, R, t)
%   h = bloch_plot(w, R, t, M_start)
%   h = bloch_plot(seq)
%
% The first two forms draw the path of M in the unit sphere, in the current
% axes, with the field, the steady state, and the axes s1, s2 and s3 of
% bloch_eigenbasis, which start at the steady state. A zero field is not
% drawn, nor a steady state that depends on the start. Of a path of more than
% 100 turns, 100 are drawn, evenly spread.
%
% The last form fills the current figure with a sequence diagram: each
% channel's RF amplitude and its phase at the start of the step, then the
% gradients, offset, rf_frequency, samples, spoilers and resets that the
% sequence has. A column of RF is one channel if its length can be that of the
% steps. Instant pulses and gradients are scaled down to the height of the
% others.
%
% A curve of over 20,000 points is thinned, and keeps its extremes. So does a
% compact seq of over a million steps, however long: it is drawn in 4,000
% slots of time, and only its phase is sampled.
%
% Each curve has a tag, by which findobj finds it: 'path', 'start', 'field',
% 'steady', 's1', 's2' and 's3'; or 'amplitude', 'phase', 'grad', 'offset',
% 'rf_frequency', 'adc', 'spoil' and 'reset'.
%
%   w        3x1: rad/s, the field.
%   R        3x1: 1/s, the rates [Rx; Ry; Rz].
%   t        s, the duration, or a list of the times to draw.
%   M_start  3x1: the start. The default is [0; 0; 1], and M0 is 1.
%   seq      Flat or compact, as for bloch_simulate.
%
%   h        The figure.
%
% Example: a quarter turn about x, which ends at -y.
%   >> h = bloch_plot([pi/2; 0; 0], [0; 0; 0], 1);
%   >> My = get(findobj(h, 'tag', 'path'), 'ydata');
%   >> fprintf('%.4f\n', My(end))
%   -1.0000
%
%
% See also bloch_evolve, bloch_eigenbasis, bloch_simulate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function h = bloch_plot(varargin)
  if nargin == 1
    steps = as_bloch_plot(@expand_sequence, varargin);
    draw_sequence(steps);
  elseif nargin == 3 || nargin == 4
    motion = as_bloch_plot(@trace_motion, varargin);
    draw_motion(motion);
  else
    error('bloch:type', ...
          'bloch_plot: expected 1 argument (seq), or 3 or 4 (w, R, t, M_start), got %d', nargin);
  end
  if nargout > 0
    h = gcf();
  end
end

% The library's own calls check the arguments. Their errors take the name that the user typed.
function result = as_bloch_plot(compute, inputs)
  try
    result = compute(inputs{:});
  catch failure
    if ~strncmp(failure.identifier, 'bloch:', 6)
      rethrow(failure);
    end
    error(failure.identifier, 'bloch_plot%s', failure.message(find(failure.message == ':', 1):end));
  end
end
