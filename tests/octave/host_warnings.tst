## Warnings, under Octave's control.

%!test # a warning has the call's name, can be silenced, and can become an error
%! doubtful = @() bloch_pulse (1, 1, struct ("flip", 90));
%! warned (doubtful, "doubtful", "bloch_pulse: ");
%! warning ("off", "bloch:doubtful", "local");
%! assert (evalc ("seq = doubtful ();"), "");
%! near (seq.rf, 90);
%! warning ("error", "bloch:doubtful", "local");
%! refused (doubtful, "doubtful", "bloch_pulse: ");
