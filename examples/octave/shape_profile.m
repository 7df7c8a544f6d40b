% Which frequencies does the pulse in a shape file excite?
%
% It writes its own Bruker file, or takes yours, in any format of bloch_read_shape:
%   shape_file = 'gauss.RF'; shape_profile

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

if ~exist('shape_file', 'var')
  tau = (-127.5:127.5) / 128;
  lobes = sin(3*pi * tau) ./ (3*pi * tau) .* (0.54 + 0.46 * cos(pi * tau));
  shape_file = 'sinc3.exc';
  bloch_write_shape(shape_file, lobes);
end

duration = 2e-3;
[shape, info] = bloch_read_shape(shape_file);
seq = bloch_pulse(shape, duration, struct('flip', pi / 2, 'weights', info.weights));

offset = linspace(-12, 12, 1201) / duration;
M = bloch_simulate(seq, struct('R', bloch_rates(1, 0.1), 'offset', 2 * pi * offset));
transverse = hypot(M(1, :), M(2, :));
band = offset(transverse >= max(transverse) / 2);
fprintf('%s shape of %d points: 90 degrees in %g ms need a peak of %.0f Hz\n', info.format, ...
        numel(shape), 1000 * duration, max(abs(seq.rf)) / (2 * pi));
fprintf('|Mxy| is above half its maximum from %.0f to %.0f Hz\n', band(1), band(end));

panel = new_picture(1, 2);
edges = 1000 * [0, cumsum(seq.dt)];
rf = seq.rf([1:end, end]) / (2 * pi);
stairs(panel(1), edges, real(rf));
stairs(panel(1), edges, imag(rf));
xlim(panel(1), [0, 1000 * duration]);
xlabel(panel(1), 'time (ms)');
ylabel(panel(1), 'RF (Hz)');
legend(panel(1), {'real', 'imaginary'}, 'location', 'northeast', 'box', 'off');
title(panel(1), 'The pulse, scaled to 90 degrees');
plot(panel(2), offset / 1000, [transverse; M(3, :)]);
axis(panel(2), [offset([1, end]) / 1000, min(-0.05, min(M(3, :))), 1.05]);
xlabel(panel(2), 'offset (kHz)');
ylabel(panel(2), 'magnetisation / M0');
legend(panel(2), {'|Mxy|', 'Mz'}, 'location', 'east', 'box', 'off');
title(panel(2), 'Its excitation profile');
save_picture('shape_profile');
