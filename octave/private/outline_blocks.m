function steps = outline_blocks(stored, blocks)
  % OUTLINE_BLOCKS  Steps that look like a compact seq which is too long to be flat.
  %   Time is cut into slots narrower than a pixel. Each slot becomes two steps, with the lowest and
  %   the highest value that falls in it. The work grows with the stored steps and the blocks, and
  %   not with the steps that they play.

  slots = 4000;
  [pieces, duration] = cut_into_pieces(stored.dt, blocks, slots);
  steps.dt = repmat(duration / (2 * slots), 1, 2 * slots);
  by_slot = @(values) extremes_by_slot(values, pieces.slot, slots);
  range_of = @(values) extremes_by_piece(values, pieces);

  steps.amplitude = by_slot(range_of(abs(stored.rf)) .* abs(blocks.rf(pieces.block)));
  if isfield(stored, 'grad')
    steps.grad = by_slot(range_of(stored.grad) .* blocks.grad(:, pieces.block));
  end
  for name = intersect({'offset', 'adc', 'spoil', 'reset'}, fieldnames(stored)')
    steps.(name{1}) = by_slot(range_of(stored.(name{1})));
  end

  % A block's frequency is added only in steps with RF. The extremes pass over NaN.
  has_rf = any(stored.rf ~= 0, 1);
  with_rf = zeros(size(has_rf));
  if isfield(stored, 'rf_frequency')
    with_rf = stored.rf_frequency;
  end
  without_rf = with_rf;
  with_rf(~has_rf) = NaN;
  without_rf(has_rf) = NaN;
  steps.rf_frequency = by_slot(cat(3, range_of(with_rf) + blocks.frequency(pieces.block), ...
                                   range_of(without_rf)));

  % A phase wraps round, so its extremes do not carry over to a block. Each piece gives a sample.
  index = 1:numel(has_rf);
  index(~has_rf) = NaN;
  index = range_of(index);
  first_with_rf = min(index(:, :, 1), pieces.last);
  played = play_steps(struct('dt', stored.dt, 'rf', stored.rf), blocks, first_with_rf, pieces.block);
  steps.phase = by_slot(atan2(imag(played.rf) + 0, real(played.rf) + 0));
end

% A piece is the part of one block that lies in one slot: the stored steps from first to last.
function [pieces, duration] = cut_into_pieces(dt, blocks, slots)
  stored_edges = cumsum([0, dt]);
  played = find(blocks.count > 0);
  first = blocks.first(played);
  last = first + blocks.count(played) - 1;
  edges = cumsum([0, stored_edges(last + 1) - stored_edges(first)]);
  duration = edges(end);
  check_drawable('seq', duration);
  % min also takes the NaN of a sequence of no duration to the last slot.
  slot_of_edge = min(floor(edges / duration * slots) + 1, slots);
  [k, place] = number_within(diff(slot_of_edge) + 1);
  pieces = struct('block', played(k), 'slot', slot_of_edge(k) + place, ...
                  'first', first(k), 'last', last(k));

  % Where a slot starts within a block, the step at that time belongs to the pieces on both sides.
  cut = find(place > 0);
  time = stored_edges(first(k(cut))) + (pieces.slot(cut) - 1) / slots * duration - edges(k(cut));
  [~, step] = histc(max(time, 0), [stored_edges(1:end - 1), Inf]);
  step = min(max(step, first(k(cut))), last(k(cut)));
  pieces.first(cut) = step;
  pieces.last(cut - 1) = step;
end

% The lowest (page 1) and highest (page 2) of each row of values in each piece. Any range is covered
% by two windows whose width is a power of 2, and the windows' extremes come by doubling.
function range = extremes_by_piece(values, pieces)
  range = zeros(size(values, 1), numel(pieces.first), 2);
  lengths = pieces.last - pieces.first + 1;
  low = values;
  high = values;
  for width = 2 .^ (0:floor(log2(max(lengths))))
    these = find(lengths >= width & lengths < 2 * width);
    left = pieces.first(these);
    right = pieces.last(these) - width + 1;
    range(:, these, 1) = min(low(:, left), low(:, right));
    range(:, these, 2) = max(high(:, left), high(:, right));
    low = min(low(:, 1:end - width), low(:, 1 + width:end));
    high = max(high(:, 1:end - width), high(:, 1 + width:end));
  end
end

% For each row, the lowest and then the highest in each slot, over its pieces and over all pages.
function outline = extremes_by_slot(values, slot, slots)
  outline = zeros(size(values, 1), 2 * slots);
  for row = 1:size(values, 1)
    outline(row, 1:2:end) = accumarray(slot', min(values(row, :, :), [], 3)', [slots, 1], @min);
    outline(row, 2:2:end) = accumarray(slot', max(values(row, :, :), [], 3)', [slots, 1], @max);
  end
end
