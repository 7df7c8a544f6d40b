% Which slice does a 90 degree sinc pulse excite?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% A windowed sinc under the gradient of a 5 mm slice, then a rewinder of 1 ms, and a sample.
thickness = 5e-3;
pulse = bloch_pulse('sinc', 4e-3, struct('flip', pi/2, 'tbw', 8, 'thickness', thickness, ...
                                         'rewind', 1e-3));
seq = bloch_join(pulse, bloch_interval(0, struct('samples', 1)));

z = linspace(-6e-3, 6e-3, 1201);
spins = struct('R', bloch_rates(1, 0.08), 'position', [0; 0; 1] * z);
[M, signal] = bloch_simulate(seq, spins);

excited = hypot(M(1, :), M(2, :));
inside = z(excited > max(excited) / 2);
fprintf('Gradient, for protons:  %.2f mT/m\n', 1e3 * seq.grad(3, 1) / (2*pi * 42.577e6));
fprintf('Width at half height:   %.2f mm (nominal: %.2f mm)\n', ...
        1e3 * (inside(end) - inside(1)), 1e3 * thickness);
fprintf('|Mxy| at the centre:    %.4f\n', excited((end + 1) / 2));
fprintf('Signal after rewinding: %.1f%% of all spins in phase\n', 100 * abs(signal) / sum(excited));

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
