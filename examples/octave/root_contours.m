% The paper's figure 2: how do the real root and the frequency depend on the field?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% Roots are in units of Rd = (Rx - Rz)/3, and squared fields in units of Rd^2/3.
R = bloch_rates(1, 0.01);
Rd = (R(1) - R(3)) / 3;
field = @(lambda) Rd * sqrt(lambda / 3);
scaled = @(w) 3 * (w / Rd).^2;

% A root z1 decays at mean(R) - z1, and keeps its value along a straight line.
levels = -0.5:0.5:1.5;
isorate = @(lambda3, z1) scaled(bloch_isorate(field(lambda3), R, mean(R) - z1 * Rd));
fprintf('Lines of constant root: w12^2 = slope w3^2 + intercept, in units of Rd^2/3\n');
fprintf('  %6s %8s %10s\n', 'z1/Rd', 'slope', 'intercept');
for z1 = levels
  fprintf('  %6.1f %8.4f %10.4f\n', z1, diff(isorate([0, 1], z1)), isorate(0, z1));
end

panel = new_picture(2, 2, 520, 390);
reach = [20, 30; 1.5, 10];
views = {'', ', near the overdamped region'};
styles = {'k', 'k--'};
for row = 1:2
  lambda3 = linspace(0, reach(row, 1), 240);
  lambda12 = linspace(0, reach(row, 2), 240);
  [w3, w12] = meshgrid(field(lambda3), field(lambda12));
  D = bloch_damping([w12(:), 0 * w12(:), w3(:)]', R);
  root = reshape(D.z1, size(w3)) / Rd;
  frequency = reshape(D.frequency, size(w3)) / Rd;

  show_map(panel(row, 1), lambda3, lambda12, root, [-1, 2], 'z_1 / R_\delta');
  for z1 = levels
    plot(panel(row, 1), lambda3, isorate(lambda3, z1), styles{1 + (z1 == 0)}, 'linewidth', 1);
  end
  title(panel(row, 1), ['Real root', views{row}]);

  top = ceil(2 * max(frequency(:))) / 2;
  show_map(panel(row, 2), lambda3, lambda12, frequency, [0, top], 'v / R_\delta');
  contour(panel(row, 2), lambda3, lambda12, frequency, 0.5:0.5:top, 'linecolor', 'k');
  title(panel(row, 2), ['Frequency', views{row}]);

  edge = linspace(0, 1, 100).^2;
  for map = panel(row, :)
    plot(map, edge, scaled(bloch_critical(field(edge), R)), 'color', [0.9, 0.2, 0.1]);
    xlabel(map, '3 (\omega_3 / R_\delta)^2');
    ylabel(map, '3 (\omega_{12} / R_\delta)^2');
  end
end
save_picture('root_contours');
