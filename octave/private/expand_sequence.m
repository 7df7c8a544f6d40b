function steps = expand_sequence(seq)
  % EXPAND_SEQUENCE  Check a seq, flat or compact, and give what is drawn of it, a column per step.
  %   Its RF becomes the two fields amplitude and phase. A compact seq of more than a million steps
  %   is given by outline_blocks instead.

  is_compact = isstruct(seq) && isscalar(seq) && isfield(seq, 'steps');
  stored = seq;
  prefix = 'seq.';
  if is_compact
    stored = seq.steps;
    prefix = 'seq.steps.';
  end
  % A simulation of no spins applies every rule about seq, and does no work.
  channels = count_channels(stored);
  bloch_simulate(seq, struct('R', zeros(3, 0), 'b1', zeros(channels, 0)));

  steps = as_columns(stored, prefix, channels, struct('dt', [], 'rf', 0));
  steps = shrink_instants(shrink_instants(steps, 'rf'), 'grad');
  if is_compact
    blocks = as_columns(seq.blocks, 'seq.blocks.', 1, ...
                        struct('first', [], 'count', [], 'rf', 1, 'frequency', 0, 'grad', [1; 1; 1]));
    if sum(blocks.count) > 1e6
      steps = outline_blocks(steps, blocks);
      return;
    end
    [block, place] = number_within(blocks.count);
    steps = play_steps(steps, blocks, blocks.first(block) + place, block);
  end
  steps.amplitude = abs(steps.rf);
  % Adding 0 clears signed zeros, which would turn a phase of pi into -pi, or give one to no RF.
  steps.phase = atan2(imag(steps.rf) + 0, real(steps.rf) + 0);
end

% The fields of the steps or the blocks as doubles, with a column for each of them.
function table = as_columns(given, prefix, channels, table)
  for name = fieldnames(given)'
    value = given.(name{1});
    if is_given(value)
      table.(name{1}) = reshape(full(double(value)), rows_of(name{1}, channels), []);
      check_drawable([prefix, name{1}], table.(name{1}));
    end
  end
  count = item_count(structfun(@(value) size(value, 2), table));
  for name = fieldnames(table)'
    value = table.(name{1});
    if isempty(value)
      table.(name{1}) = zeros(max(size(value, 1), 1), 0);
    elseif size(value, 2) ~= count
      table.(name{1}) = repmat(value, 1, count);
    end
  end
end

% An instant pulse or gradient is a step of 1e-20 s, whose height would flatten all else. Such steps
% are scaled together, so that the highest is as high as the highest ordinary step.
function steps = shrink_instants(steps, name)
  instant = steps.dt == 1e-20;
  if isfield(steps, name)
    heights = max(abs(steps.(name)), [], 1);
    ratio = max([0, heights(~instant)]) / max([0, heights(instant)]);
    if ratio > 0 && ratio < 1
      steps.(name)(:, instant) = ratio * steps.(name)(:, instant);
    end
  end
end

% Without spins.b1 to say so, a column of RF is steps wherever the other fields allow it.
function channels = count_channels(seq)
  channels = 1;
  if ~(isstruct(seq) && isscalar(seq) && isfield(seq, 'rf') && is_given(seq.rf))
    return;
  end
  others = setdiff(fieldnames(seq), {'rf'});
  lengths = cellfun(@(name) numel(seq.(name)) / rows_of(name, 1), others);
  if ~iscolumn(seq.rf) || ~any(item_count(lengths(lengths > 0)) == [1, numel(seq.rf)])
    channels = size(seq.rf, 1);
  end
end

% [] takes a field's default, while 1x0 is a list of no steps.
function given = is_given(value)
  given = ~isequal(size(value), [0, 0]);
end

function count = rows_of(name, channels)
  count = 1;
  if strcmp(name, 'grad')
    count = 3;
  elseif strcmp(name, 'rf')
    count = channels;
  end
end

% A length of 1 broadcasts to any other, 0 included.
function count = item_count(lengths)
  count = lengths(find(lengths ~= 1, 1));
  if isempty(count)
    count = 1;
  end
end
