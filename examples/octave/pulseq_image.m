% What image does a Pulseq file make of a head, and what do point spins make of it?
%
% It reads examples/gradient_echo.seq, or your own scan of the slice z = 0 on n x n pixels:
%   seq_file = 'gre.seq'; n = 64; larmor = 123.2e6; pulseq_image
% larmor (Hz) is needed only if the file has offsets in ppm.

here = fileparts(mfilename('fullpath'));
addpath(fullfile(here, 'pictures'));
if ~exist('seq_file', 'var')
  seq_file = fullfile(here, '..', 'gradient_echo.seq');
end
if ~exist('n', 'var')
  n = 128;
end
if ~exist('larmor', 'var')
  larmor = [];
end

[seq, info] = bloch_read_pulseq(seq_file, struct('larmor', larmor));
fov = [0.22, 0.22, 0.005];
if isfield(info.definitions, 'FOV') && isnumeric(info.definitions.FOV)
  fov = info.definitions.FOV;
  fov = fov / 1000 ^ (fov(1) > 2);   % old files give it in mm
end

[voxels, maps] = bloch_phantom('head', fov, n);
[~, signal] = bloch_simulate(seq, voxels);
k = bloch_kspace(seq, info.pulses);
picture = abs(bloch_image(signal, k, [n, n], fov(1:2)));

% A point spin cannot dephase, so the spoiler leaves it its Mx and My.
points = rmfield(voxels, {'size', 'R2prime', 'diffusion'});
[~, signal] = bloch_simulate(seq, points);
striped = abs(bloch_image(signal, k, [n, n], fov(1:2)));

fprintf('Pulseq %s: %.1f s and %d samples, on %d voxels\n', info.version, info.duration, ...
        size(k, 2), numel(voxels.M0));
fprintf('The brightest pixel has %.2f of the M0 of water. Point spins are %.0f%% off.\n', ...
        max(picture(:)), 100 * norm(striped - picture, 'fro') / norm(picture, 'fro'));

% Maps and images are indexed (x, y), so they are transposed for drawing.
x = 1000 * ((0:n - 1) - floor(n / 2)) / n;
panel = new_picture(1, 3, 470, 388);
show_map(panel(1), x * fov(1), x * fov(2), maps.T1', [0, 2.6], 'T1 (s)');
show_map(panel(2), x * fov(1), x * fov(2), picture', [0, max(picture(:))], '|Mxy|', gray(256));
show_map(panel(3), x * fov(1), x * fov(2), striped', [0, max(striped(:))], '|Mxy|', gray(256));
titles = {'Phantom', 'Image from voxels', 'Image from point spins'};
for p = 1:3
  title(panel(p), titles{p});
  xlabel(panel(p), 'x (mm)');
  ylabel(panel(p), 'y (mm)');
end
save_picture('pulseq_image');
