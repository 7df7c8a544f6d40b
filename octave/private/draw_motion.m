function draw_motion(motion)
  % DRAW_MOTION  Draw the result of trace_motion in the current axes.

  % The strips of a sequence are no place for a sphere.
  if strcmp(get(gca(), 'tag'), 'bloch_sequence')
    clf();
  end
  space = newplot();
  curve = @(tag, points, varargin) line(space, points(1, :), points(2, :), points(3, :), ...
                                        'tag', tag, varargin{:});
  label = @(point, words, colour) text(space, point(1), point(2), point(3), words, ...
                                       'color', colour, 'horizontalalignment', 'center');
  dot_style = {'linestyle', 'none', 'markersize', 4};
  seen_from = [125, 20];
  blue = [0, 0.45, 0.7];
  red = [0.84, 0.37, 0];
  green = [0, 0.55, 0.4];

  globe = curve('sphere', wire_sphere(), 'color', [0.85, 0.85, 0.85], 'linewidth', 0.5);
  directions = eye(3);
  letters = 'xyz';
  for k = 1:3
    curve('frame', directions(:, k) * [-1, 1.2], 'color', [0.6, 0.6, 0.6], 'linewidth', 0.5);
    label(1.2 * directions(:, k) - 0.08 * sideways(directions(:, k), seen_from), letters(k), 'k');
  end

  shown = [curve('path', motion.path, 'color', blue, 'linewidth', 1.5), ...
           curve('start', motion.start, dot_style{:}, 'marker', 'o', 'color', blue, ...
                 'markerfacecolor', blue)];
  names = {'M', 'start'};
  if ~isempty(motion.field)
    shown(end + 1) = curve('field', motion.field * [0, 1.2], 'color', red, 'linewidth', 2);
    names{end + 1} = 'field';
  end
  centre = [0; 0; 0];
  if ~isempty(motion.steady)
    centre = motion.steady;
  end
  tips = centre + 0.6 * motion.basis ./ vecnorm(motion.basis);
  for k = 1:3
    basis = curve(sprintf('s%d', k), [centre, tips(:, k)], 'color', green, 'linewidth', 2);
    % Beside the tip, since the field or an axis of the frame often runs on beyond it.
    label(tips(:, k) + 0.12 * sideways(motion.basis(:, k), seen_from), sprintf('s_%d', k), green);
  end
  shown(end + 1) = basis;
  names{end + 1} = 'eigenbasis';
  if ~isempty(motion.steady)
    shown(end + 1) = curve('steady', centre, dot_style{:}, 'marker', 's', 'color', 'k', ...
                           'markerfacecolor', 'k');
    names{end + 1} = 'steady state';
  end

  drawn = [motion.path, motion.start, tips];
  reach = max([1.2; abs(drawn(:))]) * [-1, 1];
  set(space, 'xlim', reach, 'ylim', reach, 'zlim', reach, 'dataaspectratio', [1, 1, 1], ...
      'view', seen_from, 'visible', 'off');
  % In a subplot, the legend would cover the sphere.
  if norm(get(space, 'position') - get(0, 'defaultaxesposition')) < 0.01
    legend(space, shown, names, 'location', 'northeast', 'box', 'off');
    enlarge_for_gnuplot(space, globe);
  end
end

% The unit vector on the page that is square to a direction, for a view's azimuth and elevation.
function side = sideways(direction, angles)
  right = [cosd(angles(1)); sind(angles(1)); 0];
  up = [-sind(angles(2)) * [right(2); -right(1)]; cosd(angles(2))];
  turn = atan2(up' * direction, right' * direction);
  side = cos(turn) * up - sin(turn) * right;
end

% gnuplot draws 3-D axes at half their size. This makes up for it, until the globe is erased.
function enlarge_for_gnuplot(space, globe)
  if exist('OCTAVE_VERSION', 'builtin') && strcmp(graphics_toolkit(gcf()), 'gnuplot')
    usual = get(space, 'position');
    set(space, 'position', [-0.4, -0.32, 1.6, 1.6]);
    set(globe, 'deletefcn', @(~, ~) restore_position(space, usual));
  end
end

% Octave 9 warns if axes are moved while they are being deleted.
function restore_position(space, position)
  if strcmp(get(space, 'beingdeleted'), 'off')
    set(space, 'position', position);
  end
end

% Parallels and meridians every 30 degrees, as one line with breaks.
function points = wire_sphere()
  around = [linspace(0, 2*pi, 73), NaN]';
  latitude = (-2:2) * pi/6;
  longitude = (0:5) * pi/6;
  x = [cos(around) * cos(latitude), cos(around) * cos(longitude)];
  y = [sin(around) * cos(latitude), cos(around) * sin(longitude)];
  z = [0 * around + sin(latitude), sin(around) + 0 * longitude];
  points = [x(:), y(:), z(:)]';
end
