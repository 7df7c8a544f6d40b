% The paper's figure 4: can three masses on frictionless springs move as M does?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

w = [3; -1; 2];
R = [0.3; 0.3; 0.1];
K = bloch_oscillators(w, R);
fprintf('Spring constants (1/s^2), with those to the wall on the diagonal\n');
fprintf('  %7.2f %7.2f %7.2f\n', K');

% The masses' displacements are m = M - M_steady. Each is pulled by the wall and the other two.
steady = bloch_steady(w, R);
start = [0; 0; 1] - steady;
force = @(m) -diag(K) .* m + sum(K .* (m' - m), 2);

% The same springs also allow a growing motion: only this push, Bloch's dM/dt, avoids it.
push = cross(w, start) - R .* start;
t = linspace(0, 8, 401);
[~, states] = ode45(@(~, state) [state(4:6); force(state(1:3))], t, [start; push], ...
                    odeset('RelTol', 1e-11, 'AbsTol', 1e-11));
masses = states(:, 1:3)';
exact = bloch_evolve(w, R, t) - steady;
fprintf('Newton''s law, integrated for %g s, stays within %.0e of the Bloch solution\n', t(end), ...
        max(abs(masses(:) - exact(:))));

panel = new_picture(1, 2, 500, 400);
colours = get(panel(1), 'colororder');
zigzag = [0, 0.25, linspace(0.275, 0.725, 10), 0.75, 1] + 0.04i * [0, 0, (-1).^(1:10), 0, 0];
spring = @(from, to) plot(panel(1), from + (to - from) * real(zigzag) ...
                          + 2i * sign(to - from) * imag(zigzag), 'k', 'linewidth', 1);
note = @(at, words, varargin) text(panel(1), real(at), imag(at), words, ...
                                   'horizontalalignment', 'center', varargin{:});
place = exp(2i*pi * (1/4 + (0:2) / 3));
outward = [1, 0.85, 1];
side = [1, 1, -1];
for i = 1:3
  j = mod(i, 3) + 1;
  spring(place(i), place(j));
  spring(place(i), 2 * place(i));
  plot(panel(1), place(i) * (2 + [-0.25i, 0.25i]), 'k', 'linewidth', 4);
  note((place(i) + place(j)) * outward(i), sprintf('k_{%d%d}, k_{%d%d}', i, j, j, i));
  note(place(i) * (1.6 + 0.32i * side(i)), sprintf('k_{%d%d}', i, i));
end
for i = 1:3
  plot(panel(1), real(place(i)), imag(place(i)), 'o', 'markersize', 20, 'color', colours(i, :), ...
       'markerfacecolor', colours(i, :));
  note(place(i), sprintf('%d', i), 'color', 'w');
end
set(panel(1), 'position', [0.01, 0.02, 0.48, 0.96]);
axis(panel(1), [-2.25, 2.25, -1.45, 2.15], 'off');

curves = plot(panel(2), t, exact);
dots = plot(panel(2), t(1:8:end), masses(:, 1:8:end), 'ko', 'markersize', 3, 'linewidth', 1);
legend(panel(2), [curves; dots(1)], {'M_x', 'M_y', 'M_z', 'masses'}, 'location', 'north', ...
       'orientation', 'horizontal', 'box', 'off');
ylim(panel(2), [-1, 1.25]);
xlabel(panel(2), 'time (s)');
ylabel(panel(2), 'displacement from the steady state');
save_picture('three_masses');
