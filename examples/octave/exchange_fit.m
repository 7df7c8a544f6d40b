% Fit an exchange rate and a fraction to noisy Z-spectra: is the fit as precise as it can be?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

gamma = 267.5153;  % rad/s for 1 uT, and so also for 1 ppm of 1 T
ppm = 7 * gamma;

% One power hardly tells a faster pool from a larger one, so there are three. Each measurement is a
% spin, whose b1 is its power in uT.
[x, b1] = ndgrid(1:0.1:4, [0.75, 1.5, 3]);
saturation = struct('dt', 3, 'rf', gamma);
solute = @(p) struct('k', p(1), 'fraction', p(2), 'R', bloch_rates(1, 0.03), 'offset', 2.5 * ppm);
sample = @(p) struct('R', bloch_rates(2, 0.2), 'offset', -x(:)' * ppm, 'b1', b1(:)', ...
                     'pools', solute(p));

% Row 3 is Mz of water. Columns 9 and 10 of J are by k and the fraction of pool 2. This gives the
% slopes by their logarithms.
water = struct('rows', 3);
log_slopes = @(J, p) reshape(J(1, 9:10, :), 2, [])' .* p';

truth = [600; 8e-4];
noise = 0.01;
trials = 100;
[M, J] = bloch_sensitivity(saturation, sample(truth), water);
rng(1);
data = M(3, :)' + noise * randn(numel(x), trials);

% The Cramer-Rao bound on the covariance is the inverse of the Fisher information.
slopes = log_slopes(J, truth);
covariance = noise^2 * inv(slopes' * slopes) .* (truth * truth');
bound = sqrt(diag(covariance));

% Gauss-Newton steps in the logarithms, which keep p positive, from a poor guess.
fits = zeros(2, trials);
for trial = 1:trials
  p = [200; 2e-3];
  for iteration = 1:8
    [M, J] = bloch_sensitivity(saturation, sample(p), water);
    p = p .* exp(log_slopes(J, p) \ (data(:, trial) - M(3, :)'));
  end
  fits(:, trial) = p;
end

fprintf('%d trials of %d measurements with noise of %g\n', trials, numel(x), noise);
fprintf('  %-10s %9s %9s %10s %11s\n', '', 'true', 'mean fit', 'rms error', 'Cramer-Rao');
names = {'k (1/s)', 'fraction'};
errors = sqrt(mean((fits - truth).^2, 2));
for k = 1:2
  fprintf('  %-10s %9.3g %9.3g %10.2g %11.2g\n', names{k}, truth(k), mean(fits(k, :)), errors(k), ...
          bound(k));
end

panel = new_picture(1, 2, 520, 400);
plot(panel(1), x, reshape(M(3, :), size(x)));
plot(panel(1), x(:), data(:, end), 'ko', 'markersize', 2, 'linewidth', 1);
legend(panel(1), {'0.75 µT', '1.5 µT', '3 µT'}, 'location', 'southwest', 'box', 'off');
set(panel(1), 'xdir', 'reverse');
xlabel(panel(1), 'offset of the RF (ppm)');
ylabel(panel(1), 'Z, measured and fitted');
% In two dimensions, 95% of a normal distribution lies within this many standard deviations.
radius = sqrt(-2 * log(0.05));
around = linspace(0, 2*pi, 100);
ellipse = truth + radius * chol(covariance)' * [cos(around); sin(around)];
plot(panel(2), fits(1, :), 1e3 * fits(2, :), 'o', 'markersize', 3, 'linewidth', 1);
plot(panel(2), ellipse(1, :), 1e3 * ellipse(2, :));
plot(panel(2), truth(1), 1e3 * truth(2), 'k+', 'markersize', 10);
legend(panel(2), {'fits', 'Cramér-Rao, 95%', 'truth'}, 'location', 'northeast', 'box', 'off');
xlim(panel(2), truth(1) + bound(1) * [-4, 4]);
ylim(panel(2), 1e3 * (truth(2) + bound(2) * [-3.5, 5.5]));
xlabel(panel(2), 'k (1/s)');
ylabel(panel(2), 'fraction × 1000');
save_picture('exchange_fit');
