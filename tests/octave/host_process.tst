## What a call does to Octave's process: threads, signals and the allocator.

%!shared prepare, long
%! prepare = ["seq = struct ('dt', 1e-5, 'rf', 900 * sin ((1:1000) .^ 2));" ...
%!            "spins = struct ('R', [9 9 1], 'offset', 1:4000);" ...
%!            "signal_in = @(seconds, name) system (sprintf ('sleep %g; kill -%s %d', seconds," ...
%!            "                                              name, getpid ()), false, 'async');"];
%! ## 1e12 steps of a spin: many minutes, unless it is stopped.
%! long = ["bloch_simulate (struct ('dt', 1e-6, 'rf', 1:1e6)," ...
%!         "struct ('R', [1 1 1], 'offset', 1:1e6), struct ('threads', 2));"];

%!test # opts.threads starts that many threads, whatever the environment says
%! counter = fullfile (fileparts (scratch_file ("")), "hosts", "count_threads.so");
%! code = [prepare "started = @() str2double (['0' getenv('THREADS_STARTED')]);" ...
%!         "gradient = @(seq, spins, opts) bloch_gradient (seq, spins, [0 0 1], 1, opts);" ...
%!         "for call = {@bloch_simulate, @bloch_sensitivity, gradient}, counts = started ();" ...
%!         "  for threads = {1, 3, []}" ...
%!         "    [a, b] = call{1} (seq, spins, struct ('threads', threads));" ...
%!         "    counts(end + 1) = started ();" ...
%!         "  end, printf ('%d ', diff (counts)); end"];
%! variables = ["OMP_NUM_THREADS=1 BLOCH_THREADS=2 LD_PRELOAD='" counter "' "];
%! counts = reshape (sscanf (run_in_child (code, variables), "%d"), 3, 3);
%! ## Each stage of a call starts the threads anew.
%! assert (counts, [0; 2; 1] * max (counts(3, :), 1));

%!test # SIGTERM and SIGHUP end Octave during a long call, as they do between calls
%! for name = {"TERM", "HUP"}
%!   code = [prepare "crash_dumps_octave_core (false); signal_in (0.5, '" name{1} "');" long];
%!   assert (regexp (run_in_child (code, "timeout -s KILL 60 "),
%!                   '^fatal: caught signal (Terminated|Hangup) -- stopping myself\.\.\.\n$'), 1);
%! endfor

%!test # a signal that Octave ignores leaves the call running, and Ctrl-C then stops it
%! code = [prepare "signal_in (0.3, 'USR1'); signal_in (1, 'INT');" ...
%!         "unwind_protect, try, " long " catch, disp ('caught'), end; disp ('finished');" ...
%!         "unwind_protect_cleanup, disp ('stopped'), end"];
%! assert (regexp (run_in_child (code, "timeout -s KILL 60 "),
%!                 '^warning: ignoring signal[^\n]*\nstopped\s*$'), 1);

%!test # a large result does not make malloc keep the memory that Octave frees later
%! code = ["held = @() str2double (regexp (fileread ('/proc/self/status'), 'VmData:\\s*(\\d+)'," ...
%!         "                               'tokens'){1}); held ();" ...
%!         "t = ones (1, 3e5); before = held (); M = bloch_evolve ([1 0 0], [1 1 1], t);" ...
%!         "x = ones (1, 8e5); clear x; printf ('%d', held () - before)"];
%! ## M takes 7,200 kB and x 6,400. One thread needs no stack and no heap of its own.
%! assert (str2double (run_in_child (code, "BLOCH_THREADS=1 ")) < 10000);

%!test # batches that run in slices give each item its own result, and name a bad item rightly
%! n = 2 ^ 17 + 3;
%! x = (1:n) / n;
%! near (bloch_rates (x, 2), [0.5 + 0 * x; 0.5 + 0 * x; 1 ./ x]);
%! near (bloch_critical (0, [3; 3; 1] * x), [0 * x; x], 1e-15);
%! near (bloch_isorate (0 * x, [3; 3; 1] * x, 2 * x), x, 1e-15);
%! [K, kappa, sigma] = bloch_oscillators ([1; 2; 3] * x, [0; 1; 0] * x);
%! near ([K(1, 2, :); kappa(1, 2, :); sigma(1, 2, :)](:, :), [5; 2; 3] * x .^ 2, 1e-14);
%! near (bloch_oscillators ([1; 2; 3] * x, [0; 1; 0] * x), K);
%! refused (@() bloch_rates ([x, -1], 1), "value", sprintf ("item %d", n + 1));
%! refused (@() bloch_rates (x, x(2:end)), "size", "T2");
