% The jobs of tests/bench/build_mex. It prints each one's name and least processor time, in ms.

pulse = bloch_pulse('sinc', 4e-3, struct('flip', pi/2, 'tbw', 8, 'steps', 1000));
pulse.grad = [0; 0; 2*pi * 42.577e6 * 10e-3];
column = struct('R', bloch_rates(1, 0.08), 'position', [0; 0; 0.02] * linspace(-1, 1, 16384));
jobs = {'slice-profile', @() bloch_simulate(pulse, column)};

file = getenv('SEQ_FILE');
if ~isempty(file)
  seq = bloch_read_pulseq(file);
  % Points, since a voxel's time would depend on its tolerance more than on the build.
  head = rmfield(bloch_phantom('head', 0.256, 64), 'size');
  jobs(end + 1, :) = {'read-gre', @() bloch_read_pulseq(file)};
  jobs(end + 1, :) = {'simulate-gre', @() nthargout(2, @bloch_simulate, seq, head)};
end

warning('off', 'bloch:doubtful');
for job = jobs'
  took = [];
  while numel(took) < 3 || sum(took) < 0.5
    start = cputime();
    job{2}();
    took(end + 1) = cputime() - start;
  end
  fprintf('%s %.3f\n', job{1}, 1e3 * min(took));
end
