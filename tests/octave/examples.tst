## The examples that design and fit reach their targets, by Octave's expm and not by the library.

%!function varargout = run_example (name__, varargin)
%!  script__ = test_file (["../examples/octave/" name__ ".m"]);
%!  folder__ = tempname ();
%!  mkdir (folder__);
%!  before__ = {cd(folder__), path()};
%!  unwind_protect
%!    evalc ("source (script__)");
%!    assert (columns (imread ([name__ ".png"])) > 500);
%!    for k__ = 1:numel (varargin)
%!      varargout{k__} = eval (varargin{k__});
%!    endfor
%!  unwind_protect_cleanup
%!    cd (before__{1});
%!    path (before__{2});
%!    confirm_recursive_rmdir (false, "local");
%!    rmdir (folder__, "s");
%!  end_unwind_protect
%!endfunction

## M after every step, from equilibrium.
%!function M = play (seq, T1, T2, offset, b1)
%!  dt = seq.dt .* ones (size (seq.rf));
%!  state = [0; 0; 1; 1];
%!  for k = 1:numel (dt)
%!    x = b1 * real (seq.rf(k));
%!    y = b1 * imag (seq.rf(k));
%!    A = [-1/T2, -offset, y, 0; offset, -1/T2, -x, 0; -y, x, -1/T1, 1/T1; 0, 0, 0, 0];
%!    state = expm (A * dt(k)) * state;
%!    M(:, k) = state(1:3);
%!  endfor
%!endfunction

%!test  # the broadband pulse inverts at the corners, and at points that the optimiser never saw
%! seq = run_example ("broadband_inversion", "seq");
%! assert (max (abs (seq.rf)) <= 2*pi * 10e3 * (1 + 1e-12));
%! rand ("state", 1);
%! for point = [[-1, -1, 1, 1; -1, 1, -1, 1], 2 * rand(2, 30) - 1]
%!   assert (play (seq, 1, 0.1, 2*pi * 10e3 * point(1), 1 + 0.1 * point(2))(3, end) <= -0.99);
%! endfor

%!test  # the short-T2 pulse beats one that ignores relaxation, and a plain one
%! [blind, aware] = run_example ("short_t2_design", "blind", "aware");
%! limit = 2*pi * 1000;
%! assert (max (abs (aware.rf)) <= limit);
%! signal = @(seq, T2) mean (arrayfun (@(offset) -play (seq, 0.3, T2, offset, 1)(2, end),
%!                                     limit * (-7:2:7) / 8));
%! assert (signal (blind, Inf) > 0.95);
%! assert (signal (aware, 1e-3) > 1.1 * signal (blind, 1e-3));
%! assert (signal (aware, 1e-3) > signal (struct ("dt", pi/2 / limit, "rf", limit), 1e-3));

%!test  # the fingerprinting bounds are those of finite differences, and the fits attain them
%! [seq, truth, noise, bound, fits] = run_example ("fingerprinting", "seq", "truth", "noise",
%!                                                 "bound", "fits");
%! signal = @(p) p(3) * play (seq, p(1), p(2), 0, 1)(2, seq.adc == 1)';
%! clean = signal (truth);
%! slope = @(k) (signal (truth + 1e-7 * ((1:3)' == k)) - clean) / 1e-7;
%! slopes = [slope(1), slope(2), clean / truth(3)];
%! near (bound ./ sqrt (diag (inv (slopes' * slopes))), noise, 1e-4 * noise);
%! ## Four standard errors of a mean and of a standard deviation.
%! near (mean (fits, 2), truth, 4 * bound / sqrt (columns (fits)));
%! near (std (fits, 0, 2) ./ bound, 1, 4 / sqrt (2 * columns (fits)));

%!test  # the pulse that comes back from its file inverts the band, and spares what is beyond
%! played = run_example ("shape_design", "played");
%! for hertz = [-590, -210, 0, 330, 590]
%!   assert (play (played, 1, 0.1, 2*pi * hertz, 1)(3, end) <= -0.97);
%!   assert (play (played, 1, 0.1, 2*pi * (1840 + hertz), 1)(3, end) >= 0.97);
%! endfor
