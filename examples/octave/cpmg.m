% Why does a CPMG train survive imperfect refocusing pulses, when Carr and Purcell's does not?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

T2 = 0.083;
spacing = 10e-3;
pulse = 100e-6;
echoes = 24;

% The crushers beside each refocusing pulse wind the spins of a 1 mm voxel through one whole turn.
z = ((1:256) - 128.5) / 256 * 1e-3;
crusher = struct('area', [0; 0; 2*pi / 1e-3]);
spins = struct('R', bloch_rates(0.833, T2), 'position', [0; 0; 1] * z);

% The excitation is about y, and leaves M along x. CPMG refocuses about x, and Carr-Purcell about y.
excite = bloch_pulse('block', 0, struct('flip', pi/2, 'phase', pi/2));
crush = bloch_interval((spacing - pulse) / 2, crusher);
sample = bloch_interval(0, struct('samples', 1));
trains = struct('name', {'CPMG, 180°', 'CPMG, 150°', 'Carr-Purcell, 150°'}, ...
                'flip', {pi, 5/6 * pi, 5/6 * pi}, 'phase', {0, 0, pi/2});

new_picture(1, 1, 640, 420);
t = spacing * (1:echoes);
plot(1e3 * [0, t], exp(-[0, t] / T2), 'k--', 'linewidth', 1);
fprintf('Echoes of a tissue with T2 = %.0f ms, and the T2 of an exponential fit\n', 1e3 * T2);
fprintf('  %7s %7s %7s\n', 'echo 2', 'echo 6', 'T2 (ms)');
for train = trains
  refocus = bloch_pulse('block', pulse, struct('flip', train.flip, 'phase', train.phase));
  seq = bloch_join(excite, bloch_repeat(bloch_join(crush, refocus, crush, sample), echoes));
  [~, signal] = bloch_simulate(seq, spins);
  amplitude = abs(signal) / numel(z);
  fitted = fminsearch(@(p) sum((p(1) * exp(-t / p(2)) - amplitude).^2), [1, T2]);
  fprintf('  %7.4f %7.4f %7.1f  %s\n', amplitude([2, 6]), 1e3 * fitted(2), train.name);
  plot(1e3 * t, amplitude, 'o-', 'markersize', 3, 'linewidth', 1.5);
end
legend([{'exp(-t / T_2)'}, {trains.name}], 'box', 'off');
xlabel('time (ms)');
ylabel('echo amplitude / M_0');
save_picture('cpmg');
