## assert_refused (KIND, PATTERN, NAME, ARGUMENT...)
## The call NAME must raise bloch:KIND, name itself once, and then match the regular expression.
function assert_refused (kind, pattern, name, varargin)
  try
    feval (name, varargin{:});
  catch failure
    prefix = [name ": "];
    message = failure.message;
    if (! strcmp (failure.identifier, ["bloch:" kind]) || ! isequal (strfind (message, prefix), 1)
        || isempty (regexp (message(numel (prefix) + 1:end), pattern, "once")))
      error ("expected bloch:%s and /%s/, got %s: %s", kind, pattern, failure.identifier, message);
    endif
    return;
  end_try_catch
  error ("%s was not refused; expected bloch:%s and /%s/", name, kind, pattern);
endfunction
