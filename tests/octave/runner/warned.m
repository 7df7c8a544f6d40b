## Asserts that CALL gives one warning, bloch:KIND, with each further text somewhere in its message.
## Returns what CALL does.
function varargout = warned (call, kind, varargin)
  [count, message, identifier, varargout] = warnings_of (call, nargout);
  if (count != 1 || ! strcmp (identifier, ["bloch:" kind]))
    error ("expected one warning bloch:%s, got %d: %s %s", kind, count, identifier, message);
  endif
  for text = varargin
    if (isempty (strfind (message, text{1})))
      error ("'%s' is missing from: %s", text{1}, message);
    endif
  endfor
endfunction
