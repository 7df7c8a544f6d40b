## What MATLAB does differently from Octave, on the stand-in.

%!function value = string (text)
%!  value = struct ("string_object", text);
%!endfunction

%!function file = saved (name, text)
%!  file = scratch_file (name);
%!  id = fopen (file, "w");
%!  fputs (id, text);
%!  fclose (id);
%!endfunction

%!function info = info_of (definitions, rest)
%!  [~, info] = bloch_read_pulseq (saved ("keys.seq", [
%!    "[VERSION]\nmajor 1\nminor 3\nrevision 1\n[DEFINITIONS]\n" definitions rest]));
%!endfunction

%!shared block
%! block = "[BLOCKS]\n1 0 0 0 0 0 1 0\n[ADC]\n1 4 250000 0 0 0\n";

%!test # a string serves for text, as an argument and as a field
%! assert (bloch_pulse (string ("block"), 1, struct ("flip", 2)).rf, 2);
%! file = saved ("turns.txt", "1 0\n1 0.5\n");
%! shape = bloch_read_shape (string (file), struct ("columns", string ("amplitude-phase"),
%!                                                  "phase_unit", string ("rad")));
%! assert (shape, [1, exp(0.5i)], 1e-15);

%!test # so it does within a struct array, and in the calls on images
%! pools = struct ("fraction", 0.1, "R", [1; 1; 1] * 50, "k", 9, "line", {[], "gaussian"});
%! spins = struct ("R", [9; 9; 1], "pools", pools);
%! expected = bloch_simulate (struct ("dt", 0.1, "rf", 20), spins);
%! spins.pools(2).line = string ("gaussian");
%! assert (bloch_simulate (struct ("dt", 0.1, "rf", 20), spins, struct ("record", string ("all"))),
%!         expected, 1e-15);
%! assert (bloch_phantom (string ("head"), [1, 1, 1], 4), bloch_phantom ("head", [1, 1, 1], 4));
%! seq = struct ("dt", [1, 1], "grad", [3; 0; 0], "adc", [0, 1]);
%! assert (bloch_kspace (seq, struct ("time", [0, 0.5], "use", string ("er"))), [3; 0; 0]);

%!test # a cell that holds [] may hold no array
%! refused (@() bloch_steady ([1; 0; 0], [1; 1; 1], 1, {[]}), "type", "pools(1)");

%!test # several strings are refused, and so is one in place of a number
%! refused (@() bloch_pulse (string (["block"; "gauss"]), 1), "type", "2x5 char");
%! refused (@() bloch_rates (string ("1"), 1), "type", "bloch_rates: T1", "text");

%!test # paths and text keep letters of two, three and four bytes
%! name = "é 磁 🧲.exc";
%! file = scratch_file (name);
%! [~] = unlink (file);
%! bloch_write_shape (file, [1, 2], struct ("header", struct ("TITLE", string (name))));
%! assert (any (strfind (fileread (file), ["##TITLE= " name "\n"])));
%! [shape, info] = bloch_read_shape (string (file));
%! assert ({shape, info.header.TITLE}, {[0.5, 1], name});
%! refused (@() bloch_read_shape ([file "ü"]), "file", [name "ü"]);

%!test # a zero within a path does not cut it short
%! file = saved ("é.txt", "1\n");
%! refused (@() bloch_read_shape ([file "\0x"]), "value", "zero byte");

%!test # ~ is the home folder
%! home = getenv ("HOME");
%! unwind_protect
%!   setenv ("HOME", fileparts (saved ("at home.txt", "1\n4\n")));
%!   assert (bloch_read_shape ("~/octave-at home.txt"), [0.25, 1]);
%!   refused (@() bloch_read_shape ("~nobody-at-all/x"), "file", "~nobody-at-all/x");
%! unwind_protect_cleanup
%!   setenv ("HOME", home);
%! end_unwind_protect

%!test # keys become valid names, and a key that is one keeps it
%! long = repmat ("k", 1, 63);
%! keys = {"2nd-TE", "a-b", "a_b", "a.b", "a_b_1", "Größe", [long "x"], long, "_c"};
%! names = {"x2nd_TE", "a_b_2", "a_b", "a_b_3", "a_b_1", "Gr__e", [long(1:61) "_4"], long, "x_c"};
%! definitions = info_of (sprintf ("%s %d\n", [keys; num2cell(1:9)]{:}), block).definitions;
%! assert ([fieldnames(definitions), struct2cell(definitions)], [names; num2cell(1:9)]');

%!test # so do labels
%! [long, longer] = deal (repmat ("L", 1, 64), repmat ("L", 1, 65));
%! readouts = info_of ("", ["[BLOCKS]\n1 0 0 0 0 0 1 1\n[ADC]\n1 4 250000 0 0 0\n" ...
%!                          "[EXTENSIONS]\n1 1 1 2\n2 1 2 0\nextension LABELSET 1\n" ...
%!                          "1 5 " long "\n2 6 " longer "\n"]).readouts;
%! assert (readouts, struct ("first", 1, "count", 4, long(1:63), 5, [long(1:61) "_1"], 6));

%!test # a header that was read is written back with no line lost or doubled
%! for suffix = {".exc", ".pta", ".RF", ".txt"}
%!   [first, second] = deal (scratch_file (["first" suffix{1}]), scratch_file (["second" suffix{1}]));
%!   bloch_write_shape (first, [1, 2, 1]);
%!   [shape, info] = bloch_read_shape (first);
%!   bloch_write_shape (second, shape, struct ("header", info.header));
%!   [~, again] = bloch_read_shape (second);
%!   assert (again.header, info.header);
%! endfor
%! [~, info] = bloch_read_shape (scratch_file ("first.exc"));
%! assert (info.header.DATA_TYPE, "Shape Data");
%! assert (strncmp (info.header.JCAMP_DX, "5.00", 4));

%!test # a field that holds [] is there, though MATLAB may give no array for it
%! file = scratch_file ("blank.exc");
%! bloch_write_shape (file, 1, struct ("header", struct ("OWNER", [])));
%! assert (any (strfind (fileread (file), "##OWNER= \n")));

%!test # other classes are converted
%! R = [10, 10, 1; 2, 2, 0.5]';
%! assert (bloch_rates (int8 ([1, 2]), single ([0.125, 0.5]) - [0.025, 0]), R, -1e-6);
%! assert (bloch_rates (sparse ([1, 2]), [0.1, 0.5]), R);
%! assert (bloch_rates (sparse (true), true), [1; 1; 1]);
%! refused (@() bloch_rates (@sin, 1), "type", "a function_handle");

%!test # an error frees what the core has made, though it runs no cleanup
%! file = saved ("count first.txt", sprintf ("%d\n", [1e5, 1 + mod(1:1e5, 7)]));
%! warning ("error", "bloch:doubtful", "local");
%! megabytes = zeros (1, 30);
%! for k = 1:30
%!   refused (@() bloch_read_shape (file), "doubtful");
%!   megabytes(k) = str2double (regexp (fileread ("/proc/self/status"), 'VmRSS:\s*(\d+)', "tokens",
%!                                      "once")) / 1024;
%! endfor
%! ## A leak would be 2.4 MB a call.
%! assert (megabytes(30) - megabytes(10) < 15);
