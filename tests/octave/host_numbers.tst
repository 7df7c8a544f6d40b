## The types and shapes that the calls on constant fields take, and their errors.

%!shared w, R, t, M
%! w = [1 0 4; 2 0 0; 0 3 1];
%! R = [2; 3; 1];
%! t = [1 2 3];
%! M = bloch_evolve (w, R, t);

%!test # every numeric class is converted to double
%! for convert = {@single, @int8, @uint8, @int16, @uint16, @int32, @uint32, ...
%!                @int64, @uint64, @sparse}
%!   f = convert{1};
%!   assert (bloch_evolve (f (w), f (R), f (t)), M);
%! endfor
%!assert (bloch_evolve (w > 0, sparse (R > 0), true), bloch_evolve (double (w > 0), [1 1 1], 1))

%!test # so are the forms in which Octave stores special matrices
%! assert (bloch_evolve (w, R, 1:3), M);
%! assert (bloch_evolve (w, R, find ([1 1 1])), M);
%! assert (bloch_evolve (2 * eye (3), R, t), bloch_evolve ([2 0 0; 0 2 0; 0 0 2], R, t));
%! assert (bloch_evolve (eye (3)(:, [2 3 1]), R, t), bloch_evolve ([0 0 1; 1 0 0; 0 1 0], R, t));
%! assert (bloch_evolve (sparse (3, 1), R, 0), [0; 0; 1]);

