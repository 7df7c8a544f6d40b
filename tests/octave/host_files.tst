## Paths, options and the structs that the file calls return.

%!shared folder, pulseq, shape
%! folder = tempname ();
%! mkdir (folder);
%! pulseq = fullfile (folder, "écho 100%s.seq");
%! shape = fullfile (folder, "shape.txt");
%! texts = {pulseq, ["[VERSION]\nmajor 1\nminor 3\nrevision 1\n[DEFINITIONS]\nFOV 0.25 0.5 1\n" ...
%!                   "Name my scan\n2nd-TE 4\n2nd_TE 5\n" repmat("k", 1, 100) " 6\n" ...
%!                   "[BLOCKS]\n1 0 0 0 0 0 1 0\n[ADC]\n1 4 250000 0 0 0\n"];
%!          shape, "1 0\n2 90\n"};
%! for row = texts'
%!   id = fopen (row{1}, "w");
%!   fputs (id, row{2});
%!   fclose (id);
%! endfor

%!test # keys stay as the file spells them
%! [~, info] = bloch_read_pulseq (pulseq);
%! assert (info.definitions, struct ("FOV", [0.25 0.5 1], "Name", "my scan", "2nd-TE", 4,
%!                                   "2nd_TE", 5, repmat ("k", 1, 100), 6));
%! assert ({info.version, info.duration, info.adc_times}, {"1.3.1", 1e-3, (1:2:7) / 8e3}, 1e-15);

%!test # the sequence has the usual fields, and goes straight into bloch_simulate
%! seq = bloch_read_pulseq (pulseq, struct ());
%! T = numel (seq.dt);
%! assert ({seq.rf, seq.grad, seq.adc_phase}, {zeros(1, T), zeros(3, T), zeros(1, T)});
%! [~, signal] = bloch_simulate (seq, struct ("R", [1e3 1e3 0], "M", [1 0 0]));
%! assert (signal, exp (-(1:2:7) / 8), 1e-14);

%!test # ~ is the home folder
%! home = getenv ("HOME");
%! unwind_protect
%!   setenv ("HOME", folder);
%!   assert (bloch_read_pulseq ("~/écho 100%s.seq"), bloch_read_pulseq (pulseq));
%! unwind_protect_cleanup
%!   setenv ("HOME", home);
%! end_unwind_protect

%!test
%! [values, info] = bloch_read_shape (shape,
%!                                    struct ("columns", "amplitude-phase", "phase_unit", "deg"));
%! assert ({values, info.format, info.weights}, {[0.5 1i], "text", [1 1]}, 1e-15);
%! assert (isstruct (info.header));
%! seq = bloch_pulse (values.', 2, struct ("peak", 4, "weights", [1 3]));
%! assert (seq, struct ("dt", [0.5 1.5], "rf", [2 4i]), 1e-14);

%!test
%! for name = {"bloch_read_pulseq", "bloch_read_shape"}
%!   assert_refused ("file", 'no %s%n file', name{1}, fullfile (folder, "no %s%n file"));
%!   assert_refused ("type", '^file: ', name{1}, 3);
%!   assert_refused ("type", '^file: ', name{1}, {shape});
%!   assert_refused ("type", '^file: ', name{1}, [shape; shape]);
%!   assert_refused ("value", '^file: .*zero byte', name{1}, [shape "\0.bak"]);
%! endfor
%!test assert_refused ("file", 'shape.txt', "bloch_read_pulseq", shape)
%!test assert_refused ("value", "'max_step'", "bloch_read_pulseq", pulseq, struct ("maxstep", 1))
%!test assert_refused ("size", '^opts.larmor', "bloch_read_pulseq", pulseq,
%!                     struct ("larmor", [1 2]))
%!test assert_refused ("type", '^opts.columns', "bloch_read_shape", shape, struct ("columns", 2))
%!test assert_refused ("size", '^shape: ', "bloch_pulse", ones (2), 1, struct ("peak", 1))
%!test assert_refused ("size", '^duration: ', "bloch_pulse", 1, [], struct ("peak", 1))
%!test assert_refused ("value", "'flip'", "bloch_pulse", 1, 1, struct ("flip_angle", 1))

%!test
%! confirm_recursive_rmdir (false, "local");
%! assert (rmdir (folder, "s"));
