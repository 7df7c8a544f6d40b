% How wrong are T1 and T2 from a fingerprinting dictionary that leaves out the slice profile?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% An inversion, then TRs of 10 ms with a spoiler of four turns across the slice. Each pulse is of
% 1 rad, so the factors on it are the flip angles.
thickness = 5e-3;
n = 1:200;
flips = deg2rad(5 + 55 * sin(pi * n / 100).^2);
rest = bloch_join(bloch_interval(1e-3, struct('samples', 1)), ...
                  bloch_interval(6e-3, struct('area', [0; 0; 8*pi / thickness])));
train = @(pulse) bloch_join(bloch_pulse('block', 0, struct('flip', pi)), bloch_interval(20e-3), ...
                            bloch_repeat(bloch_join(pulse, rest), numel(n), struct('rf', flips)));
shaped = train(bloch_pulse('sinc', 2e-3, struct('flip', 1, 'tbw', 2, 'thickness', thickness, ...
                                                'rewind', 1e-3)));
instant = train(bloch_join(bloch_interval(1e-3), bloch_pulse('block', 0, struct('flip', 1)), ...
                           bloch_interval(2e-3)));

% Each entry is a column of tissue, twice as long as the slice is thick, with a signal of its own.
tissues = @(T1, T2) struct('R', bloch_rates(T1(:), T2(:)), 'size', [0; 0; 2 * thickness], ...
                           'group', 1:numel(T1));
unit = @(signal) squeeze(signal) ./ sqrt(mean(abs(squeeze(signal)).^2));

names = {'white matter', 'grey matter'};
truth = [0.5, 0.833; 0.07, 0.083];
[~, signal] = bloch_simulate(shaped, tissues(truth(1, :), truth(2, :)));
measured = unit(signal);

[T1, T2] = meshgrid(0.3:0.02:1.1, 0.03:0.004:0.15);
kinds = {'with the profile', 'without it'};
sequences = {shaped, instant};
matches = zeros(numel(n), 2);
for d = 1:2
  [~, signal] = bloch_simulate(sequences{d}, tissues(T1, T2), struct('record', 'none'));
  dictionary = unit(signal);
  [~, best] = max(abs(dictionary' * measured));
  matches(:, d) = dictionary(:, best(2));
  fprintf('%d entries, %s:\n', numel(T1), kinds{d});
  for t = 1:2
    fprintf('  %-12s T1 %4.0f ms for %3.0f, T2 %3.0f ms for %2.0f\n', names{t}, ...
            1e3 * [T1(best(t)), truth(1, t), T2(best(t)), truth(2, t)]);
  end
end

panel = new_picture(1, 1, 700, 400);
plot(panel, n, -imag(matches));
plot(panel, n(1:4:end), -imag(measured(1:4:end, 2)), 'ko', 'markersize', 3, 'linewidth', 1);
legend(panel, {'best entry with the profile', 'best entry without it', 'grey matter'}, ...
       'location', 'southeast', 'box', 'off');
xlabel(panel, 'pulse');
ylabel(panel, 'signal over its RMS');
save_picture('dictionary_profile');
