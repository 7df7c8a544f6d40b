function steps = expand_sequence(seq)
  % EXPAND_SEQUENCE  Check a seq, and give each field that it has as doubles, a column per step.

  % A simulation of no spins applies every rule about seq, and does no work.
  channels = count_channels(seq);
  bloch_simulate(seq, struct('R', zeros(3, 0), 'b1', zeros(channels, 0)));

  steps = struct();
  for [value, name] = seq
    if is_given(value) || strcmp(name, 'dt')
      steps.(name) = reshape(full(double(value)), rows_of(name, channels), []);
      check_drawable(['seq.', name], steps.(name));
    end
  end
  count = step_count(structfun(@columns, steps));
  for [value, name] = steps
    if columns(value) ~= count
      steps.(name) = repmat(value, 1, count);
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
  if ~iscolumn(seq.rf) || ~any(step_count(lengths(lengths > 0)) == [1, numel(seq.rf)])
    channels = rows(seq.rf);
  end
end

% [] takes a field's default, while 1x0 is a list of no steps.
function given = is_given(value)
  given = ~size_equal(value, []);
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
function count = step_count(lengths)
  count = [lengths(lengths ~= 1)(:); 1](1);
end
