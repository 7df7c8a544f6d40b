% What image does a Pulseq gradient echo make of a head?
%
% It writes its own file, or takes yours: a Cartesian gradient echo of the slice z = 0.
%   seq_file = 'gre.seq'; larmor = 123.2e6; pulseq_image
% larmor (Hz) is needed only if the file has offsets in ppm.

here = fileparts(mfilename('fullpath'));
addpath(fullfile(here, 'pictures'), fullfile(here, 'scan'));

if ~exist('seq_file', 'var')
  seq_file = 'gradient_echo.seq';
  write_gradient_echo(seq_file, 128);
end
if ~exist('larmor', 'var')
  larmor = [];
end
[seq, info] = bloch_read_pulseq(seq_file, struct('larmor', larmor));
fprintf('Pulseq %s: %.1f s, %d steps, %d samples\n', info.version, info.duration, ...
        numel(seq.dt), numel(info.adc_times));

% One spin a pixel cannot dephase under a spoiler, so Mx and My are zeroed before each pulse, that
% is, wherever the RF resumes after more than a millisecond.
time = cumsum(seq.dt);
pulsing = any(seq.rf ~= 0, 1);
seq.spoil = [pulsing(2:end), false] & time - cummax(time .* pulsing) > 1e-3;

fov = 0.22;
if isfield(info.definitions, 'FOV') && isnumeric(info.definitions.FOV)
  fov = info.definitions.FOV(1);
  fov = fov / 1000 ^ (fov > 2);   % old files give it in mm
end
[spins, x, T1] = head_phantom(128, fov);
channels = size(seq.rf, 1);
if channels > 1
  spins.b1 = ones(channels, numel(spins.M0)) / channels;   % RF shims: even channels
end

[~, signal] = bloch_simulate(seq, spins, struct('record', 'none'));
picture = abs(reconstruct(seq, signal, x, x));
fprintf('%d spins; the brightest pixel has %.2f of the M0 of water\n', numel(spins.M0), ...
        max(picture(:)));

panel = new_picture(1, 2, 566, 484);
show_map(panel(1), 1000 * x, 1000 * x, T1, [0, 2.6], 'T1 (s)');
show_map(panel(2), 1000 * x, 1000 * x, picture, [0, max([picture(:); eps])], ...
         '|Mxy| / M0 of water', gray(256));
title(panel(1), 'Phantom');
title(panel(2), 'Reconstructed image');
for p = panel
  xlabel(p, 'x (mm)');
  ylabel(p, 'y (mm)');
end
save_picture('pulseq_image');
