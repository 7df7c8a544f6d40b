% The signal of a Pulseq file from a phantom that parcellfun divides among processes.
%
% Spins do not interact, so the signal of the phantom is the sum of the signals of its parts.

pkg load parallel

% The compact form stores each pulse once, so little has to be sent to each process.
file = fullfile(fileparts(mfilename('fullpath')), 'projection.seq');
[seq, info] = bloch_read_pulseq(file, struct('compact', true));

% A uniform disc of radius 0.1 m, as in signal.c.
count = 100000;
index = 0:count - 1;
place = 0.1 * sqrt((index + 0.5) / count) .* exp(2.399963229728653i * index);
position = [real(place); imag(place); zeros(1, count)];

processes = 2;
shares = mat2cell(position, 3, diff(round(linspace(0, count, processes + 1))));

% The processes fill the cores already, so each keeps to one thread.
R = bloch_rates(1, 0.08);
opts = struct('record', 'none', 'threads', 1);
signal_of = @(share) nthargout(2, @bloch_simulate, seq, ...
                               struct('R', R, 'position', share, 'M0', 1 / count), opts);
parts = parcellfun(processes, signal_of, shares, 'UniformOutput', false);
signal = sum(vertcat(parts{:}), 1);

[peak, sample] = max(abs(signal));
fprintf('%d spins in %d processes: the echo is %.4f at %.2f ms\n', ...
        count, processes, peak, 1e3 * info.adc_times(sample));
fprintf('largest difference from one process: %.1e\n', max(abs(signal - signal_of(position))));
