% What `pkg test bloch` runs: each call against Octave's own functions or a known result.

%!shared w, R, t, Gamma, spins
%! w = [300; -120; 70];
%! R = [40; 25; 3];
%! t = 0.013;
%! Gamma = diag(R) - [0 -w(3) w(2); w(3) 0 -w(1); -w(2) w(1) 0];
%! spins = struct('R', R, 'offset', w(3));

%!assert(bloch_rates(2, 0.1), [10; 10; 0.5])
%!assert(any(strcmp(bloch_info().simd, {'baseline', 'avx2', 'avx512'})))

%!test
%! [E, c] = bloch_propagator(w, R, t);
%! assert([E c], expm([-Gamma [0; 0; R(3)]; 0 0 0 0] * t)(1:3, :), 1e-14);

%!assert(bloch_evolve([pi / 2; 0; 0], [0; 0; 0], 1), [0; -1; 0], 1e-15)
%!assert(bloch_steady(w, R), Gamma \ [0; 0; R(3)], 1e-15)

%!test
%! [P, G] = bloch_eigenbasis(w, R);
%! assert(P * G / P, Gamma, 1e-11);

%!assert(sort(bloch_damping(w, R).rates), sort(real(eig(Gamma))), 1e-11)
%!assert(bloch_critical(0, [10; 10; 2])(2), 4, 1e-13)

%!test
%! w12 = bloch_isorate(1, [10; 10; 2], 4);
%! assert(min(abs(eig([10 1 0; -1 10 w12; 0 -w12 2]) - 4)), 0, 1e-12);

%!test
%! [V, a] = bloch_vectors(w, R, t, [1; 2; 3]);
%! assert(V * a, expm(-Gamma * t) * [1; 2; 3], 1e-13);

%!test
%! K = bloch_oscillators(w, R);
%! assert(K - diag(diag(K) + sum(K, 2)), Gamma ^ 2, 1e-9);

%!assert(bloch_jacobian(w, R, t)(:, :, 7), -Gamma * expm(-Gamma * t), 1e-11)

%!test
%! seq = struct('dt', t / 4 * ones(1, 4), 'rf', complex(w(1), w(2)), 'adc', [0 0 0 1]);
%! expected = expm([-Gamma [0; 0; R(3)]; 0 0 0 0] * t)(1:3, :) * [0; 0; 1; 1];
%! [M, signal] = bloch_simulate(seq, spins);
%! assert({M, signal}, {expected, complex(expected(1), expected(2))}, 1e-14);
%! [~, J] = bloch_sensitivity(seq, spins);
%! assert(J(:, 5), expected, 1e-14); # M is proportional to M0

%!test # the cost of a turn by angle a, against +z, is 1 - cos(a)
%! [cost, g] = bloch_gradient(struct('dt', 1, 'rf', 0.7), struct('R', [0; 0; 0]), [0; 0; 1]);
%! assert([cost, g.rf], [1 - cos(0.7), sin(0.7)], 1e-15);

%!test
%! [mx, my, mz] = bloch(pi / 2 / 26753 / 1e-3, 0, 1e-3, 1e15, 1e15, 0, 0);
%! assert([mx my mz], [0 1 0], 1e-14);

%!function varargout = read_text(reader, text)
%!  file = tempname();
%!  unwind_protect
%!    stream = fopen(file, 'w');
%!    fputs(stream, text);
%!    fclose(stream);
%!    [varargout{1:nargout}] = reader(file);
%!  unwind_protect_cleanup
%!    delete(file);
%!  end_unwind_protect
%!endfunction

%!test
%! seq = bloch_pulse(read_text(@bloch_read_shape, "1\n2\n1\n"), 3, struct('flip', 4));
%! assert(seq.rf, [1 2 1], 1e-15);

%!test
%! [~, info] = read_text(@bloch_read_pulseq, ["[VERSION]\nmajor 1\nminor 2\nrevision 0\n\n" ...
%!   "[BLOCKS]\n1 0 0 0 0 0 1\n\n[ADC]\n1 2 10000 0 0 0\n"]);
%! assert(info.adc_times, [5e-6 15e-6], 1e-18);

%!error id=bloch:size bloch_propagator(w, [1 2], t)
%!error id=bloch:singular bloch_steady(w, [0 0 0])
