## Asserts that CALL gives no warning. Returns what CALL does.
function varargout = silent (call)
  [count, message, ~, varargout] = warnings_of (call, nargout);
  if (count > 0)
    error ("expected no warning, got: %s", message);
  endif
endfunction
