function [cost, slope] = inversion_cost(seq, spins)
  % INVERSION_COST  How far seq leaves the spins from -z, and the slope by each step's phase.

  [cost, g] = bloch_gradient(seq, spins, [0; 0; -1]);
  % The chain rule, with d rf / d phase = i rf.
  slope = real(conj(g.rf(:)) .* 1i .* seq.rf(:));
end
