function steps = play_steps(stored, blocks, index, block)
  % PLAY_STEPS  The stored steps of a compact seq with these indexes, as these blocks play them.

  steps = structfun(@(value) value(:, index), stored, 'UniformOutput', false);
  starts = cumsum([0, stored.dt]);
  since_block_start = starts(index) - starts(blocks.first(block));
  frequency = blocks.frequency(block) .* any(steps.rf ~= 0, 1);
  steps.rf = steps.rf .* (blocks.rf(block) .* exp(1i * frequency .* since_block_start));
  if isfield(steps, 'rf_frequency')
    frequency = frequency + steps.rf_frequency;
  end
  steps.rf_frequency = frequency;
  if isfield(steps, 'grad')
    steps.grad = steps.grad .* blocks.grad(:, block);
  end
end
