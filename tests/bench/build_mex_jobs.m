% The jobs of tests/bench/build_mex. It prints each one's name and least processor time, in ms.

pulse = bloch_pulse('sinc', 4e-3, struct('flip', pi/2, 'tbw', 8, 'steps', 1000));
pulse.grad = [0; 0; 2*pi * 42.577e6 * 10e-3];
column = struct('R', bloch_rates(1, 0.08), 'position', [0; 0; 0.02] * linspace(-1, 1, 16384));
jobs = {'slice-profile', @() bloch_simulate(pulse, column)};

file = getenv('SEQ_FILE');
if ~isempty(file)
  seq = bloch_read_pulseq(file);
  fov = [0.256, 0.256, 0];
  points = rmfield(bloch_phantom('head', fov, 64), {'size', 'R2prime', 'diffusion'});
  voxels = bloch_phantom('head', fov, 16);
  jobs(end + 1, :) = {'read-gre', @() bloch_read_pulseq(file)};
  jobs(end + 1, :) = {'gre-points', @() nthargout(2, @bloch_simulate, seq, points)};
  jobs(end + 1, :) = {'gre-voxels', @() nthargout(2, @bloch_simulate, seq, voxels)};
end

warning('off', 'bloch:doubtful');
warning('off', 'bloch:accuracy');
for job = jobs'
  took = [];
  while numel(took) < 3 || sum(took) < 0.5
    start = cputime();
    job{2}();
    took(end + 1) = cputime() - start;
  end
  fprintf('%s %.3f\n', job{1}, 1e3 * min(took));
end
