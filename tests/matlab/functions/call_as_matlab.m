## The results of the function NAME, as built for the stand-in, in a cell. A call that succeeds
## leaves a mark beside its file.
function results = call_as_matlab (name, outputs, inputs)
  file = [getenv("BLOCH_STAND_IN_CALLS") "/" name ".mexa64"];
  strict = strcmp (warning ("query", "bloch:doubtful").state, "error");
  [results, identifier, message, failed] = bridge (file, name, outputs, inputs, strict);
  if (failed)
    error (struct ("identifier", identifier, "message", message));
  endif
  fclose (fopen ([file ".ran"], "w"));
  if (! isempty (identifier))
    warning (identifier, "%s", message);
  endif
endfunction
