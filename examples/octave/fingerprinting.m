% Fit T1, T2 and M0 to a noisy fingerprinting train: is the fit as precise as it can be?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% An inversion, then balanced TRs whose flip angle varies slowly and alternates in sign.
TR = 10e-3;
pulse = 1e-3;
n = 1:300;
flips = deg2rad(60 * sin(pi * n / 100).^2) .* (-1).^n;
seq.dt = [pulse, repmat([pulse, (TR - pulse) / 2, (TR - pulse) / 2], size(n))];
seq.rf = [pi, kron(flips, [1, 0, 0])] / pulse;
seq.adc = [0, repmat([0, 1, 0], size(n))];

% On resonance the signal is My. Fitting the logarithms of T1, T2 and M0 keeps them positive.
function [misfit, slopes] = residual(logarithms, seq, data)
  p = exp(logarithms);
  spin = struct('R', bloch_rates(p(1), p(2)), 'M0', p(3));
  [M, J] = bloch_sensitivity(seq, spin, struct('record', 'adc'));
  misfit = M(2, :)' - data;
  % Columns 2, 1 and 5 of J are by 1/T1, 1/T2 and M0.
  slopes = squeeze(J(2, [2, 1, 5], 1, :))' .* [-1 / p(1), -1 / p(2), p(3)];
end

truth = [0.833; 0.083; 0.86];
noise = 0.02;
[clean, slopes] = residual(log(truth), seq, 0);

% The Cramer-Rao bound on the covariance is the inverse of the Fisher information.
covariance = noise^2 * inv(slopes' * slopes) .* (truth * truth');
bound = sqrt(diag(covariance));

randn('state', 1);
trials = 100;
fits = zeros(3, trials);
options = optimset('Jacobian', 'on');
for k = 1:trials
  data = clean + noise * randn(size(clean));
  fits(:, k) = exp(fsolve(@(x) residual(x, seq, data), log([1.5; 0.05; 1]), options));
end

printf('%d fits, each to %d samples with noise of %g\n', trials, numel(n), noise);
printf('  %-6s %8s %9s %9s %11s\n', '', 'true', 'mean fit', 'spread', 'Cramer-Rao');
names = {'T1 (s)', 'T2 (s)', 'M0'};
for k = 1:3
  printf('  %-6s %8.4f %9.4f %9.4f %11.4f\n', names{k}, truth(k), mean(fits(k, :)), ...
         std(fits(k, :)), bound(k));
end

panel = new_picture(1, 2, 520, 400);
upright = -(-1).^n';
plot(panel(1), n * TR, upright .* data, 'o', 'markersize', 2, 'linewidth', 1);
plot(panel(1), n * TR, upright .* residual(log(fits(:, end)), seq, 0));
legend(panel(1), {'noisy samples', 'fit'}, 'location', 'southeast', 'box', 'off');
xlabel(panel(1), 'time (s)');
ylabel(panel(1), 'signal');
% In two dimensions, 95% of a normal distribution lies within this many standard deviations.
radius = sqrt(-2 * log(0.05));
around = linspace(0, 2*pi, 100);
ellipse = truth(1:2) + radius * chol(covariance(1:2, 1:2))' * [cos(around); sin(around)];
plot(panel(2), 1e3 * fits(1, :), 1e3 * fits(2, :), 'o', 'markersize', 3, 'linewidth', 1);
plot(panel(2), 1e3 * ellipse(1, :), 1e3 * ellipse(2, :));
plot(panel(2), 1e3 * truth(1), 1e3 * truth(2), 'k+', 'markersize', 10);
legend(panel(2), {'fits', 'Cramér-Rao, 95%', 'truth'}, 'location', 'northwest', 'box', 'off');
axis(panel(2), 1e3 * (truth(1:2) + bound(1:2) .* [-4, 4; -3.5, 5.5])'(:)');
xlabel(panel(2), 'T_1 (ms)');
ylabel(panel(2), 'T_2 (ms)');
save_picture('fingerprinting');
