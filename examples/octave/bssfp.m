% Where are the dark bands of balanced SSFP, and does the textbook formula hold?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

T1 = 0.833;
T2 = 0.083;
TR = 5e-3;
hertz = linspace(-300, 300, 601);
spins = struct('R', bloch_rates(T1, T2), 'offset', 2*pi * hertz);

% The formula, at TE = TR/2, for instant pulses whose sign alternates.
E1 = exp(-TR / T1);
E2 = exp(-TR / T2);
phi = 2*pi * hertz * TR + pi;
formula = @(flip) sqrt(E2) * (1 - E1) * sin(flip) * abs(1 - E2 * exp(1i * phi)) ./ ...
  ((1 - E1 * cos(flip)) * (1 - E2 * cos(phi)) - E2 * (E1 - cos(flip)) * (E2 - cos(phi)));

panel = new_picture(1, 2);
flips = [10, 30, 60];
pulses = [0, 1e-3];
titles = {'Instant pulses', 'Pulses of 1 ms'};
fprintf('Largest difference from the formula, as a fraction of M0\n');
fprintf('  %10s %12s %12s\n', 'flip (deg)', 'instant', '1 ms pulse');
for flip = deg2rad(flips)
  difference = zeros(size(pulses));
  for k = 1:2
    % The pulse's sign alternates, so one period is two TRs. opts.steady solves for the state that
    % it repeats.
    wait = (TR - pulses(k)) / 2;
    tr = bloch_join(bloch_pulse('block', pulses(k), struct('flip', flip)), ...
                    bloch_interval(wait, struct('samples', 1)), bloch_interval(wait));
    seq = bloch_repeat(tr, 2, struct('rf', [1, -1]));
    M = bloch_simulate(seq, spins, struct('steady', true, 'record', 'adc'));
    echo_size = hypot(M(1, :, 1), M(2, :, 1));
    difference(k) = max(abs(echo_size - formula(flip)));
    plot(panel(k), hertz, echo_size, 'displayname', sprintf('%.0f°', rad2deg(flip)));
  end
  fprintf('  %10.0f %12.1e %12.1e\n', rad2deg(flip), difference);
end

for k = 1:2
  curves = flipud(get(panel(k), 'children'));
  expected = cell2mat(arrayfun(formula, deg2rad(flips'), 'UniformOutput', false));
  dashes = plot(panel(k), hertz, expected, 'k--', 'linewidth', 1);
  legend(panel(k), [curves; dashes(1)], [get(curves, 'displayname'); {'formula'}], ...
         'location', 'north', 'orientation', 'horizontal', 'box', 'off');
  ylim(panel(k), [0, 0.22]);
  title(panel(k), titles{k});
  xlabel(panel(k), 'offset (Hz)');
  ylabel(panel(k), '|M_{xy}| / M_0 at the echo');
end
save_picture('bssfp');
