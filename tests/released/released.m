% A program written against bloch 1.0.0 in Octave. It must pass on every later release, unedited.
%
%   octave-cli --norc -H -q tests/released/released.m BUILD/octave
%
% It uses every function, argument, field, option and error identifier of that release. Expected
% values come from closed forms, or from Octave's expm. The folder may be left out if it is on the
% path already. Where Octave cannot open a figure, the drawings are skipped, and the last line
% then ends with ", 1 skipped".
1;

% ---- Counting ------------------------------------------------------------------------------------

function holds(what, condition)
  global passed failed
  if ~isempty(condition) && all(condition(:))
    passed = passed + 1;
  else
    failed = failed + 1;
    fprintf('FAILED: %s\n', what);
  end
end

% The same size, NaN in the same places, and no difference above the tolerance.
function near(what, got, expected, tolerance)
  if nargin < 4
    tolerance = 1e-11;
  end
  holds(what, isa(got, 'double') && isequal(size(got), size(expected)) && ...
        all(abs(got(:) - expected(:)) <= tolerance | (isnan(got(:)) & isnan(expected(:)))));
end

function refused(what, kind, call)
  identifier = 'no error';
  try
    result = call();
  catch failure
    identifier = failure.identifier;
  end
  holds(sprintf('%s: bloch:%s, got %s', what, kind, identifier), strcmp(identifier, ['bloch:' kind]));
end

% ---- The mathematics -----------------------------------------------------------------------------

function G = gamma_matrix(w, R)
  G = diag(R) + [0, w(3), -w(2); -w(3), 0, w(1); w(2), -w(1), 0];
end

% [E, c; 0, 1], which acts on [M; M0].
function X = exact_map(w, R, t)
  X = expm([-gamma_matrix(w, R), [0; 0; R(3)]; 0, 0, 0, 0] * t);
end

function M = exact_step(w, R, t, M, M0)
  X = exact_map(w, R, t);
  M = X(1:3, :) * [M; M0];
end

% Plays a seq on spins, step by step. Every field must be there, with all of its items.
function [M, signal, at_samples, after_steps] = play(seq, spins, repeats)
  M = spins.M;
  signal = zeros(size(spins.receive, 1), 0);
  at_samples = zeros(3, size(M, 2), 0);
  after_steps = at_samples;
  time = 0;
  for k = repmat(1:numel(seq.dt), 1, repeats)
    dt = seq.dt(k);
    f = seq.rf_frequency(k);
    for p = 1:size(M, 2)
      rf = spins.b1(:, p).' * seq.rf(:, k);
      position = spins.position(:, p) + spins.velocity(:, p) * (time + dt / 2);
      wz = seq.offset(k) + spins.offset(p) + seq.grad(:, k).' * position;
      m = exact_step([real(rf); imag(rf); wz - f], spins.R(:, p), dt, M(:, p), spins.M0(p));
      M(:, p) = [cos(f * dt), -sin(f * dt), 0; sin(f * dt), cos(f * dt), 0; 0, 0, 1] * m;
    end
    time = time + dt;
    if seq.adc(k)
      signal(:, end + 1) = spins.receive * (M(1, :) + 1i * M(2, :)).' * exp(-1i * seq.adc_phase(k));
      at_samples(:, :, end + 1) = M;
    end
    if seq.spoil(k)
      M(1:2, :) = 0;
    end
    after_steps(:, :, end + 1) = M;
  end
end

function at_samples = play_to_samples(seq, spins, repeats)
  [~, ~, at_samples] = play(seq, spins, repeats);
end

% The derivative of f at 0, by differences of fourth order.
function d = slope(f, h)
  d = (8 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h);
end

function s = changed(s, field, change)
  s.(field) = s.(field) + change;
end

% Four steps on two channels, and five spins with three coils.
function [seq, spins] = experiment()
  seq = struct('dt', [0.2, 0.1, 0.3, 0.15], 'rf', [3, 0, 1i, -2; 1 - 1i, 0, 2, 0.5], ...
               'rf_frequency', [4, 0, -1, 0], 'grad', cos([1; 2; 3] * (1:4)), ...
               'offset', [1, -2, 0, 3], 'adc', [1, 0, 1, 1], 'adc_phase', [0.3, 0, -1, 2], ...
               'spoil', [0, 0, 1, 0]);
  p = 1:5;
  spins = struct('R', [1 + p; 1 + p; 1 ./ p], 'offset', 2 * sin(p), ...
                 'position', sin([2; 3; 5] * p), 'velocity', zeros(3, 5), ...
                 'b1', 0.7 * exp(1i * [1; 2] * p), 'receive', exp(1i * [1; 2; 3] * p) / 2, ...
                 'M0', 0.5 + p / 4, 'M', cos([1; 4; 7] * p) / 2);
