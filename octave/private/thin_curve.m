function [x, y] = thin_curve(x, y)
  % THIN_CURVE  At most 20,000 points of a curve, given as rows with x rising, that look like all.
  %   Each narrow slot of x keeps its first, last, lowest and highest point.

  % More slots than a screen has pixels across.
  slots = 5000;
  if numel(x) <= 4 * slots
    return;
  end
  % min also takes the NaN of a curve of no width to the last slot.
  slot = min(floor((x(:) - x(1)) / (x(end) - x(1)) * slots) + 1, slots);
  keep = [true; diff(slot) > 0] | [diff(slot) > 0; true];
  for extreme = {@min, @max}
    extremes = accumarray(slot, y(:), [], extreme{1});
    reached = find(y(:) == extremes(slot));
    keep(reached([true; diff(slot(reached)) > 0])) = true;
  end
  x = x(keep);
  y = y(keep);
end
