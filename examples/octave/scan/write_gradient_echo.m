function write_gradient_echo(file, n)
  % WRITE_GRADIENT_ECHO  Write an n x n gradient echo as a Pulseq 1.4 file.
  %   The field of view is 0.22 m, the flip angle 70 degrees, TE 4.5 ms and TR 0.5 s. Four dummy
  %   lines bring the spins near their steady state. n is a power of two, up to 256.

  fov = 0.22;
  thickness = 5e-3;
  [ramp, pulse, lobe, readout, TR] = deal(100, 2000, 1000, 4096, 500000);   % us
  tau = (-49.5:49.5) / 50;
  shape = sin(2*pi * tau) ./ (2*pi * tau) .* (1 + cos(pi * tau)) / 2;
  dwell = pulse / numel(shape);

  % Amplitudes are in Hz/m, and a lobe's area in 1/m.
  slice = 4e6 / pulse / thickness;
  read = 1e6 * n / fov / readout;
  areas = [-slice * (pulse + ramp) / 2e6, -(read * ramp / 1e6 + (n + 1) / fov) / 2, ...
           (-n / 2:n / 2 - 1) / fov];
  lengths = ceil(([pulse, lobe, readout] + 2 * ramp) / 10);

  id = fopen(file, 'w');
  fprintf(id, '[VERSION]\nmajor 1\nminor 4\nrevision 2\n\n[DEFINITIONS]\n');
  fprintf(id, 'AdcRasterTime 1e-07\nBlockDurationRaster 1e-05\nGradientRasterTime 1e-05\n');
  fprintf(id, 'RadiofrequencyRasterTime 1e-06\nFOV %g %g %g\n\n[BLOCKS]\n', fov, fov, thickness);
  dummies = 4;
  for line = 1 - dummies:n
    encoding = 4 + max(line, 1);
    fprintf(id, '%d %d %d %d %d %d %d 0\n', [4 * (line + dummies) + (-3:0)', [
      lengths(1),             1, 0, 0,        1, 0
      lengths(2),             0, 4, encoding, 3, 0
      lengths(3),             0, 2, 0,        0, line > 0
      TR / 10 - sum(lengths), 0, 0, 0,        0, 0]]');
  end
  fprintf(id, '\n[RF]\n1 %.9g 1 2 3 %d 0 0\n', 70 / 360 / (sum(shape) * dwell / 1e6), ramp);
  fprintf(id, '\n[TRAP]\n');
  amplitudes = [slice, read, 1e6 * areas / (lobe + ramp)];
  flats = [pulse, 10 * ceil(readout / 10), repmat(lobe, size(areas))];
  fprintf(id, '%d %.9g %d %d %d 0\n', ...
          [1:numel(flats); amplitudes; ramp + 0 * flats; flats; ramp + 0 * flats]);
  fprintf(id, '\n[ADC]\n1 %d %d %d 0 0\n\n[SHAPES]\n', n, 1000 * readout / n, ramp);
  shapes = [abs(shape); (shape < 0) / 2; dwell * (0.5:numel(shape))];
  for k = 1:3
    fprintf(id, '\nshape_id %d\nnum_samples %d\n', k, numel(shape));
    fprintf(id, '%.9g\n', shapes(k, :));
  end
  fclose(id);
end
