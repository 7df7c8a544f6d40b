% How wrong is rotate-then-decay when T2 is shorter than the pulse?

here = fileparts(mfilename('fullpath'));
addpath(fullfile(here, 'pictures'), fullfile(here, 'helpers'));

% A half-Gaussian of 90 degrees in 10 steps of 100 us, on water bound in bone.
seq = bloch_pulse(exp(-4 * linspace(-1, 0, 10).^2), 1e-3, struct('flip', pi/2));
kilohertz = linspace(-3, 3, 241);
spins = struct('R', bloch_rates(0.3, 0.4e-3), 'offset', 2*pi * 1e3 * kilohertz);
exact = bloch_simulate(seq, spins);
usual = rotate_then_decay(seq, spins);

% Cutting each step into pieces leaves the pulse as it is, and so the exact answer too.
pieces = 4 .^ (0:4);
errors = zeros(2, numel(pieces));
for k = 1:numel(pieces)
  cut = struct('dt', repelem(seq.dt / pieces(k), pieces(k)), 'rf', repelem(seq.rf, pieces(k)));
  errors(:, k) = [max(vecnorm(rotate_then_decay(cut, spins) - exact))
                  max(vecnorm(bloch_simulate(cut, spins) - exact))];
end
steps = numel(seq.dt) * pieces;
fprintf('Largest difference from the exact answer in 10 steps\n');
fprintf('  %5s %18s %15s\n', 'steps', 'rotate-then-decay', 'bloch_simulate');
fprintf('  %5d %18.1e %15.1e\n', [steps; errors]);

panel = new_picture(1, 2);
plot(panel(1), kilohertz, [vecnorm(exact(1:2, :)); vecnorm(usual(1:2, :))]);
legend(panel(1), {'exact', 'rotate-then-decay'}, 'box', 'off');
ylim(panel(1), [0, 0.8]);
title(panel(1), 'T_2 = 0.4 ms, 10 steps of 0.1 ms');
xlabel(panel(1), 'offset (kHz)');
ylabel(panel(1), '|M_{xy}| / M_0');
set(panel(2), 'xscale', 'log', 'yscale', 'log', 'colororderindex', 2);
plot(panel(2), steps, errors(1, :), 'o-', 'markersize', 4);
axis(panel(2), [7, 4000, 1e-4, 1e-1]);
title(panel(2), 'Rotate-then-decay is of first order');
xlabel(panel(2), 'steps');
ylabel(panel(2), 'largest error in M / M_0');
save_picture('short_t2_pulse');
