% R1rho from the exact root: where does the textbook formula fail?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

T1 = 1;
T2 = 1e-3;
R = bloch_rates(T1, T2);

% Lock strengths and offsets are in Hz. R1rho is the rate of the slowest real root.
rate = @(w) [1, 0, 0] * getfield(bloch_damping(w, R), 'rates');
exact = @(lock, offset) reshape(rate(2*pi * [lock(:), 0 * lock(:), offset(:)]'), size(lock));
textbook = @(lock, offset) (offset.^2 / T1 + lock.^2 / T2) ./ (offset.^2 + lock.^2);

fprintf('R1rho (1/s) for T1 = %g s, T2 = %g ms, so that 1/(2 pi T2) = %.0f Hz\n', T1, 1e3 * T2, ...
        1 / (2*pi * T2));
fprintf('  %9s %11s %9s %9s\n', 'lock (Hz)', 'offset (Hz)', 'exact', 'textbook');
for field = [2000, 500, 100, 50, 20; 1000, 500, 100, 50, 50]
  fprintf('  %9.0f %11.0f %9.2f %9.2f\n', field, exact(field(1), field(2)), ...
          textbook(field(1), field(2)));
end
fprintf('The formula needs an effective field well above 1/(2 pi T2).\n');

panel = new_picture(1, 2, 520, 400);
[offset, lock] = meshgrid([50, 200, 1000], logspace(1, 3.5, 300));
curves = plot(panel(1), lock, exact(lock, offset));
set(panel(1), 'colororderindex', 1);
plot(panel(1), lock, textbook(lock, offset), '--', 'linewidth', 1.5);
legend(panel(1), curves, {'50 Hz off', '200 Hz off', '1 kHz off'}, 'location', 'northwest', ...
       'box', 'off');
set(panel(1), 'xscale', 'log', 'xlim', lock([1, end]), 'ylim', [0, 1250], 'ytick', 0:200:1000);
title(panel(1), 'Exact (solid) and textbook (dashed)');
xlabel(panel(1), 'spin-lock strength (Hz)');
ylabel(panel(1), 'R_{1\rho} (1/s)');

hertz = 2:2:500;
[lock, offset] = meshgrid(hertz);
ratio = exact(lock, offset) ./ textbook(lock, offset);
show_map(panel(2), hertz, hertz, ratio, [0, 1], 'exact / textbook');
title(panel(2), 'T_1 = 1 s, T_2 = 1 ms');
xlabel(panel(2), 'spin-lock strength (Hz)');
ylabel(panel(2), 'offset (Hz)');
save_picture('r1rho');
