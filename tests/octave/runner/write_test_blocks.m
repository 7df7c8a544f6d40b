## Turns each case of the file SOURCE into a named %!test block of the file TARGET.
function write_test_blocks (source, target)
  [~, topic] = fileparts (source);
  preamble = blocks = {};
  statement = "";
  lines = strtrim (strsplit (fileread (source), "\n", "collapsedelimiters", false));
  for number = 1:numel (lines)
    line = lines{number};
    if (isempty (line) || line(1) == "#" || strcmp (line, "octave only"))
      continue;
    elseif (strncmp (line, "case ", 5))
      blocks = [blocks, {sprintf("%%!test # %s: %s", topic, line(6:end))}, preamble];
      continue;
    elseif (endsWith (line, "..."))
      statement = [statement, line(1:end-3)];
      continue;
    endif
    statement = [statement, line];
    if (isempty (regexp (statement, '^(for |end$)', "once")))
      statement = sprintf ("try, %s; catch e_, error ('%s.txt:%d: %%s', e_.message); end",
                           statement, topic, number);
    endif
    if (isempty (blocks))
      preamble{end+1} = ["%! " statement];
    else
      blocks{end+1} = ["%! " statement];
    endif
    statement = "";
  endfor
  file = fopen (target, "w");
  fprintf (file, "%s\n", blocks{:});
  fclose (file);
endfunction