%!assert (bloch_evolve (w, R', t'), M)
%!assert (bloch_evolve (w(:, 2)', R, t(2)), M(:, 2))
%!assert (bloch_evolve (w, R, t, [], []), M)
%!assert (bloch_evolve (w, R, t, [], 2), 2 * M, 1e-15)

%!test # inputs are left as they were
%! given = w + 0;
%! [~, ~] = bloch_propagator (given, R, t);
%! assert (given, w);

%!test # the shape of every result, for none, one and several items
%! for n = [0 1 5]
%!   v = ones (3, n);
%!   s = ones (1, n);
%!   [E, c] = bloch_propagator (v, R, 1);
%!   [P, G, info] = bloch_eigenbasis (v, R);
%!   [V, a] = bloch_vectors ([1 2 3], R, 1, v);
%!   [K, kappa, sigma] = bloch_oscillators (v, R);
%!   [dE, dc] = bloch_jacobian ([1 2 3], R, s);
%!   D = bloch_damping (v, R);
%!   assert (size_equal (zeros (3, 3, n), E, P, G, info.inverse, V, K, kappa, sigma));
%!   assert (size_equal (v, c, a, info.roots, info.rates, info.normal, D.roots, D.rates,
%!                       bloch_rates (s, 1), bloch_steady (R, R, s), bloch_evolve (R, R, 1, v)));
%!   assert (size_equal (s, info.frequency, info.regime, info.obliquity, info.condition,
%!                       D.frequency, D.regime, D.a, D.b, D.z1, bloch_isorate (s, [2 2 1], 1.5)));
%!   assert (size (bloch_critical (s, [2 2 1])), [2 n]);
%!   assert (size_equal (dE, zeros (3, 3, 7, n)) && size_equal (dc, zeros (3, 7, n)));
%! endfor
%!assert (bloch_evolve ([], R, 1), zeros (3, 0))
%!assert (bloch_evolve ([1 2 3], R, []), zeros (3, 0))

%!test # a result does not depend on which others are asked for
%! [P, G, info] = bloch_eigenbasis (w, R);
%! [P2, G2] = bloch_eigenbasis (w, R);
%! assert ({bloch_eigenbasis(w, R), P2, G2}, {P, P, G});
%! [E, c] = bloch_propagator (w, R, t);
%! assert (bloch_propagator (w, R, t), E);

%!test # large results, which are filled in place, equal small ones and share nothing
%! for n = [3e3 2e5]
%!   many = repmat (w, 1, n);
%!   D = bloch_damping (many, R);
%!   bloch_damping (2 * many, R);
%!   expected = structfun (@(x) repmat (x, 1, n), bloch_damping (w, R), "UniformOutput", false);
%!   assert (isequal (D, expected));
%! endfor

%!test assert_refused ("type", '^expected 3 arguments \(w, R, t\), got 2', "bloch_jacobian", w, R)
%!test assert_refused ("type", '^expected 2 to 4 arguments', "bloch_steady", w, R, 1, [], 1)
%!test assert_refused ("type", '^expected no arguments, got 99', "bloch_info", cell (1, 99){:})
%!error <bloch_propagator: expected at most 2 outputs, got 3> [a, b, c] = bloch_propagator (w, R,
%!                                                                                          t);
%!error id=bloch:type [a, b] = bloch_rates (1, 1);

%!test # each argument of each call is checked, under its own name
%! calls = {"rates", "T1 T2"; "propagator", "w R t"; "evolve", "w R t M_start M0";
%!          "steady", "w R M0"; "eigenbasis", "w R"; "damping", "w R"; "critical", "w3 R";
%!          "isorate", "w3 R rate"; "vectors", "w R t m"; "oscillators", "w R";
%!          "jacobian", "w R t"};
%! bad = {"type", "abc"; "type", ""; "type", {1, 1, 1}; "type", struct("x", 1); "type", @sin;
%!        "type", containers.Map(); "type", [1 1 1i]; "type", single([1 1 1i]);
%!        "type", sparse([1 1 1i]); "type", complex([1 1 1]); "size", ones(2, 4);
%!        "size", ones(3, 1, 2); "size", ones([ones(1, 12), 3]); "value", [1 1 -Inf]};
%! for call = calls'
%!   names = strsplit (call{2});
%!   for k = 1:numel (names)
%!     for wrong = bad'
%!       given = repmat ({[1 1 1]}, size (names));
%!       given(k) = wrong(2);
%!       assert_refused (wrong{1}, ['^' names{k} ': expected .*, got '], ["bloch_" call{1}],
%!                       given{:});
%!     endfor
%!   endfor
%! endfor

%!test assert_refused ("size", '^w: .* got 4x3; transpose', "bloch_steady", ones (4, 3), R)
%!test assert_refused ("size", '^R: .* got 1x2; bloch_rates', "bloch_steady", w, [1 10])
%!test assert_refused ("size", '^R: .* got 2x5; bloch_rates', "bloch_steady", w, ones (2, 5))
%!test assert_refused ("size", '^t: expected 1 or 3 .* got 2', "bloch_evolve", w, R, [1 2])
%!test assert_refused ("size", '^M0: .* got 0', "bloch_steady", w, R, zeros (1, 0))
%!test assert_refused ("value", '^t: .* got -1 \(item 3\)', "bloch_evolve", w, R, [1 2 -1])
%!test assert_refused ("type", '^t: .* \(item 2\)', "bloch_evolve", R, R, [1 2i])
%!test assert_refused ("type", '^w: .* \(item 2\)', "bloch_steady", [R, 1i * R], R)
%!test assert_refused ("value", 'Rx = Ry', "bloch_critical", 1, R)
%!test assert_refused ("singular", 'item 2', "bloch_steady", [0 0 0], [1 0; 1 0; 1 0])
%!test assert_refused ("limit", '^t: 1x1000000000000 needs 8 TB', "bloch_evolve", R, R, 1:1e12)
%!test assert_refused ("limit", '^w: ', "bloch_steady", sparse (1e13, 1), R)

%!test # a result past the process's own limit, which the machine could hold
%! code = "try, bloch_jacobian ([1 2 3], [1 1 1], 1:1e7); catch e, disp (e.identifier), end";
%! assert (strtrim (run_in_child (code, "ulimit -v 4000000; ")), "bloch:limit");

%!test # every call has a summary, its forms, an example and See also, and is listed by help bloch
%! files = readdir (fileparts (which ("bloch_info")));
%! files = files(endsWith (files, ".mex"));
%! assert (numel (files) >= 19);
%! for file = files'
%!   [~, name] = fileparts (file{1});
%!   parts = ['^ [A-Z][^\n]*\.\n\n[^\n]*' name '\(.*Example.*>> .*See also bloch'];
%!   assert (regexp (strrep (get_help_text (name), "\r", ""), parts), 1);
%!   assert (regexp (get_help_text ("bloch"), ['\n   ' name ' +[A-Z]']));
%! endfor
