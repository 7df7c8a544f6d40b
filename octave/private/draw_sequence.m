function draw_sequence(steps)
  % DRAW_SEQUENCE  Fill the current figure with the result of expand_sequence, a strip a quantity.

  [second, time_unit] = with_prefix(sum(steps.dt), 's');
  edges = [0, cumsum(steps.dt)] / second;
  has = @(name) isfield(steps, name) && any(steps.(name)(:));
  frequencies = {'offset', 'rf_frequency'};
  frequencies = frequencies(cellfun(has, frequencies));
  events = {'adc', 'spoil', 'reset'};
  events = events(cellfun(has, events));

  span = [-0.01, 1.01] * max(edges(end), is_flat(edges));
  heights = [1, 1, has('grad'), ~isempty(frequencies), 0.3 * numel(events)];
  strips = stack_strips(heights, span, time_unit);

  curves = draw_scaled(strips{1}, edges, steps.amplitude, 'amplitude', 'RF amplitude', 'rad/s');
  % Beyond the number of colours, a legend no longer tells channels apart.
  if numel(curves) > 1 && numel(curves) <= size(get(strips{1}, 'colororder'), 1)
    name_curves(strips{1}, curves, cellstr(num2str((1:numel(curves))', 'ch. %d')));
  end

  frame(strips{2}, [-pi, pi], 'RF phase', 'rad');
  draw_steps(strips{2}, edges, steps.phase, 'phase');
  set(strips{2}, 'ytick', [-pi, 0, pi], 'yticklabel', {'-\pi', '0', '\pi'});

  if has('grad')
    curves = draw_scaled(strips{3}, edges, steps.grad, 'grad', 'gradient', 'rad/s/m');
    name_curves(strips{3}, curves, {'x', 'y', 'z'});
  end
  if ~isempty(frequencies)
    values = cell2mat(cellfun(@(name) steps.(name), frequencies', 'UniformOutput', false));
    curves = draw_scaled(strips{4}, edges, values, '', 'frequency', 'rad/s');
    set(curves, {'tag'}, frequencies');
    name_curves(strips{4}, curves, strrep(frequencies, 'rf_frequency', 'RF'));
  end
  if ~isempty(events)
    draw_events(strips{5}, edges(2:end), steps, events);
  end
end

% Axes one above the other on one time scale. A height of 0 gives [] in place of axes.
function strips = stack_strips(heights, span, time_unit)
  clf();
  gap = 0.025;
  present = find(heights);
  heights = heights / sum(heights) * (0.87 - gap * (numel(present) - 1));
  top = 0.97;
  strips = cell(size(heights));
  for k = present
    strips{k} = axes('position', [0.15, top - heights(k), 0.81, heights(k)], 'box', 'on', ...
                     'xlim', span, 'tag', 'bloch_sequence');
    top = top - heights(k) - gap;
  end
  shown = [strips{:}];
  set(shown(1:end - 1), 'xticklabel', []);
  xlabel(shown(end), ['time (', time_unit, ')']);
  linkaxes(shown, 'x');
end

function curves = draw_scaled(strip, edges, values, tag, quantity, unit)
  [factor, unit] = with_prefix(max([0; abs(values(:))]), unit);
  values = values / factor;
  frame(strip, [min([0; values(:)]), max([is_flat(values); values(:)])], quantity, unit);
  curves = draw_steps(strip, edges, values, tag);
end

% Values that even the smallest prefix leaves next to 0 get axes from 0 to 1.
function flat = is_flat(values)
  flat = all(abs(values(:)) < eps);
end

% The quantity's name and the legend share a band above the curves: a strip is too low for a long
% label on its axis.
function frame(strip, range, quantity, unit)
  set(strip, 'ylim', range + diff(range) * [-0.1, 0.5]);
  text(strip, 0.02, 0.85, quantity, 'units', 'normalized');
  ylabel(strip, unit);
end

% A staircase for each row of values, with corners only where the value changes.
function curves = draw_steps(strip, edges, values, tag)
  colours = get(strip, 'colororder');
  % Joined, since assigning into zeros() would turn MATLAB's lines into plain numbers.
  curves = [];
  for k = 1:size(values, 1)
    first = find(diff([NaN, values(k, :)]) ~= 0);
    corners = repelem([edges(first), edges(end)], 2);
    [x, y] = thin_curve(corners(2:end - 1), kron(values(k, first), [1, 1]));
    curves = [curves; line(strip, x, y, 'tag', tag, 'linewidth', 1.5, ...
                           'color', colours(mod(k - 1, size(colours, 1)) + 1, :))];
  end
end

function draw_events(strip, ends, steps, events)
  for k = 1:numel(events)
    times = ends(steps.(events{k}) ~= 0);
    [x, y] = thin_curve(times, repmat(k, size(times)));
    line(strip, x, y, 'tag', events{k}, 'linestyle', 'none', 'marker', 'o', 'markersize', 2, ...
         'color', 'k', 'markerfacecolor', 'k');
  end
  set(strip, 'ylim', [0, numel(events) + 1], 'ytick', 1:numel(events), ...
      'yticklabel', strrep(events, 'adc', 'samples'));
end

function name_curves(strip, curves, names)
  legend(strip, curves, names, 'location', 'northeast', 'orientation', 'horizontal', 'box', 'off');
end

% The power of 1000 that brings peak between 1 and 1000, and the unit with its prefix.
function [factor, unit] = with_prefix(peak, unit)
  power = 0;
  if peak > 0
    % Long times read better in seconds than in kiloseconds.
    power = min(max(floor(log10(peak) / 3), -3), 3 * ~strcmp(unit, 's'));
  end
  factor = 1000 ^ power;
  prefixes = {'n', '\mu', 'm', '', 'k', 'M', 'G'};
  unit = [prefixes{power + 4}, unit];
end
