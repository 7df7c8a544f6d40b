function [cost, slope] = excitation_cost(x, pulse, limit, spins)
  % EXCITATION_COST  How far the RF limit sin(x) leaves My from -1, and the slope by x.

  [cost, g] = bloch_gradient(pulse(x), spins, [0; -1; 0], [0; 1; 0]);
  slope = real(g.rf(:)) * limit .* cos(x);
end