end

% ---- Constant fields -----------------------------------------------------------------------------

function constant_fields()
  near('rates', bloch_rates([0.5, 2, Inf], 0.1), [10, 10, 10; 10, 10, 10; 2, 0.5, 0]);
  near('rates, T2 above T1', bloch_rates(1, [2; Inf]), [0.5, 0; 0.5, 0; 1, 1]);

  w = [3, 0.1, 0, 0; -2, 0, 0, 40; 5, 0.05, 0, 1];
  R = [2, 10, 1, 3; 3, 10, 2, 3; 1, 1, 3, 0.5];
  t = [0.4, 0.2, 1, 0.1];
  start = cos([1; 2; 3] * (1:4));
  M0 = [1, 2, 0.5, 3];
  [E, c] = bloch_propagator(w, R, t);
  [dE, dc] = bloch_jacobian(w, R, t');
  M = bloch_evolve(w, R, t, start, M0);
  steady = bloch_steady(w, R, M0);
  holds('sizes of a batch', isequal(size(E), [3, 3, 4]) && isequal(size(c), [3, 4]) && ...
        isequal(size(dE), [3, 3, 7, 4]) && isequal(size(dc), [3, 7, 4]));
  for k = 1:4
    X = exact_map(w(:, k), R(:, k), t(k));
    near('propagator', [E(:, :, k), c(:, k)], X(1:3, :));
    near('evolve', M(:, k), X(1:3, :) * [start(:, k); M0(k)]);
    near('steady', steady(:, k), gamma_matrix(w(:, k), R(:, k)) \ [0; 0; R(3, k) * M0(k)]);
    for j = 1:7
      e = double((1:7)' == j);
      dX = slope(@(h) exact_map(w(:, k) + h * e(1:3), R(:, k) + h * e(4:6), t(k) + h * e(7)), 1e-4);
      near('jacobian', [dE(:, :, j, k), dc(:, j, k)], dX(1:3, :), 1e-7);
    end
  end

  none = [0; 0; 0];
  near('the sense of rotation', bloch_evolve([pi / 2; 0; 0], none, 1), [0; -1; 0]);
  near('evolve, M0 alone', bloch_evolve([pi / 2; 0; 0], none, 1, [], 2), [0; -2; 0]);
  near('evolve, M_start alone', bloch_evolve(none, [1; 1; 2], 0.5, [0; 0; -1]), [0; 0; 1 - 2 / exp(1)]);
  near('steady, by default', bloch_steady([10; 0; 0], [100; 100; 1]), [0; -0.05; 0.5]);
  near('steady, []', bloch_steady([10; 0; 0], [100; 100; 1], []), [0; -0.05; 0.5]);
  near('one item serves for all', bloch_evolve([0, 0, 2], none, [0, 1, 2], [1, 0, 0]), ...
       [cos([0, 2, 4]); sin([0, 2, 4]); 0, 0, 0]);
  near('other types', bloch_evolve(int8([0; 0; 2]), sparse(none), single(0.5), [true; false; false]), ...
       [cos(1); sin(1); 0]);
  near('a range', bloch_evolve(none, [0; 0; 1], 0:2, none), [0, 0, 0; 0, 0, 0; 1 - exp(-(0:2))]);
  near('NaN stays in its item', bloch_evolve(none, none, [1, NaN]), [0, NaN; 0, NaN; 1, NaN]);
  near('no items', bloch_evolve(zeros(3, 0), none, 1), zeros(3, 0));
end

function analysis()
  w = [0; 3; 3];
  R = [1; 1; 0.01];
  Gamma = gamma_matrix(w, R);
  roots = eig(-Gamma);
  [~, order] = sort(imag(roots));
  roots = roots(order([2, 3, 1]));
  cubic = real(poly(roots + mean(R)));
  D = bloch_damping(w, R);
  [P, G, info] = bloch_eigenbasis(w, R);
  for result = {D, info}
    near('roots', result{1}.roots, roots);
    near('rates', result{1}.rates, -real(roots));
    near('frequency', result{1}.frequency, imag(roots(2)));
    near('regime', result{1}.regime, 1, 0);
  end
  near('a, b, z1', [D.a, D.b, D.z1], [cubic(3:4), real(roots(1)) + mean(R)]);
  near('Gamma P = P G', Gamma * P, P * G);
  near('G', G, diag(-real(roots)) + imag(roots(2)) * [0, 0, 0; 0, 0, -1; 0, 1, 0]);
  near('unit columns', sqrt(sum(P(:, 1:2) .^ 2)), [1, 1]);
  near('inverse', info.inverse * P, eye(3));
  normal = cross(P(:, 2), P(:, 3));
  normal = normal / norm(normal) * sign(normal' * P(:, 1));
  near('normal', info.normal, normal);
  near('obliquity', info.obliquity, acos(normal' * P(:, 1)));
  near('condition', info.condition, cond(P));

  % On resonance the roots solve (Rx - r) ((Ry - r) (Rz - r) + wx^2) = 0.
  fields = [100, 20, 49.5, 0; 0, 0, 0, 0; 0, 0, 0, 0];
  rates = [100, 51, 100, 4; 100, 51, 100, 4; 1, 1, 1, 4];
  D = bloch_damping(fields, rates);
  near('the four regimes', D.regime, 1:4, 0);
  near('real roots, slowest first', D.roots(:, 2:4), -[11, 50.5, 4; 41, 50.5, 4; 51, 100, 4], 1e-10);
  [P, G, info] = bloch_eigenbasis(fields, rates);
  for k = 1:4
    near('a basis in each regime', P(:, :, k) * G(:, :, k) * info.inverse(:, :, k), ...
         gamma_matrix(fields(:, k), rates(:, k)), 1e-9);
  end

  near('critical', bloch_critical([0, 50], [100; 100; 1]), [0, NaN; 49.5, NaN]);
  edges = bloch_critical(10, [100; 100; 1]);
  for w12 = edges'
    cubic = poly(67 * eye(3) - gamma_matrix([w12; 0; 10], [100; 100; 1]));
    near('critical: no discriminant', 27 * cubic(4) ^ 2 / (4 * cubic(3) ^ 3), -1, 1e-9);
  end
  holds('critical: the lower first', edges(1) < edges(2));
  near('isorate', bloch_isorate(0, [100; 100; 1], [10, 0.5]), [sqrt(90 * 9), NaN]);

  m = [1; -2; 0.5];
  [V, a] = bloch_vectors(w, R, 0.3, m);
  traceless = Gamma - mean(R) * eye(3);
  near('vectors', V, [m, traceless * m, traceless ^ 2 * m]);
  near('their weights', V * a, expm(-Gamma * 0.3) * m);

  [K, kappa, sigma] = bloch_oscillators(w, R);
  couplings = K - diag(diag(K));
  near('springs', couplings - diag(sum(K, 2)), Gamma ^ 2);
  near('kappa', kappa, (couplings + couplings') / 2);
  near('sigma', sigma, (couplings - couplings') / 2);
end

% ---- Sequences -----------------------------------------------------------------------------------

function simulation()
  [seq, spins] = experiment();
  [final, signal, at_samples, after_steps] = play(seq, spins, 1);
  [M, s] = bloch_simulate(seq, spins);
  near('simulate: M', M, final);
  near('simulate: signal', s, signal);
  near('opts = []', bloch_simulate(seq, spins, []), final);
  near('record final', bloch_simulate(seq, spins, struct('record', 'final')), final);
  near('record adc', bloch_simulate(seq, spins, struct('record', 'adc')), at_samples);
  near('record all', bloch_simulate(seq, spins, struct('record', 'all')), after_steps);
  [M, s] = bloch_simulate(seq, spins, struct('record', 'none'));
  near('record none', M, []);
  near('record none: signal', s, signal);
  near('threads and progress', bloch_simulate(seq, spins, struct('threads', 2, 'progress', false)), final);
  near('progress shown', bloch_simulate(seq, spins, struct('progress', true)), final);

  for repeats = [2, 7]
    [final, signal] = play(seq, spins, repeats);
    [M, s] = bloch_simulate(seq, spins, struct('repeats', repeats));
    near('repeats: M', M, final);
    near('repeats: signal', s, signal);
  end

  % One pass is an affine map of the start; its fixed point is the steady state.
  constant = play(seq, setfield(spins, 'M', zeros(3, 5)), 1);
  linear = zeros(3, 5, 3);
  for j = 1:3
    linear(:, :, j) = play(seq, setfield(spins, 'M', repmat(double((1:3)' == j), 1, 5)), 1) - constant;
  end
  steady = zeros(3, 5);
  for p = 1:5
    steady(:, p) = (eye(3) - squeeze(linear(:, p, :))) \ constant(:, p);
  end
  near('steady', bloch_simulate(seq, rmfield(spins, 'M'), struct('steady', true)), steady);

  % Without RF, the position at the middle of a step is exact for a moving spin.
  moving = setfield(spins, 'velocity', cos([3; 5; 7] * (1:5)));
  free = setfield(seq, 'rf', zeros(2, 4));
  near('velocity', bloch_simulate(free, moving, struct('repeats', 2)), play(free, moving, 2));

  [M, s] = bloch_simulate(struct('dt', 1, 'rf', pi / 2, 'adc', true, 'grad', []), ...
                          struct('R', [0; 0; 0], 'M0', [1, NaN, 2], 'offset', []));
  near('defaults, and a masked spin', M, [0, NaN, 0; -1, NaN, -2; 0, NaN, 0]);
  near('which is left out of the signal', s, -3i);
  near('a column of steps', bloch_simulate(struct('dt', [1; 0; 1], 'rf', [pi / 4; 9; pi / 4]), ...
                                           struct('R', [0, 0, 0])), [0; -1; 0]);
  near('unequal rates', bloch_simulate(struct('dt', 0.5, 'rf', 2 + 1i), struct('R', [1; 2; 3])), ...
       exact_step([2; 1; 0], [1; 2; 3], 0.5, [0; 0; 1], 1));

  many = struct('R', [2; 2; 1], 'offset', linspace(-50, 50, 3000));
  long = struct('dt', 1e-3, 'rf', 30 * sin(1:200), 'adc', 1);
  [M1, s1] = bloch_simulate(long, many, struct('threads', 1));
  [M2, s2] = bloch_simulate(long, many, struct('threads', 2));
  holds('threads change no bit', isequal(M1, M2) && isequal(s1, s2));
end

function derivatives()
  [seq, spins] = experiment();
  changes = {'R', [1; 1; 0]; 'R', [0; 0; 1]; 'offset', 1; 'b1', spins.b1; 'M0', 1};
  [M, J] = bloch_sensitivity(seq, spins);
  opts = struct('record', 'adc', 'repeats', 2, 'steady', false, 'threads', 1, 'progress', false);
  [M_adc, J_adc] = bloch_sensitivity(seq, spins, opts);
  near('sensitivity: M', M, play(seq, spins, 1));
  near('sensitivity: recorded M', M_adc, play_to_samples(seq, spins, 2));
  holds('sizes of J', isequal(size(J), [3, 5, 5]) && isequal(size(J_adc), [3, 5, 5, 6]));
  for j = 1:5
    moved = @(h) changed(spins, changes{j, 1}, h * changes{j, 2});
    near('J', squeeze(J(:, j, :)), slope(@(h) play(seq, moved(h), 1), 1e-3), 1e-8);
    near('recorded J', squeeze(J_adc(:, j, :, :)), ...
         slope(@(h) play_to_samples(seq, moved(h), 2), 1e-3), 1e-8);
  end
  % In a constant field on resonance, Mz = R1 R2 / (R1 R2 + w^2) in the steady state.
  [M, J] = bloch_sensitivity(struct('dt', 0.1, 'rf', 2), struct('R', [4; 4; 1]), struct('steady', true));
  near('steady sensitivity', [M(3), J(3, :)], [1 / 2, 1 / 16, 1 / 4, 0, -1 / 2, 1 / 2]);

  target = sin([1; 2; 3] * (1:5));
  weight = 1 + cos([2; 3; 4] * (1:5));
  cost_of = @(seq, weight) sum(sum(weight .* (play(seq, spins, 1) - target) .^ 2)) / 2;
  near('cost', bloch_gradient(seq, spins, target), cost_of(seq, 1));
  for w = {2, weight(1, :), weight(:, 1)}
    near('cost, weighted', bloch_gradient(seq, spins, target, w{1}), cost_of(seq, w{1}));
  end
  [cost, g] = bloch_gradient(seq, spins, target, weight, struct('threads', 1, 'progress', false));
  near('cost, with options', cost, cost_of(seq, weight));
  for field = {'rf', 'grad', 'offset', 'dt'}
    expected = zeros(size(seq.(field{1})));
    for k = 1:numel(expected)
      e = zeros(size(expected));
      e(k) = 1;
      by = @(direction) slope(@(h) cost_of(changed(seq, field{1}, h * direction), weight), 2e-4);
      expected(k) = by(e);
      if strcmp(field{1}, 'rf')
        expected(k) = expected(k) + 1i * by(1i * e);
      end
    end
    near(['g.' field{1}], g.(field{1}), expected, 1e-7);
  end
  [cost, g] = bloch_gradient(struct('dt', 1, 'rf', pi / 2), struct('R', [0; 0; 0]), [0; 0; -1], []);
  near('half an inversion', [cost, g.rf], [1, -1]);
end

% ---- Files ---------------------------------------------------------------------------------------

function varargout = read_lines(reader, lines, varargin)
  file = [tempname() ' released'];
  id = fopen(file, 'w');
  fprintf(id, '%s\n', lines{:});
  fclose(id);
  remove = onCleanup(@() delete(file));
  [varargout{1:max(nargout, 1)}] = reader(file, varargin{:});
end

function pulseq_files()
  rasters = {'AdcRasterTime 1e-07', 'BlockDurationRaster 1e-05', 'GradientRasterTime 1e-05', ...
             'RadiofrequencyRasterTime 1e-06'};
  block_pulse = {'[SHAPES]', '', 'shape_id 1', 'num_samples 2', '1', '1', '', ...
                 'shape_id 2', 'num_samples 2', '0', '0', '', 'shape_id 3', 'num_samples 2', '0', '100', ''};
  % 90 degrees in 100 us; then 1000 Hz/m along x, with ramps of 100 us and four samples on its top.
  lines = [{'[VERSION]', 'major 1', 'minor 4', 'revision 1', '', '[DEFINITIONS]'}, rasters, ...
           {'FOV 0.25 0.2 0.005', 'Name released', '2nd-TE 0.01', '', ...
            '[BLOCKS]', '1 10 1 0 0 0 0 0', '2 60 0 1 0 0 1 0', '', ...
            '[RF]', '1 2500 1 2 3 0 0 0', '', '[TRAP]', '1 1000 100 400 100 0', '', ...
            '[ADC]', '1 4 100000 100 0 0.5', ''}, block_pulse];
  [seq, info] = read_lines(@bloch_read_pulseq, lines);
  holds('info.version', strcmp(info.version, '1.4.1'));
  near('numbers defined', info.definitions.FOV, [0.25, 0.2, 0.005]);
  holds('text defined', strcmp(info.definitions.Name, 'released'));
  near('a key that is no identifier', info.definitions.('2nd-TE'), 0.01);
  near('info.duration', info.duration, 700e-6, 1e-15);
  near('info.adc_times', info.adc_times, [250, 350, 450, 550] * 1e-6, 1e-15);
  near('seq.dt', sum(seq.dt), 700e-6, 1e-15);
  near('seq.rf', seq.rf * seq.dt', pi / 2);
  near('seq.grad', seq.grad * seq.dt', [2 * pi * 0.5; 0; 0]);
  near('seq.adc, seq.adc_phase', seq.adc_phase(seq.adc == 1), [0.5, 0.5, 0.5, 0.5]);
  spin = struct('R', [0; 0; 0], 'position', [0.7; 0; 0]);
  expected = -1i * exp(2i * pi * 0.7 * [0.1, 0.2, 0.3, 0.4] - 0.5i);
  [~, signal] = bloch_simulate(seq, spin);
  near('the signal of a file', signal, expected);
  seq = read_lines(@bloch_read_pulseq, lines, struct('max_step', 10e-6));
  ramps = seq.grad(1, :) > 0 & seq.grad(1, :) < 2 * pi * 999;
  holds('opts.max_step', seq.dt(ramps) <= 10.001e-6);
  [~, signal] = bloch_simulate(seq, spin);
  near('the signal with max_step', signal, expected);

  % The same pulse at -3.5 ppm of 100 MHz, and 100 Hz.
  lines = [{'[VERSION]', 'major 1', 'minor 5', 'revision 0', '', '[DEFINITIONS]'}, rasters, ...
           {'', '[BLOCKS]', '1 10 1 0 0 0 0 0', '', '[RF]', '1 2500 1 2 3 50 0 -3.5 0 100 0 s', ''}, ...
           block_pulse];
  seq = read_lines(@bloch_read_pulseq, lines, struct('larmor', 100e6));
  near('opts.larmor', seq.rf_frequency(1), 2 * pi * -250, 1e-9);
  M = bloch_simulate(seq, struct('R', [0; 0; 0], 'offset', 2 * pi * -250));
  near('on resonance with that pulse', M(3), 0);

  lines = {'[VERSION]', 'major 1', 'minor 3', 'revision 1', '[BLOCKS]', '1 0 0 0 0 0 1 0', ...
           '[ADC]', '1 4 250000 0 0 0'};
  [~, info] = read_lines(@bloch_read_pulseq, lines, []);
  near('version 1.3', info.adc_times, [125, 375, 625, 875] * 1e-6, 1e-15);
  refused('a missing event', 'file', @() read_lines(@bloch_read_pulseq, lines(1:6)));
end

function shapes()
  read = @(varargin) read_lines(@bloch_read_shape, varargin{:});
  turns = [0.25, 1i, -0.5];
  [shape, info] = read({'##TITLE= turns', '##JCAMP-DX= 5.00', '##$SHAPE_REPHFAC= 50', '##NPOINTS= 3', ...
                        '##XYPOINTS= (XY..XY)', '25.0, 0.0', '100.0, 90.0', '50.0, 180.0', '##END='});
  near('Bruker', shape, turns);
  holds('its format and title', strcmp(info.format, 'bruker') && strcmp(info.header.TITLE, 'turns'));
  near('its header and weights', [info.header.SHAPE_REPHFAC, info.weights], [50, 1, 1, 1]);
  [shape, info] = read({'# EXCITEWIDTH 1.5', '0.0 255.75 1.0', '90.0 1023.0 2.0', '180.0 511.5 1.0'});
  near('Varian', [shape, info.weights, info.header.EXCITEWIDTH], [turns, 1, 2, 1, 1.5]);
  holds('its format', strcmp(info.format, 'varian'));
  [shape, info] = read({'PULSENAME: turns', 'REFGRAD: 3.5', '', '0.25 0.0 ; (0)', ...
                        '1.0 1.5707963267948966 ; (1)', '0.5 3.141592653589793 ; (2)'});
  near('Siemens', [shape, info.header.REFGRAD], [turns, 3.5]);
  holds('its format', strcmp(info.format, 'siemens'));
  [shape, info] = read({'amplitude,phase_deg', '1,0', '4,90', '2,180'});
  near('CSV', shape, turns);
  holds('its format', strcmp(info.format, 'text'));
  near('one column', read({'1.5', '-6', '3'}, struct('columns', 'real')), [0.25, -1, 0.5]);
  near('amplitude-phase', read({'1 0', '4 90', '2 180'}, ...
                               struct('columns', 'amplitude-phase', 'phase_unit', 'deg')), turns);
  near('phase-amplitude', read({'0 1', '0.5 4', '-1 2'}, ...
                               struct('columns', 'phase-amplitude', 'phase_unit', 'rad')), ...
       [0.25, exp(0.5i), 0.5 * exp(-1i)]);
  near('real-imaginary', read({'1 0', '0 4', '-2 0'}, struct('columns', 'real-imaginary')), turns);

  seq = bloch_pulse([1, 2, 1], 3e-3, struct('flip', pi / 2));
  near('pulse: dt', seq.dt, [1e-3, 1e-3, 1e-3], 1e-17);
  near('pulse: flip', seq.rf, 2 * pi * [62.5, 125, 62.5], 1e-10);
  seq = bloch_pulse(2 * turns.', 8e-3, struct('peak', 1000, 'weights', [1, 2, 1]));
  near('pulse: weights', seq.dt, [2e-3, 4e-3, 2e-3], 1e-17);
  near('pulse: peak', seq.rf, 1000 * turns, 1e-10);
end

% ---- The other calls -----------------------------------------------------------------------------

function drop_in()
  ratio = 26753;
  b1 = 0.05 * exp(1i * (1:4));
  gr = 0.1 * cos([1; 2; 3] * (1:4)).';
  tp = [2, 1, 3, 1] * 1e-4;
  t1 = [0.5; 0.01];
  t2 = 0.002;
  df = [-40, 0, 70];
  dp = sin([1; 2; 3] * (1:2)).';
  start = reshape(cos(1:18), 3, 2, 3) / 2;
  expected = zeros(3, 4, 2, 3, 3); % axis, step, position, frequency, and the kind of start
  for p = 1:2
    for n = 1:3
      pass = eye(4);
      maps = cell(1, 4);
      for k = 1:4
        w = [-ratio * real(b1(k)); ratio * imag(b1(k)); -ratio * gr(k, :) * dp(p, :)' - 2 * pi * df(n)];
        pass = exact_map(w, 1 ./ [t2; t2; t1(p)], tp(k)) * pass;
        maps{k} = pass(1:3, :);
      end
      steady = (eye(3) - pass(1:3, 1:3)) \ pass(1:3, 4);
      for k = 1:4
        expected(:, k, p, n, :) = maps{k} * [[0; 0; 1], steady, start(:, p, n); 1, 1, 1];
      end
    end
  end
  part = @(axis, steps, kind) squeeze(expected(axis, steps, :, :, kind));
  all_axes = @(steps, kind) cat(4, part(1, steps, kind), part(2, steps, kind), part(3, steps, kind));
  [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp);
  near('bloch', cat(4, mx, my, mz), all_axes(4, 1));
  [mx, my, mz] = bloch(b1.', gr, cumsum(tp), t1, t2, df', dp, 0);
  near('bloch, end times', cat(4, mx, my, mz), all_axes(4, 1));
  [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp, 1);
  near('bloch, mode 1', cat(4, mx, my, mz), all_axes(4, 2), 1e-10);
  [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp, 2);
  near('bloch, mode 2', cat(4, mx, my, mz), all_axes(1:4, 1));
  [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp, 3);
  near('bloch, mode 3', cat(4, mx, my, mz), all_axes(1:4, 2), 1e-10);
  [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp, 0, squeeze(start(1, :, :)), ...
                       squeeze(start(2, :, :)), squeeze(start(3, :, :)));
  near('bloch, from a start', cat(4, mx, my, mz), all_axes(4, 3));
  [mx, my] = bloch([0, 0], [], 1e-3, Inf, Inf, 250, 0, 2, 1, 0, 0);
  near('bloch, one step length and a scalar start', [mx, my], [0, -1; -1, 0]);
  [mx, my] = bloch(0, pi / 2 / ratio, 1, Inf, Inf, 0, [1; 2; 3; 4], 0, 1, 0, 0);
  near('bloch, positions along x', [mx, my], [0, -1; -1, 0; 0, 1; 1, 0]);
end

function with_variable(name, value, action)
  before = getenv(name);
  setenv(name, value);
  if isempty(before)
    restore = onCleanup(@() unsetenv(name));
  else
    restore = onCleanup(@() setenv(name, before));
  end
  action();
end

function information()
  info = bloch_info();
  holds('version', ~isempty(regexp(info.version, '^\d+\.\d+\.\d+$', 'once')));
  holds('simd and threads', ischar(info.simd) && info.threads >= 1);
  with_variable('BLOCH_THREADS', '3', @() near('BLOCH_THREADS', getfield(bloch_info(), 'threads'), 3));
  with_variable('BLOCH_SIMD', 'baseline', ...
                @() holds('BLOCH_SIMD', strcmp(getfield(bloch_info(), 'simd'), 'baseline')));
  for name = {'baseline', 'avx2', 'avx512'}
    with_variable('BLOCH_SIMD', name{1}, ...
                  @() near(name{1}, bloch_evolve([pi / 2; 0; 0], [0; 0; 0], 1), [0; -1; 0]));
  end
  with_variable('BLOCH_THREADS', 'many', @() refused('BLOCH_THREADS', 'value', @() bloch_info()));
end

function errors()
  v = [1; 2; 3];
  seq = struct('dt', 1);
  spins = struct('R', v);
  refused('too few arguments', 'type', @() bloch_evolve(v));
  refused('text for numbers', 'type', @() bloch_evolve('abc', v, 1));
  refused('a cell', 'type', @() bloch_rates({1}, 1));
  refused('complex for real', 'type', @() bloch_damping(1i * v, v));
  refused('a missing field', 'type', @() bloch_simulate(seq, struct('offset', 1)));
  refused('bloch_plot without arguments', 'type', @() bloch_plot());
  refused('a vector of two', 'size', @() bloch_propagator([1; 2], v, 1));
  refused('Nx3', 'size', @() bloch_propagator(ones(4, 3), v, 1));
  refused('counts that disagree', 'size', @() bloch_evolve([v, v], v, [1, 2, 3]));
  refused('steps that disagree', 'size', @() bloch_simulate(struct('dt', [1, 1], 'adc', [0, 1, 1]), spins));
  refused('lengths in bloch', 'size', @() bloch([0, 0, 0], 0, [1, 1], 1, 1, 0, 0));
  refused('a negative time', 'value', @() bloch_evolve(v, v, -1));
  refused('a negative rate', 'value', @() bloch_steady(v, -v));
  refused('an infinite field', 'value', @() bloch_jacobian(Inf * v, v, 1));
  refused('NaN in seq', 'value', @() bloch_simulate(struct('dt', NaN), spins));
  refused('an unknown field', 'value', @() bloch_simulate(seq, setfield(spins, 'no_such_field', 1)));
  refused('an unknown record', 'value', @() bloch_simulate(seq, spins, struct('record', 'no such record')));
  refused('Rx differs from Ry', 'value', @() bloch_critical(1, v));
  refused('no relaxation', 'singular', @() bloch_steady(v, 0 * v));
  refused('no periodic steady state', 'singular', ...
          @() bloch_simulate(seq, struct('R', 0 * v), struct('steady', true)));
  refused('no Pulseq file', 'file', @() bloch_read_pulseq(tempname()));
  refused('no shape file', 'file', @() bloch_read_shape(tempname()));
  refused('a record of 24 petabytes', 'limit', ...
          @() bloch_simulate(seq, setfield(spins, 'offset', 1:1e6), struct('record', 'all', 'repeats', 1e9)));
end

function points = curve(h, tag, index)
  found = flipud(findobj(h, 'type', 'line', 'tag', tag));
  points = [get(found(index), 'xdata'); get(found(index), 'ydata'); get(found(index), 'zdata')];
end

function drawings()
  global skipped
  warning('off', 'Octave:gnuplot-graphics');
  try
    h = figure('visible', 'off');
    plot(1:2);
    legend('line');
    clf(h);
  catch failure
    fprintf('skipped: bloch_plot, since Octave cannot draw here: %s\n', failure.message);
    skipped = skipped + 1;
    return
  end
  remove = onCleanup(@() close(h));
  w = [0; 3; 3];
  R = [1; 1; 0.5];
  start = [0.6; 0; -0.8];
  holds('bloch_plot returns the figure', bloch_plot(w, R, 2, start) == h);
  path = curve(h, 'path', 1);
  near('path', path(:, [1, end]), [start, exact_step(w, R, 2, start, 1)]);
  near('start', curve(h, 'start', 1), start);
  near('steady', curve(h, 'steady', 1), gamma_matrix(w, R) \ [0; 0; R(3)]);
  near('field', cross(diff(curve(h, 'field', 1), 1, 2), w), [0; 0; 0]);
  s = cellfun(@(tag) diff(curve(h, tag, 1), 1, 2), {'s1', 's2', 's3'}, 'UniformOutput', false);
  near('s1 is an eigenvector', cross(gamma_matrix(w, R) * s{1}, s{1}), [0; 0; 0]);
  near('s2 and s3 span an invariant plane', det([gamma_matrix(w, R) * s{2}, s{2}, s{3}]), 0);
  clf(h);
  bloch_plot([pi / 2; 0; 0], [0; 0; 0], [0, 1, 2]);
  near('a list of times', curve(h, 'path', 1), [0, 0, 0; 0, -1, 0; 1, 0, -1]);

  seq = struct('dt', [1, 2, 3], 'rf', [2i, 1, 3], 'grad', magic(3), 'offset', [0, 5, -5], ...
               'rf_frequency', [7, 0, 0], 'adc', [1, 0, 1], 'spoil', [0, 1, 0]);
  holds('bloch_plot(seq) returns the figure', bloch_plot(seq) == h);
  stairs = {'amplitude', 1, [2, 1, 3]; 'phase', 1, [pi / 2, 0, 0]; 'grad', 1, [8, 1, 6]; ...
            'grad', 3, [4, 9, 2]; 'offset', 1, [0, 5, -5]; 'rf_frequency', 1, [7, 0, 0]};
  for k = 1:size(stairs, 1)
    points = curve(h, stairs{k, 1:2});
    before_middle = arrayfun(@(t) find(points(1, :) < t, 1, 'last'), [0.5, 2, 4.5]);
    near(stairs{k, 1}, points(2, before_middle), stairs{k, 3});
  end
  points = [curve(h, 'adc', 1), curve(h, 'spoil', 1)];
  near('samples and spoilers', points(1, :), [1, 6, 3]);
end

% ---- The run -------------------------------------------------------------------------------------

global passed failed skipped
passed = 0;
failed = 0;
skipped = 0;
given = argv();
if ~isempty(given) && exist(fullfile(given{end}, 'bloch_simulate.m'), 'file')
  addpath(given{end});
end
for part = {'constant_fields', 'analysis', 'simulation', 'derivatives', 'pulseq_files', 'shapes', ...
            'drop_in', 'information', 'errors', 'drawings'}
  try
    feval(part{1});
  catch failure
    holds(sprintf('%s stopped at: %s', part{1}, failure.message), false);
  end
end
if skipped > 0
  fprintf('%d passed, %d failed, %d skipped\n', passed, failed, skipped);
else
  fprintf('%d passed, %d failed\n', passed, failed);
end
exit(double(failed > 0));
