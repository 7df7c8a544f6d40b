% CPMG relaxation dispersion: for which exchange rates does the fast-exchange formula hold?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% Two states, of which the minor has the population pB and is 200 Hz away.
R2 = 10;
pB = 0.04;
shift = 2*pi * 200;
R = [R2; R2; 1];
kex = [300, 1500, 8000];
% The fraction is relative to the major state, and k leaves the minor one. There is a spin for each
% rate, and each starts along x.
minor = struct('fraction', pB / (1 - pB), 'R', R, 'offset', shift, 'k', kex * (1 - pB));
spins = struct('R', R, 'M0', 1 - pB, 'M', [1 - pB; 0; 0; pB; 0; 0], 'pools', minor);

% The train always lasts 40 ms. More echoes leave the states less time to dephase between pulses.
duration = 40e-3;
echoes = 2:2:80;
rate = zeros(numel(echoes), numel(kex));
for i = 1:numel(echoes)
  wait = bloch_interval(duration / echoes(i) / 2);
  period = bloch_join(wait, bloch_pulse('block', 0, struct('flip', pi)), wait);
  M = bloch_simulate(period, spins, struct('repeats', echoes(i)));
  rate(i, :) = -log(M(1, :) / (1 - pB)) / duration;
end

% Luz and Meiboom's formula, for kex far above the shift.
nu = echoes' / (2 * duration);
formula = R2 + pB * (1 - pB) * shift^2 ./ kex .* (1 - 4 * nu ./ kex .* tanh(kex ./ (4 * nu)));

fprintf('Effective R2 (1/s) of a state with R2 = %g /s, exact and by Luz and Meiboom\n', R2);
fprintf('  %9s %17s %17s\n', '', 'at 25 Hz', 'at 1000 Hz');
fprintf('  %9s %8s %8s %8s %8s\n', 'kex (1/s)', 'exact', 'formula', 'exact', 'formula');
fprintf('  %9d %8.2f %8.2f %8.2f %8.2f\n', [kex; rate(1, :); formula(1, :); rate(end, :); formula(end, :)]);

new_picture(1, 1, 640, 420);
plot(nu, rate, 'o-', 'markersize', 3, 'linewidth', 1.5);
plot(nu, formula, 'k--', 'linewidth', 1);
ylim([0, 60]);
legend({'k_{ex} = 300 /s', 'k_{ex} = 1500 /s', 'k_{ex} = 8000 /s', 'fast-exchange formula'}, 'box', 'off');
xlabel('CPMG frequency (Hz)');
ylabel('effective R_2 (1/s)');
save_picture('relaxation_dispersion');
