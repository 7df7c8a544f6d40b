% Over which offsets and B1 does a hyperbolic secant pulse invert?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% The amplitude is a sech, and the frequency sweeps through the band as a tanh.
duration = 10e-3;
sweep = 1.7e3;
seq = bloch_pulse('sech', duration, struct('peak', 2*pi * 1000, 'tbw', sweep * duration));

% Each spin's b1 scales the peak of 1 kHz.
kilohertz = linspace(-1.5, 1.5, 151);
peaks = linspace(0, 1.5, 101);
[offset, b1] = meshgrid(2*pi * 1e3 * kilohertz, peaks);
spins = struct('R', bloch_rates(0.833, 0.083), 'offset', offset(:)', 'b1', b1(:)');
M = bloch_simulate(seq, spins);
Mz = reshape(M(3, :), size(offset));

on_resonance = Mz(:, (end + 1) / 2);
inverted = kilohertz(interp1(peaks, Mz, 1) < 0);
fprintf('Mz is under -0.9 on resonance from a peak of %.0f Hz\n', ...
        1e3 * peaks(find(on_resonance < -0.9, 1)));
fprintf('At a peak of 1 kHz, Mz is negative over %.2f kHz (the sweep covers %.2f kHz)\n', ...
        inverted(end) - inverted(1), 1e-3 * sweep);
fprintf('Relaxation during the pulse limits Mz to %.3f in grey matter\n', min(Mz(:)));

panel = new_picture(1, 2, 520, 400);
show_map(panel(1), kilohertz, peaks, Mz, [-1, 1], 'M_z / M_0');
title(panel(1), 'Hyperbolic secant, 10 ms');
xlabel(panel(1), 'offset (kHz)');
ylabel(panel(1), 'peak B_1 (kHz)');
plot(panel(2), kilohertz, interp1(peaks, Mz, [0.25, 0.5, 1]));
legend(panel(2), {'0.25 kHz', '0.5 kHz', '1 kHz'}, 'location', 'north', 'box', 'off');
title(panel(2), 'At three values of peak B_1');
ylim(panel(2), [-1.05, 1.05]);
xlabel(panel(2), 'offset (kHz)');
ylabel(panel(2), 'M_z / M_0');
save_picture('adiabatic_inversion');
