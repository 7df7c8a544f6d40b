% Design a pulse that inverts a 20 kHz band despite 10% of error in B1
%
% In MATLAB, fminunc needs the Optimization Toolbox.

here = fileparts(mfilename('fullpath'));
addpath(fullfile(here, 'pictures'), fullfile(here, 'helpers'));

% The amplitude stays at its limit, and the optimiser chooses each step's phase.
amplitude = 2*pi * 10e3;
duration = 360e-6;
steps = 60;
band = 2*pi * 10e3;
goal = -0.99;
pulse = @(phase) struct('dt', duration / steps, 'rf', amplitude * exp(1i * phase(:)'));

design = spin_grid(band * linspace(-1, 1, 31), [0.9, 1, 1.1]);
sweep = 5*pi * linspace(-1, 1, steps)'.^2;
[phase, ~, ~, report] = fminunc(@(phase) inversion_cost(pulse(phase), design), sweep, ...
                                optimset('GradObj', 'on', 'MaxIter', 300, 'TolFun', 1e-9));
seq = pulse(phase);

% Judge the pulses on a finer grid than the optimiser saw.
fine = spin_grid(band * linspace(-1, 1, 201), linspace(0.9, 1.1, 21));
worst = @(seq) max([0, 0, 1] * bloch_simulate(seq, fine));
plain = struct('dt', pi / amplitude, 'rf', amplitude);
fprintf('Highest Mz within 10 kHz of resonance and 10%% of the nominal B1 (goal: %g)\n', goal);
fprintf('  plain 180 degree pulse   %7.4f\n', worst(plain));
fprintf('  starting frequency sweep %7.4f\n', worst(pulse(sweep)));
fprintf('  after %3d iterations     %7.4f\n', report.iterations, worst(seq));
assert(worst(seq) <= goal, 'The design misses its goal.');

panel = new_picture(2, 2, 520, 370);
kilohertz = linspace(-15, 15, 181);
gains = linspace(0.7, 1.3, 91);
wide = spin_grid(2*pi * 1e3 * kilohertz, gains);
pulses = {pulse(sweep), seq};
titles = {'Before', 'After'};
for k = 1:2
  M = bloch_simulate(pulses{k}, wide);
  Mz = reshape(M(3, :), numel(gains), []);
  show_map(panel(1, k), kilohertz, gains, log10(1 + Mz), [-3, 0], 'log_{10} (1 + M_z / M_0)');
  plot(panel(1, k), 10 * [-1, 1, 1, -1, -1], [0.9, 0.9, 1.1, 1.1, 0.9], 'w');
  title(panel(1, k), titles{k});
  xlabel(panel(1, k), 'offset (kHz)');
  ylabel(panel(1, k), 'B_1 / nominal');

  stairs(panel(2, 1), 1e6 * duration * (0:steps) / steps, ...
         rad2deg(unwrap(angle(pulses{k}.rf([1:end, end])))), 'linewidth', 2);
  plot(panel(2, 2), kilohertz, max(Mz(abs(gains - 1) < 0.101, :)));
end
legend(panel(2, 1), {'before', 'after'}, 'location', 'north', 'box', 'off');
xlim(panel(2, 1), [0, 1e6 * duration]);
xlabel(panel(2, 1), 'time (µs)');
ylabel(panel(2, 1), 'RF phase (degrees)');
legend(panel(2, 2), {'before', 'after'}, 'location', 'north', 'box', 'off');
ylim(panel(2, 2), [-1.03, -0.2]);
xlabel(panel(2, 2), 'offset (kHz)');
ylabel(panel(2, 2), 'highest M_z / M_0 within 10% of B_1');
save_picture('broadband_inversion');
