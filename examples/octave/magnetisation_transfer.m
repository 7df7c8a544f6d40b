% How much signal does magnetisation transfer (MT) take from a spoiled gradient echo, and how much
% does that depend on the semisolid's line?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

water = struct('R', bloch_rates(1, 0.07));
semisolid = struct('fraction', 0.15, 'R', bloch_rates(1, 11e-6), 'k', 25);

% A TR of 30 ms: an MT pulse off resonance, a spoiler, 6 degrees of excitation, and the echo.
mt_pulse = @(flip, hertz) bloch_pulse('gauss', 10e-3, struct('flip', flip, 'frequency', 2*pi * hertz));
rest = bloch_join(bloch_interval(2e-3, struct('spoil', true)), ...
                  bloch_pulse('block', 1e-3, struct('flip', deg2rad(6))), ...
                  bloch_interval(3e-3, struct('samples', 1)), ...
                  bloch_interval(14e-3, struct('spoil', true)));
steady = struct('steady', true);

offsets = logspace(2.5, 5, 51);
lines = {'super-lorentzian', 'gaussian', 'lorentzian', 'none'};
new_picture(1, 1, 640, 420);
fprintf('MT ratio (%%) of a spoiled gradient echo, with an MT pulse of 600 degrees\n');
fprintf('  %-18s %7s %7s %7s\n', 'line', '1 kHz', '10 kHz', '100 kHz');
for k = 1:numel(lines)
  spins = water;
  if k < numel(lines)
    semisolid.line = lines{k};
    spins.pools = semisolid;
  end
  [~, reference] = bloch_simulate(bloch_join(bloch_interval(10e-3), rest), spins, steady);
  ratio = zeros(size(offsets));
  for i = 1:numel(offsets)
    [~, signal] = bloch_simulate(bloch_join(mt_pulse(deg2rad(600), offsets(i)), rest), spins, steady);
    ratio(i) = 1 - abs(signal / reference);
  end
  fprintf('  %-18s %7.1f %7.1f %7.1f\n', lines{k}, 100 * ratio([11, 31, 51]));
  plot(offsets / 1e3, 100 * ratio);
end
set(gca(), 'xscale', 'log');
xlim([0.3, 100]);
legend({'super-Lorentzian', 'Gaussian', 'Lorentzian', 'water alone'}, 'box', 'off');
xlabel('offset of the MT pulse (kHz)');
ylabel('MT ratio (%)');
save_picture('magnetisation_transfer');
