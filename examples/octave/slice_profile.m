% Which slice does a 90 degree sinc pulse excite?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

gamma = 2*pi * 42.577e6;
duration = 4e-3;
time_bandwidth = 8;
slope = gamma * 10e-3;

% A Hamming-windowed sinc under 10 mT/m, then one step that rewinds half of the gradient's area.
steps = 400;
x = ((1:steps) - 0.5) / steps - 0.5;
shape = sinc(time_bandwidth * x) .* (0.54 + 0.46 * cos(2*pi * x));
seq = bloch_pulse(shape, duration, struct('flip', pi/2));
seq.dt(end + 1) = duration / 4;
seq.rf(end + 1) = 0;
seq.grad = [0; 0; slope] * [ones(1, steps), -2];
seq.adc = [zeros(1, steps), 1];

z = linspace(-6e-3, 6e-3, 1201);
spins = struct('R', bloch_rates(1, 0.08), 'position', [0; 0; 1] * z);
[M, signal] = bloch_simulate(seq, spins);

excited = hypot(M(1, :), M(2, :));
inside = z(excited > max(excited) / 2);
printf('Width at half height:  %.2f mm (bandwidth over gradient: %.2f mm)\n', ...
       1e3 * (inside(end) - inside(1)), 1e3 * 2*pi * time_bandwidth / duration / slope);
printf('|Mxy| at the centre:   %.4f\n', excited((end + 1) / 2));
printf('Signal after rewinding: %.1f%% of all spins in phase\n', 100 * abs(signal) / sum(excited));

new_picture(1, 1, 640, 400);
plot(1e3 * z, M);
legend({'M_x', 'M_y', 'M_z'}, 'location', 'southeast', 'box', 'off');
ylim([-1.1, 1.1]);
xlabel('position (mm)');
ylabel('M / M_0');
save_picture('slice_profile');

new_picture(1, 1, 760, 600);
bloch_plot(seq);
save_picture('slice_sequence');
