function [group, place] = number_within(counts)
  % NUMBER_WITHIN  For groups of these sizes, each member's group (from 1) and place in it (from 0).

  starts = cumsum([1, counts]);
  group = cumsum(accumarray(starts', 1)');
  group = group(1:end - 1);
  place = (1:starts(end) - 1) - starts(group);
end
