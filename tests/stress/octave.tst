% Octave after a threaded call, and after a million calls.

%!function M = threaded_call()
%!  spins = struct('R', [12; 12; 1], 'offset', linspace(-500, 500, 20000));
%!  M = bloch_simulate(struct('dt', 1e-5 * ones(1, 200), 'rf', 400), spins, struct('threads', 4));
%!endfunction

%!function size = heap_kb()
%!  size = str2double(regexp(fileread('/proc/self/status'), 'VmData:\s*(\d+)', 'tokens'){1});
%!endfunction

%!test # clear all unloads the functions, which no thread may outlive
%! script = ['for pass = 1:20, ' ...
%!           '  M = bloch_simulate(struct("dt", ones(1, 200) / 200, "rf", pi / 2), ' ...
%!           '    struct("R", zeros(3, 20000)), struct("threads", 4)); ' ...
%!           '  assert(M, repmat([0; -1; 0], 1, 20000), 1e-12); clear all; ' ...
%!           'end, disp("finished")'];
%! [status, output] = system(['octave-cli --quiet --norc -H --eval ''' script '''']);
%! assert({status, strtrim(output)}, {0, 'finished'});

%!test # a forked child can make threaded calls, and so can its parent
%! expected = threaded_call();
%! [from_child, to_parent] = pipe();
%! child = fork();
%! if child == 0
%!   unwind_protect
%!     fwrite(to_parent, double(isequal(threaded_call(), expected)));
%!     fflush(to_parent);
%!   unwind_protect_cleanup
%!     kill(getpid(), SIG().KILL); # a copy of the test runner must not carry on
%!   end_unwind_protect
%! end
%! fclose(to_parent);
%! assert(threaded_call(), expected);
%! assert(fread(from_child), 1);
%! fclose(from_child);
%! waitpid(child);

%!function soak(calls, count)
%!  for pass = 1:count / rows(calls)
%!    for call = calls'
%!      try
%!        result = call{2}(call{3}{:});
%!        outcome = '';
%!      catch failure
%!        outcome = failure.identifier;
%!      end
%!      if !strcmp(outcome, call{1})
%!        error('%s gave "%s", not "%s"', func2str(call{2}), outcome, call{1});
%!      end
%!    end
%!  end
%!endfunction

%!test # a million good and bad calls leave the process no larger
%! w = [300; 20; 100];
%! R = [12; 12; 1];
%! seq = struct('dt', [1e-3 2e-3], 'rf', [500 + 20i, 0], 'adc', [false true]);
%! spins = struct('R', R, 'offset', single([-50 0 50]));
%! pools = struct('fraction', {0.1, 0.2}, 'R', R, 'k', 5);
%! file = 'examples/cluster/projection.seq';
%! calls = {'',               @bloch_propagator,  {w, R, 0.1}
%!          'bloch:value',    @bloch_propagator,  {w, R, int8([1 -1])}
%!          '',               @bloch_evolve,      {sparse(w), R, 0:0.1:1}
%!          'bloch:size',     @bloch_evolve,      {w, [1 2], 1}
%!          '',               @bloch_steady,      {w, R}
%!          'bloch:singular', @bloch_steady,      {w, [0 0 0]}
%!          '',               @bloch_eigenbasis,  {w, R}
%!          'bloch:type',     @bloch_eigenbasis,  {w, 'text'}
%!          '',               @bloch_damping,     {w, R}
%!          '',               @bloch_jacobian,    {w, R, 0.1}
%!          '',               @bloch_simulate,    {seq, spins}
%!          '',               @bloch_simulate,    {seq, setfield(spins, 'pools', pools)}
%!          '',               @bloch_simulate,    {seq, struct('R', R, 'R2prime', 5)}
%!          'bloch:size',     @bloch_gradient,    {seq, spins, [w w]}
%!          '',               @bloch_gradient,    {seq, spins, w}
%!          '',               @bloch_sensitivity, {seq, spins}
%!          '',               @bloch,             {[0.1 0.1i], [0 1], 1e-4, 1, 0.1, [0 10], 0}
%!          '',               @bloch_pulse,       {[1 2 1], 1e-3, struct('flip', 1)}
%!          '',               @bloch_join,        {seq, seq}
%!          '',               @bloch_kspace,      {seq}
%!          '',               @bloch_phantom,     {'head', [1 1 1], 2}
%!          'bloch:file',     @bloch_read_pulseq, {'absent.seq'}
%!          '',               @bloch_read_pulseq, {file}
%!          'bloch:file',     @bloch_read_shape,  {file}
%!          '',               @bloch_info,        {}};
%! soak(calls, 1e5); # lets the heap reach its working size
%! before = heap_kb();
%! soak(calls, 9e5);
%! growth = heap_kb() - before;
%! # A leak of malloc's smallest block (32 bytes) in one of these calls would add 1,100 kB.
%! # glibc's aligned_alloc adds as much with no leak: the scraps that it cuts off split the heap.
%! assert(growth < 512, 'grew by %d kB', growth);
