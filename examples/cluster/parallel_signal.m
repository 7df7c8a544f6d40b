% The signal of a Pulseq file from a phantom that is divided among processes.
%
% Spins do not interact, so the signal of the phantom is the sum of the signals of its parts.
% Octave divides it with parcellfun, since its parfor runs in one process. MATLAB uses parfor, with
% a pool of processes, such as parpool('local'): a pool of threads may refuse MEX functions.

% The compact form stores each pulse once, so little has to be sent to each process.
file = fullfile(fileparts(mfilename('fullpath')), 'projection.seq');
[seq, info] = bloch_read_pulseq(file, struct('compact', true));

% A uniform disc of radius 0.1 m, as in signal.c. Each spin is a voxel, with its share of the area.
count = 100000;
index = 0:count - 1;
place = 0.1 * sqrt((index + 0.5) / count) .* exp(2.399963229728653i * index);
position = [real(place); imag(place); zeros(1, count)];

processes = 2;
edge = 0.1 * sqrt(pi / count);
spins_at = @(places) struct('R', bloch_rates(1, 0.08), 'position', places, 'M0', 1 / count, ...
                            'size', [edge; edge; 5e-3], 'R2prime', 2.5);
places = mat2cell(position, 3, diff(round(linspace(0, count, processes + 1))));
shares = cellfun(spins_at, places, 'UniformOutput', false);

% The processes fill the cores already, so each keeps to one thread.
opts = struct('record', 'none', 'threads', 1);
if exist('OCTAVE_VERSION', 'builtin')
  pkg load parallel
  parts = parcellfun(processes, @(share) nthargout(2, @bloch_simulate, seq, share, opts), shares, ...
                     'UniformOutput', false);
else
  parts = cell(size(shares));
  parfor k = 1:processes
    [~, part] = bloch_simulate(seq, shares{k}, opts);
    parts{k} = part;
  end
end
signal = sum(vertcat(parts{:}), 1);

[~, undivided] = bloch_simulate(seq, spins_at(position), opts);
[peak, sample] = max(abs(signal));
fprintf('%d spins in %d processes: the echo is %.4f at %.2f ms\n', ...
        count, processes, peak, 1e3 * info.adc_times(sample));
fprintf('largest difference from one process: %.1e\n', max(abs(signal - undivided)));
