## Asserts that CALL raises bloch:KIND, with each further text somewhere in its message.
function refused (call, kind, varargin)
  try
    call ();
  catch failure
    if (! strcmp (failure.identifier, ["bloch:" kind]))
      error ("expected bloch:%s, got %s: %s", kind, failure.identifier, failure.message);
    endif
    for text = varargin
      if (isempty (strfind (failure.message, text{1})))
        error ("'%s' is missing from: %s", text{1}, failure.message);
      endif
    endfor
    return;
  end_try_catch
  error ("the call was not refused");
endfunction
