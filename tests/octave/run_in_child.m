## OUTPUT = run_in_child (CODE, SHELL_PREFIX)
## Runs CODE in another Octave, and gives what it wrote to both streams.
function output = run_in_child (code, shell_prefix = "")
  names = {"BLOCH_TEST_CODE", "BLOCH_TEST_OCTAVE", "BLOCH_TEST_PATH"};
  values = {code, fullfile(OCTAVE_EXEC_HOME (), "bin",
                           "octave-cli"), fileparts(which ("bloch_info"))};
  cellfun (@setenv, names, values);
  [~, output] = system ([shell_prefix '"$BLOCH_TEST_OCTAVE" -qH --norc' ...
                         ' --path "$BLOCH_TEST_PATH" --eval "$BLOCH_TEST_CODE" 2>&1']);
  cellfun (@unsetenv, names);
endfunction
