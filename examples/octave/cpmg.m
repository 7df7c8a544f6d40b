% Why does a CPMG train survive imperfect refocusing pulses, when Carr and Purcell's does not?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

T2 = 0.083;
spacing = 10e-3;
pulse = 100e-6;
echoes = 24;

% Offsets that cover one whole turn in half an echo spacing stand for ideal crusher gradients.
crushed = ((1:256) - 128.5) / 256 * 2*pi / (spacing / 2);
spins = struct('R', bloch_rates(0.833, T2), 'offset', crushed, 'M', [1; 0; 0]);

% One echo period, played again and again. M starts along x.
seq.dt = [(spacing - pulse) / 2, pulse, (spacing - pulse) / 2];
seq.adc = [0, 0, 1];
trains = struct('name', {'CPMG, 180°', 'CPMG, 150°', 'Carr-Purcell, 150°'}, ...
                'flip', {pi, 5/6 * pi, 5/6 * pi}, 'axis', {1, 1, 1i});

new_picture(1, 1, 640, 420);
t = spacing * (1:echoes);
plot(1e3 * [0, t], exp(-[0, t] / T2), 'k--', 'linewidth', 1);
printf('Echoes of a tissue with T2 = %.0f ms, and the T2 of an exponential fit\n', 1e3 * T2);
printf('  %7s %7s %7s\n', 'echo 2', 'echo 6', 'T2 (ms)');
for train = trains
  seq.rf = [0, train.axis * train.flip / pulse, 0];
  [~, signal] = bloch_simulate(seq, spins, struct('repeats', echoes));
  amplitude = abs(signal) / numel(crushed);
  fitted = fminsearch(@(p) sumsq(p(1) * exp(-t / p(2)) - amplitude), [1, T2]);
  printf('  %7.4f %7.4f %7.1f  %s\n', amplitude([2, 6]), 1e3 * fitted(2), train.name);
  plot(1e3 * t, amplitude, 'o-', 'markersize', 3, 'linewidth', 1.5);
end
legend([{'exp(-t / T_2)'}, {trains.name}], 'box', 'off');
xlabel('time (ms)');
ylabel('echo amplitude / M_0');
save_picture('cpmg');
