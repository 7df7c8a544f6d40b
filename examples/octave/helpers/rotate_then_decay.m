function M = rotate_then_decay(seq, spins)
  % ROTATE_THEN_DECAY  The usual approximation: each step first turns M, and then relaxes it.

  M = [0; 0; 1];
  for k = 1:numel(seq.dt)
    w = [real(seq.rf(k)); imag(seq.rf(k)); 0] + [0; 0; 1] * spins.offset;
    M = bloch_evolve(w, [0; 0; 0], seq.dt(k), M);
    M = bloch_evolve([0; 0; 0], spins.R, seq.dt(k), M);
  end
end
