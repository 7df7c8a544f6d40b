% Design a selective inversion, and write it for a spectrometer. Does the file play the same pulse?
%
% The suffix chooses the format, so this writes for Siemens:
%   shape_file = 'invert.pta'; shape_design

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));
if ~exist('shape_file', 'var')
  shape_file = 'designed.inv';
end

% In 4 ms, invert the offsets within 600 Hz, and leave those beyond 1200 Hz alone.
duration = 4e-3;
steps = 100;
hertz = [-4000:50:-1200, -600:25:600, 1200:50:4000];
spins = struct('R', bloch_rates(1, 0.1), 'offset', 2*pi * hertz);
target = [0; 0; 1] * (1 - 2 * (abs(hertz) <= 600));

% Gradient descent with momentum, from a Gaussian pulse of 180 degrees.
seq = bloch_pulse(exp(-linspace(-6, 6, steps) .^ 2), duration, struct('flip', pi));
velocity = 0;
for iteration = 1:400
  [~, slope] = bloch_gradient(seq, spins, target);
  velocity = 0.9 * velocity - 5e4 * slope.rf;
  seq.rf = seq.rf + velocity;
end

% A file holds only the shape. The console is told the duration and the peak, and so is bloch_pulse.
peak = max(abs(seq.rf));
header = struct('COMMENT', 'Inverts 1.2 kHz in 4 ms');
bloch_write_shape(shape_file, seq.rf, struct('header', header));
[shape, info] = bloch_read_shape(shape_file);
played = bloch_pulse(shape, duration, struct('peak', peak, 'weights', info.weights));

hertz = -3000:20:3000;
spins.offset = 2*pi * hertz;
designed = bloch_simulate(seq, spins);
from_file = bloch_simulate(played, spins);
fprintf('Wrote %d points to %s (%s): play them in %g ms, with a peak of %.0f Hz\n', ...
        numel(shape), shape_file, info.format, 1000 * duration, peak / (2*pi));
fprintf('Within 600 Hz, Mz is at most %.3f\n', max(from_file(3, abs(hertz) <= 600)));
fprintf('The file changes M by at most %.0e\n', max(abs(from_file(:) - designed(:))));

panel = new_picture(1, 2);
stairs(panel(1), 1000 * duration * (0:steps) / steps, real(seq.rf([1:end, end])) / (2*pi), ...
       'linewidth', 2);
xlabel(panel(1), 'time (ms)');
ylabel(panel(1), 'RF along x (Hz)');
title(panel(1), 'The designed pulse');
plot(panel(2), hertz / 1000, designed(3, :));
plot(panel(2), hertz(1:4:end) / 1000, from_file(3, 1:4:end), 'o', 'markersize', 4, 'linewidth', 1);
axis(panel(2), [-3, 3, -1.1, 1.1]);
xlabel(panel(2), 'offset (kHz)');
ylabel(panel(2), 'Mz / M0');
legend(panel(2), {'designed', 'read back'}, 'location', 'southeast', 'box', 'off');
title(panel(2), 'Its inversion profile');
save_picture('shape_design');
