function image = reconstruct(seq, signal, x, y)
  % RECONSTRUCT  The complex image(y, x) of a gradient echo's signal, on a grid that fills its FOV.
  %   The signal is the sum of M exp(+i 2 pi k . r), where k is the area of the gradients since the
  %   last pulse. Lines may come in any order, but must cover k evenly, and once.

  k = cumsum(seq.grad(1:2, :) .* seq.dt, 2) / (2 * pi);
  last_rf = cummax((1:numel(seq.dt)) .* any(seq.rf ~= 0, 1));
  sampled = find(seq.adc);
  k = k(:, sampled) - k(:, max(last_rf(sampled), 1));

  image = zeros(numel(y), numel(x));
  % In batches, so that the exponentials of a large scan fit in memory.
  for first = 1:4096:numel(signal)
    s = first:min(first + 4095, numel(signal));
    image = image + exp(-2i * pi * y(:) * k(2, s)) .* signal(s) * exp(-2i * pi * k(1, s)' * x(:)');
  end
  image = image / numel(image);
end
