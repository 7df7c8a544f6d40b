% Fit T1, T2 and M0 to a noisy fingerprinting train: is the fit as precise as it can be?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% An inversion, then balanced TRs whose flip angle varies slowly and alternates in sign. The pulse
% is of 1 rad, so the factors on it are the flip angles. The receiver follows their sign.
TR = 10e-3;
n = 1:300;
flips = deg2rad(60 * sin(pi * n / 100).^2) .* (-1).^n;
tr = bloch_join(bloch_pulse('block', 1e-3, struct('flip', 1)), ...
                bloch_interval(4.5e-3, struct('samples', 1)), bloch_interval(4.5e-3));
seq = bloch_join(bloch_pulse('block', 1e-3, struct('flip', pi)), ...
                 bloch_repeat(tr, numel(n), struct('rf', flips)));

% Each column of p is a tissue's T1, T2 and M0. It is a group of its own, and so gets its own signal.
tissues = @(p) struct('R', bloch_rates(p(1, :), p(2, :)), 'M0', p(3, :), 'group', 1:size(p, 2));
% On resonance the signal is along -y. This gives a row for each sample, and a column for each group.
as_columns = @(signal) reshape(-imag(signal), numel(n), []);
% Pages 2, 1 and 5 of D are by 1/T1, 1/T2 and M0. This gives the slopes by the logarithms of p.
log_slopes = @(D, p) as_columns(D(:, :, :, [2, 1, 5])) .* [-1 / p(1), -1 / p(2), p(3)];

truth = [0.833; 0.083; 0.86];
noise = 0.02;
trials = 100;
[~, ~, signal, D] = bloch_sensitivity(seq, tissues(truth));
rng(1);
data = as_columns(signal) + noise * randn(numel(n), trials);

% The Cramer-Rao bound on the covariance is the inverse of the Fisher information.
slopes = log_slopes(D, truth);
covariance = noise^2 * inv(slopes' * slopes) .* (truth * truth');
bound = sqrt(diag(covariance));

% The whole dictionary is one call. Each trial starts from the entry that is most like its data.
[T1, T2] = meshgrid(logspace(-1, 0.5, 41), logspace(-2, -0.3, 41));
entries = [T1(:), T2(:), ones(numel(T1), 1)]';
[~, signal] = bloch_simulate(seq, tissues(entries), struct('record', 'none'));
dictionary = as_columns(signal);
lengths = sqrt(sum(dictionary.^2));
[overlap, best] = max((dictionary ./ lengths)' * data);
matches = [entries(1:2, best); overlap ./ lengths(best)];

% Gauss-Newton steps in the logarithms, which keep p positive. One call serves all the trials.
fits = matches;
for iteration = 1:6
  [~, ~, signal, D] = bloch_sensitivity(seq, tissues(fits));
  model = as_columns(signal);
  for k = 1:trials
    step = log_slopes(D(:, :, k, :), fits(:, k)) \ (data(:, k) - model(:, k));
    fits(:, k) = fits(:, k) .* exp(step);
  end
end

fprintf('%d trials of %d samples with noise of %g, and a dictionary of %d entries\n', trials, ...
        numel(n), noise, numel(T1));
fprintf('%17s %25s\n', '', 'root-mean-square error');
fprintf('  %-6s %8s %11s %8s %11s\n', '', 'true', 'dictionary', 'fit', 'Cramer-Rao');
names = {'T1 (s)', 'T2 (s)', 'M0'};
errors = sqrt([mean((matches - truth).^2, 2), mean((fits - truth).^2, 2)]);
for k = 1:3
  fprintf('  %-6s %8.4f %11.4f %8.4f %11.4f\n', names{k}, truth(k), errors(k, :), bound(k));
end

panel = new_picture(1, 2, 520, 400);
plot(panel(1), n * TR, data(:, end), 'o', 'markersize', 2, 'linewidth', 1);
plot(panel(1), n * TR, model(:, end));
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
legend(panel(2), {'fits', 'Cramér-Rao, 95%', 'truth'}, 'location', 'northeast', 'box', 'off');
xlim(panel(2), 1e3 * (truth(1) + bound(1) * [-4, 4]));
ylim(panel(2), 1e3 * (truth(2) + bound(2) * [-3.5, 5.5]));
xlabel(panel(2), 'T_1 (ms)');
ylabel(panel(2), 'T_2 (ms)');
save_picture('fingerprinting');
