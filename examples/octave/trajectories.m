% The paper's figure 3: what does the motion look like in its own oblique basis?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% m is the start, measured from the steady state.
cases = struct('name', {'a', 'b', 'c', 'd'}, ...
               'w', {[0; 0; 1e4], [5000; 0; 0], [0; 300; 300], [0; 3000; 3000]}, ...
               'R', {[400; 400; 200], [400; 400; 200], [100; 100; 1], [1000; 1000; 1]}, ...
               'm', {[-1; 1; 1], [1; -1; 0], [-0.12; 0.69; 0.71], [-0.99; 0.17; 0]});

% The view: its rows are the directions that point right and up on the page.
azimuth = deg2rad(35);
elevation = deg2rad(20);
page = [-sin(azimuth), cos(azimuth), 0
        -sin(elevation) * [cos(azimuth), sin(azimuth)], cos(elevation)];
flat = @(points) [1, 1i] * page * points;
draw = @(panel, at, varargin) plot(panel, real(at), imag(at), varargin{:});
label = @(panel, at, words, colour) text(panel, real(at), imag(at), words, 'color', colour, ...
                                         'horizontalalignment', 'center');

panel = new_picture(2, 4, 330, 350);
colours = get(panel(1), 'colororder');
directions = eye(3);
letters = 'xyz';
fprintf('case  R1s (1/s)  R2s (1/s)  v (rad/s)  obliquity (deg)\n');
for k = 1:4
  this = cases(k);
  [P, ~, info] = bloch_eigenbasis(this.w, this.R);
  fprintf(' (%s) %10.2f %10.2f %10.2f %16.2f\n', this.name, info.rates(1:2), info.frequency, ...
          rad2deg(info.obliquity));

  % With M0 = 0, bloch_evolve gives exp(-Gamma t) m.
  t = linspace(0, 3 / info.rates(2), 1000);
  m = bloch_evolve(this.w, this.R, t, this.m, 0);

  space = panel(1, k);
  set(space, 'position', get(space, 'position') + [-0.025, -0.085, 0.04, 0.085]);
  for j = 1:3
    tip = 2 * flat(directions(:, j));
    draw(space, [0, tip], 'color', [0.7, 0.7, 0.7], 'linewidth', 1);
    label(space, tip + 0.15 * sign(tip), letters(j), [0.4, 0.4, 0.4]);
  end
  draw(space, flat(m), 'k', 'linewidth', 1);
  for j = 1:3
    tip = 1.7 * flat(P(:, j));
    draw(space, [0, tip], 'color', colours(j, :));
    label(space, tip - 0.22i * sign(tip), sprintf('s_%d', j), colours(j, :));
  end
  draw(space, flat(this.m), 'ko', 'markerfacecolor', 'k', 'markersize', 3);
  axis(space, [-1.85, 1.85, -1.7, 2.05], 'off');
  title(space, sprintf('(%s) \\omega = (%g, %g, %g) rad/s', this.name, this.w));

  plot(panel(2, k), 1e3 * t, info.inverse * m, 'linewidth', 1.5);
  axis(panel(2, k), [0, 1e3 * t(end), -1.5, 1.5]);
  title(panel(2, k), sprintf('R = (%g, %g, %g) / s', this.R));
  xlabel(panel(2, k), 'time (ms)');
end
ylabel(panel(2, 1), 'coordinate along s_1, s_2, s_3');
save_picture('trajectories');
