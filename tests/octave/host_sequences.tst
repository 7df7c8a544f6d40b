## The structs that the calls on sequences take, their errors, progress and Ctrl-C.

%!shared seq, spins, long
%! seq = struct ("dt", [1 2 3 4 5] / 10, "rf", [1 2i 3 0 1], "adc", [0 1 0 1 0]);
%! spins = struct ("R", [2; 2; 1], "offset", [1 2 3 4]);
%! ## 1e12 steps of a spin: many minutes, unless it is interrupted.
%! long = ["bloch_simulate (struct ('dt', 1e-6, 'rf', 1:1e6), " ...
%!         "struct ('R', [1 1 1], 'offset', 1:1e6))"];

%!function refused (kind, pattern, varargin)
%!  assert_refused (kind, pattern, "bloch_simulate", varargin{:});
%!endfunction

%!test # the shape of each kind of record
%! sizes = {"final", [3 4], [3 5 4]; "adc", [3 4 6], [3 5 4 6]; "all", [3 4 15], [3 5 4 15];
%!          "none", [0 0], [0 0]};
%! for row = sizes'
%!   opts = struct ("record", row{1}, "repeats", 3);
%!   [M, signal] = bloch_simulate (seq, spins, opts);
%!   [~, J] = bloch_sensitivity (seq, spins, opts);
%!   assert ({size(M), size(J), size(signal)}, {row{2}, row{3}, [1 6]});
%! endfor

%!test # no spins, and no steps
%! [M, signal] = bloch_simulate (seq, struct ("R", zeros (3, 0)));
%! assert ({M, signal}, {zeros(3, 0), [0 0]});
%! [M, signal] = bloch_simulate (struct ("dt", []), spins);
%! assert ({M, signal}, {repmat([0; 0; 1], 1, 4), zeros(1, 0)});

%!test # columns, other classes and [] mean the same
%! other = struct ("dt", seq.dt', "rf", single (seq.rf.'), "adc", sparse (seq.adc == 1), "grad",
%!                 []);
%! [M, signal] = bloch_simulate (seq, spins);
%! [M2, signal2] = bloch_simulate (other, struct ("R", int8 ([2 2 1]), "offset", 1:4, "M", []), []);
%! assert ({M2, signal2}, {M, signal});

%!test # a column of gains that cannot be one per spin is channels or coils
%! [M, signal] = bloch_simulate (seq, spins);
%! two = setfield (seq, "rf", [seq.rf; 2 * seq.rf]);
%! gains = setfield (setfield (spins, "b1", [3; -1]), "receive", [1; 2i; 3]);
%! [M2, signal2] = bloch_simulate (two, gains);
%! assert ({M2, signal2}, {M, [1; 2i; 3] * signal}, 1e-14);

%!test refused ("size", '^spins.b1: .*ambiguous.*transpose', seq,
%!              setfield (spins, "b1", ones (4, 1)))
%!test refused ("size", '^spins.receive: .*transpose', seq,
%!              setfield (spins, "receive", ones (4, 1)))
%!test refused ("size", '^spins.receive: .*transpose', seq,
%!              setfield (spins, "receive", ones (4, 2)))
%!test refused ("size", '^seq.rf: .* 1, got 5; transpose', setfield (seq, "rf", ones (5, 2)),
%!              spins)
%!test refused ("size", '^seq.rf: .* 2, got 1; transpose', seq,
%!              setfield (spins, "b1", ones (2, 4)))
%!test refused ("size", '^seq.grad: .*5x3; transpose', setfield (seq, "grad", ones (5, 3)), spins)
%!test refused ("size", '^spins.R: .*bloch_rates', seq, setfield (spins, "R", [1 10]))
%!test refused ("size", '^seq.offset: .*5.* got 4', setfield (seq, "offset", 1:4), spins)
%!test refused ("value", '^seq.dt: .*-1 \(step 2\)', setfield (seq, "dt", [1 -1 1 1 1]), spins)
%!test refused ("value", '^seq.rf: .*NaN \(step 3\)', setfield (seq, "rf", [1 1 NaN 1 1]), spins)
%!test refused ("type", '^seq.dt: .*got nothing', rmfield (seq, "dt"), spins)
%!test refused ("type", '^spins.R: .*got nothing', seq, struct ())
%!test refused ("type", '^seq: expected one struct, got a 1x2 struct', struct ("dt", {1, 2}), spins)
%!test refused ("type", '^spins: expected one struct', seq, [])
%!test refused ("type", '^opts: expected one struct', seq, spins, "all")
%!test refused ("singular", ".", struct ("dt", 1), struct ("R", [0 0 0]), struct ("steady", true))

%!test # every field refuses what is not numeric
%! for bad = {"1", {1}, @sin, struct()}
%!   for name = strsplit ("dt rf rf_frequency grad offset adc adc_phase spoil")
%!     refused ("type", ['^seq.' name{1} ': '], setfield (seq, name{1}, bad{1}), spins);
%!   endfor
%!   for name = strsplit ("R offset position velocity b1 receive M0 M")
%!     refused ("type", ['^spins.' name{1} ': '], seq, setfield (spins, name{1}, bad{1}));
%!   endfor
%! endfor

