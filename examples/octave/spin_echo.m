% How does a spin echo undo the dephasing of spins off resonance?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

TE = 40e-3;
T2 = 0.083;
excite = bloch_pulse('block', 0, struct('flip', pi/2));
refocus = bloch_pulse('block', 0, struct('flip', pi, 'phase', pi/2));
listen = @(duration) bloch_interval(duration, struct('samples', round(duration / 1e-4)));
seq = bloch_join(excite, listen(TE / 2), refocus, listen(TE));

% Isochromats across a Gaussian line, whose standard deviation is 40 Hz.
hertz = linspace(-160, 160, 161);
density = exp(-(hertz / 40).^2 / 2);
spins = struct('R', bloch_rates(0.833, T2), 'offset', 2*pi * hertz, 'M0', density / sum(density));
[~, signal] = bloch_simulate(seq, spins);

t = cumsum(seq.dt);
t = t(seq.adc == 1);
[~, at_echo] = min(abs(t - TE));
fprintf('Signal just before the refocusing pulse: %.4f\n', abs(signal(round(at_echo / 2))));
fprintf('Signal at TE = %.0f ms: %.4f, and exp(-TE/T2) = %.4f\n', 1e3 * TE, ...
        abs(signal(at_echo)), exp(-TE / T2));

new_picture(1, 1, 640, 400);
plot(1e3 * t, abs(signal));
plot(1e3 * t, exp(-t / T2), 'k--', 'linewidth', 1);
legend({'signal', 'exp(-t / T_2)'}, 'box', 'off');
title('90° at 0 ms, 180° at 20 ms');
xlim([0, 1.5e3 * TE]);
xlabel('time (ms)');
ylabel('|signal| / M_0');
save_picture('spin_echo');
