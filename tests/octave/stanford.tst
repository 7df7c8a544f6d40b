## The drop-in bloch(), against expm on the equation as its help states it.

%!shared b1, gr, dt, df, dp
%! b1 = [0.1, 0.05i, -0.02 + 0.07i, 0];
%! gr = [0.1 0.2 0.3; -0.2 0 0.1; 0 0.1 0; 0.3 -0.1 0.2];
%! dt = [4 1 3 2] * 1e-4;
%! df = [-70 0 120];
%! dp = [0.1 0.2 0.3; -0.4 0.5 0];

%!## M is T x P x N x 3. `start` is 3 x (P N), or [] for the periodic steady state.
%!function M = by_expm (b1, gr, dt, t1, t2, df, dp, start)
%!  M = zeros (numel (b1), rows (dp), numel (df), 3);
%!  for spin = 1:rows (dp) * numel (df)
%!    [p, n] = ind2sub ([rows(dp), numel(df)], spin);
%!    R = 1 ./ [t2(min (p, end)), t2(min (p, end)), t1(min (p, end))];
%!    so_far = {eye(4)};
%!    for k = 1:numel (b1)
%!      w = 26753 * [-real(b1(k)), imag(b1(k)), -gr(k, :) * dp(p, :)'] - [0, 0, 2 * pi * df(n)];
%!      A = [0, -w(3), w(2); w(3), 0, -w(1); -w(2), w(1), 0] - diag (R);
%!      so_far{k + 1} = expm ([A, [0; 0; R(3)]; 0 0 0 0] * dt(k)) * so_far{k};
%!    endfor
%!    if (isempty (start))
%!      first = (eye (3) - so_far{end}(1:3, 1:3)) \ so_far{end}(1:3, 4);
%!    else
%!      first = start(:, min (spin, end));
%!    endif
%!    for k = 1:numel (b1)
%!      M(k, p, n, :) = so_far{k + 1}(1:3, :) * [first; 1];
%!    endfor
%!  endfor
%!endfunction

%!function M = stacked (varargin)
%!  [mx, my, mz] = bloch (varargin{:});
%!  M = [mx(:), my(:), mz(:)];
%!endfunction

%!test # the four modes, with and without a start, with one tissue and with one per position
%! start = reshape (sin (1:18), 3, 6);
%! for times = {0.01, 0.002; [0.01 0.03], [0.002; 0.004]; 0.01, [0.002 0.004]}'
%!   for mode = 0:3
%!     for given = {{}, [0; 0; 1]; {0.1, 0.2, 0.3}, [0.1; 0.2; 0.3]; num2cell(start, 2), start}'
%!       M = by_expm (b1, gr, dt, times{:}, df, dp, merge (bitand (mode, 1), [], given{2}));
%!       M = M(merge (mode >= 2, 1, end):end, :, :, :);
%!       assert (stacked (b1, gr, dt, times{:}, df, dp, mode, given{1}{:}), reshape (M, [], 3),
%!               1e-13);
%!     endfor
%!   endfor
%! endfor

%!test # the time rule, seen in the recovery of Mz from 0
%! elapsed = @(tp) -log (1 - stacked ([0 0 0], 0, tp, 1, 1, 0, 0, 2, 0, 0, 0)(:, 3)');
%! assert (elapsed (0.5), [0.5 1 1.5], 1e-14);
%! assert (elapsed ([1 2 4]), [1 2 4], 1e-13);
%! assert (elapsed ([1; 1; 2]), [1 2 4], 1e-13);
%! assert (elapsed ([0 1 2]), [0 1 3], 1e-13);
%! assert (elapsed ([2 1 0]), [2 3 3], 1e-13);

%!test # gradients and positions of fewer dimensions
%! run = @(gr, dp) stacked (b1.', gr, dt, 0.01, 0.002, df', dp);
%! x = [0.1 0.2 0.3 0.4];
%! along_x = run (gr .* [1 0 0], x' * [1 0 0]);
%! assert (run (gr(:, 1), x), along_x);
%! assert (run (gr(:, 1)', x'), along_x);
%! assert (run (gr, reshape (x, 1, 1, 4)), along_x);
%! assert (run (gr(:, 1:2), dp), run (gr .* [1 1 0], dp));
%! assert (run (gr, dp(:, 1:2)), run (gr, dp .* [1 1 0]));
%! assert (run (0.2, dp), run ([0.2 0.2 0.2 0.2], dp));
%! assert (run ([], dp), run (zeros (4, 3), dp), 1e-15);

%!test # three values are three steps when T = 3, and three axes when T = 1
%! assert (stacked (b1(1:3), [1 2 3], 1e-4, 1, 1, 0, dp),
%!         stacked (b1(1:3), [1; 2; 3] * [1 0 0], 1e-4, 1, 1, 0, dp));
%! assert (stacked (0.1, [1 2 3], 1e-4, 1, 1, 0, dp),
%!         reshape (by_expm (0.1, [1 2 3], 1e-4, 1, 1, 0, dp, [0; 0; 1]), [], 3), 1e-14);

%!test # the shapes of results
%! shape = @(T, P, N, mode) size (bloch (ones (1, T), 0, 1e-5, 1, 1, 1:N, ones (P, 1), mode));
%! assert ({shape(4, 5, 6, 0), shape(4, 1, 6, 1), shape(4, 5, 1, [])}, {[5 6], [1 6], [5 1]});
%! assert ({shape(4, 5, 6, 2), shape(4, 1, 6, 2), shape(4, 5, 1, 3)}, {[4 5 6], [4 6], [4 5]});
%! assert ({shape(1, 5, 6, 2), shape(4, 1, 1, 2)}, {[5 6], [4 1]});
%! assert ({shape(4, 0, 6, 0), shape(4, 5, 0, 0), shape(0, 5, 6, 2)}, {[0 6], [5 0], [0 30]});
%! assert (size (bloch (b1, gr, dt, 1, 1, df, [1 2 3])), [1 3]);

%!test # fewer outputs, and nothing printed
%! assert (evalc ("[mx, my] = bloch (b1, gr, dt, 1, 1, df, dp, 2);"), "");
%! assert ([mx(:), my(:)], stacked (b1, gr, dt, 1, 1, df, dp, 2)(:, 1:2));

%!test # errors name this call's arguments
%! names = strsplit ("b1 gr tp t1 t2 df dp mode mx my mz");
%! wrong = {1, "size", ones(2); 1, "value", [1 NaN 1 1]; 2, "size", ones(5, 1); 2, "size", [1 2 3];
%!          2, "size", gr'; 2, "value", Inf; 3, "size", [1 2]; 3, "value", -1; 3, "value", NaN;
%!          4, "value", 0; 4, "size", [1 2 3]; 5, "value", -1; 6, "size", ones(2); 6, "value", Inf;
%!          7, "value", Inf; 7, "type", 1i; 8, "value", 4; 8, "value", 0.5; 9, "size", [1 2];
%!          9, "value", Inf; 11, "size", ones(2)};
%! wrong = [wrong; num2cell(1:11)', repmat({"type", "text"}, 11, 1)];
%! for row = wrong'
%!   given = {b1, gr, dt, 1, 1, df, dp, 0, 0, 0, 1};
%!   given(row{1}) = row(3);
%!   assert_refused (row{2}, ['^' names{row{1}} '(?!.*(seq|spins|opts)\.)'], "bloch", given{:});
%! endfor
%!test assert_refused ("type", '^expected 7 to 11', "bloch", b1, gr, dt, 1, 1, df)
%!test assert_refused ("type", 'all three or none', "bloch", b1, gr, dt, 1, 1, df, dp, 0, 1)
%!test assert_refused ("singular", '^mode: ', "bloch", 0, 0, 1, Inf, Inf, 0, 0, 1)
%!test assert_refused ("limit", 'mode 0 or 1', "bloch", zeros (1, 1e6), 0, 1, 1, 1, 1:1e3, 1:1e3, 2)
%!test assert_refused ("limit", '^dp, df', "bloch", 0, 0, 1, 1, 1, 1:1e6, 1:1e6)
