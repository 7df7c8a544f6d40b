function check_drawable(name, values)
  % CHECK_DRAWABLE  Refuse values that the library takes but axes cannot show.

  % Octave squares the extent of axes, which overflows from about 1e154.
  largest = 1e100;
  if any(isnan(values(:)))
    error('bloch:value', 'bloch_plot: %s: expected numbers to draw, got NaN', name);
  elseif any(abs(values(:)) > largest)
    error('bloch:value', 'bloch_plot: %s: expected magnitudes of at most %g to draw, got %g', ...
          name, largest, max(abs(values(:))));
  end
end
