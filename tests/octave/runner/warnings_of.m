## [COUNT, MESSAGE, IDENTIFIER, RESULTS] = warnings_of (CALL, OUTPUTS)
## Runs CALL for that many outputs, and gives the number of its warnings and the last of them.
function [count, message, identifier, results] = warnings_of (call, outputs)
  warning ("on", "bloch:accuracy", "local");
  warning ("on", "bloch:doubtful", "local");
  warning ("off", "backtrace", "local");
  warning ("off", "quiet", "local");
  lastwarn ("", "");
  results = cell (1, outputs);
  count = numel (strfind (evalc ("[results{:}] = call ();"), "warning: "));
  [message, identifier] = lastwarn ();
endfunction
