function spins = spin_grid(offsets, gains)
  % SPIN_GRID  A spin for each pair of an offset (rad/s) and a factor on B1.

  [offset, b1] = meshgrid(offsets, gains);
  spins = struct('R', bloch_rates(1, 0.1), 'offset', offset(:)', 'b1', b1(:)');
end
