function motion = trace_motion(w, R, t, M_start)
  % TRACE_MOTION  What bloch_plot shows of a constant field: path, start, field, steady and basis.
  %   A column of NaN breaks the path. field and steady are 3x0 where there is none.

  if nargin < 4
    M_start = [];
  end
  bloch_evolve(w, R, t, M_start);
  w = one_vector('w', w);
  R = one_vector('R', R);
  if ~isempty(M_start)
    M_start = one_vector('M_start', M_start);
  end
  t = full(double(t(:)'));
  if isempty(t)
    error('bloch:size', 'bloch_plot: t: expected a duration or a list of times, got none');
  end
  check_drawable('t', t);

  [motion.basis, ~, modes] = bloch_eigenbasis(w, R);
  if isscalar(t)
    t = path_times(t, modes.rates, modes.frequency);
  end
  motion.path = bloch_evolve(w, R, t, M_start);
  motion.start = bloch_evolve(w, R, 0, M_start);
  motion.field = zeros(3, 0);
  if any(w)
    motion.field = w / norm(w);
  end
  try
    motion.steady = bloch_steady(w, R);
  catch failure
    if ~strcmp(failure.identifier, 'bloch:singular')
      rethrow(failure);
    end
    motion.steady = zeros(3, 0);
  end
end

function vector = one_vector(name, value)
  if numel(value) ~= 3
    error('bloch:size', 'bloch_plot: %s: expected one vector of 3 values, got %dx%d', name, ...
          size(value, 1), size(value, 2));
  end
  vector = full(double(value(:)));
  check_drawable(name, vector);
end

% Times that follow every mode for as long as it shows, however the rates and the frequency differ.
function t = path_times(duration, rates, frequency)
  % exp(-8) of the sphere's radius is less than a pixel.
  lifetimes = min(8 ./ abs(rates), duration);
  % A chord of 1/64 turn leaves the circle by 0.1% of its radius.
  per_turn = 64;
  % More turns than this merge into a blot.
  most_turns = 100;

  t = [lifetimes; duration] * linspace(0, 1, 200);
  ringing = lifetimes(2);
  turns = ringing * frequency / (2*pi);
  if turns <= most_turns
    t = unique([t(:)', linspace(0, ringing, ceil(turns * per_turn) + 1)]);
  else
    period = 2*pi / frequency;
    loops = linspace(0, ringing - period, most_turns) + [linspace(0, period, per_turn + 1), NaN]';
    t = [loops(:)', unique(t(t >= ringing))'];
  end
end