%!test # an unknown field names the nearest
%! for pair = {"RF", "rf"; "gradient", "grad"; "ofset", "offset"; "phase", "rf"; "td", "dt"}'
%!   refused ("value", sprintf ("^seq: .*'%s'.*'%s'", pair{:}), setfield (seq, pair{1}, 1), spins);
%! endfor
%! for pair = {"pos", "position"; "B1", "b1"; "recieve", "receive"; "T1", "R"; "m0", "M0"}'
%!   refused ("value", sprintf ("^spins: .*'%s'.*'%s'", pair{:}), seq,
%!            setfield (spins, pair{1}, 1));
%! endfor
%! refused ("value", "'repeat'.*'repeats'", seq, spins, struct ("repeat", 2));

%!test # a user's text stays text, and valid UTF-8 when it is cut short
%! refused ("value", '''%s%n\\n''', seq, spins, struct ("record", '%s%n\n'));
%! refused ("value", "'x(é){31}\\.\\.\\.'", setfield (seq, ["x" repmat("é", 1, 500)], 1), spins);

%!test
%! for name = {"repeats", "threads"}
%!   for value = [0, -1, 1.5, NaN, Inf]
%!     refused ("value", ['^opts.' name{1} ': .*positive whole'], seq, spins,
%!              struct (name{1}, value));
%!   endfor
%!   refused ("size", ['^opts.' name{1}], seq, spins, struct (name{1}, [1 2]));
%!   refused ("type", ['^opts.' name{1}], seq, spins, struct (name{1}, "2"));
%! endfor
%!test refused ("value", "'final', 'adc', 'all' or 'none'", seq, spins, struct ("record", "last"))
%!test refused ("type", '^opts.record', seq, spins, struct ("record", 1))
%!test refused ("value", '^opts.steady', seq, spins, struct ("steady", 2))
%!test refused ("value", '^opts.steady', seq, spins, struct ("steady", 0.5))
%!test refused ("type", '^opts.record', seq, spins, struct ("record", reshape ("all", 1, 1, 3)))

%!test # a call may have thousands of arguments and fields
%! parts = num2cell (struct ("dt", num2cell (1:2000), "offset", 7));
%! assert (bloch_join (parts{:}).dt, 1:2000);
%!test refused ("type", '^opts.progress', seq, spins, struct ("progress", @disp))

%!test # a record too large for memory gives its size and the way out
%! refused ("limit", '3x1000000x1000000 \(24 TB\).*opts.record', struct ("dt", 1:1e6),
%!          setfield (spins, "offset", 1:1e6), struct ("record", "all"));
%!error <signal: 1x20000000000000> [M, signal] = bloch_simulate (seq, spins,
%!                                                               struct ("repeats", 1e13));
%!test refused ("limit", "repeats", seq, spins, struct ("repeats", 1e300))

%!test # each shape of weight, with three spins and with four
%! for P = 3:4
%!   some = setfield (spins, "offset", 1:P);
%!   squares = (bloch_simulate (seq, some) - [0; 1; 0]) .^ 2 / 2;
%!   for weight = {2, 1:P, [1; 2; 3], reshape(1:3 * P, 3, P)}
%!     assert (bloch_gradient (seq, some, [0 1 0], weight{1}), sum ((weight{1} .* squares)(:)),
%!             1e-14);
%!   endfor
%! endfor
%! assert (bloch_gradient (seq, some, [0 1 0], [1 2 3]), sum ([1 2 3] * squares), 1e-14);
%! assert (bloch_gradient (seq, some, [0 1 0], (1:4)'), sum (squares * (1:4)'), 1e-14);

%!test
%! [~, g] = bloch_gradient (seq, spins, [0 1 0], [], struct ("threads", 1));
%! assert (structfun (@size, g, "UniformOutput", false),
%!         struct ("rf", [1 5], "grad", [3 5], "offset", [1 5], "dt", [1 5]));

%!test
%! for row = {"size", "target", ones(4, 3), 1; "size", "target", ones(3, 2), 1;
%!            "size", "weight", [0 1 0], ones(4, 3); "size", "weight", [0 1 0], [1 2];
%!            "size", "weight", [0 1 0], ones(3, 4, 2); "value", "weight", [0 1 0], -1}'
%!   assert_refused (row{1}, ['^' row{2} ': '], "bloch_gradient", seq, spins, row{3:4});
%! endfor

%!test # progress is silent away from a terminal, unless it is asked for
%! call = "bloch_simulate (struct ('dt', 1), struct ('R', [1 1 1]), struct ('progress', %s));";
%! assert (run_in_child (sprintf (call, "true")), "bloch_simulate: 100%\n");
%! assert (isempty (run_in_child ([sprintf(call, "false"), sprintf(call, "[]")])));

%!test # Ctrl-C unwinds like any interrupt, and later calls work
%! code = ["system (sprintf ('sleep 1; kill -INT %d', getpid ()), false, 'async');" ...
%!         "unwind_protect, try, " long "; catch, disp ('caught'), end; disp ('finished');" ...
%!         "unwind_protect_cleanup, printf ('%d', bloch_rates (1, 0.5)); end"];
%! assert (strtrim (run_in_child (code, "timeout -s KILL 120 ")), "221");
