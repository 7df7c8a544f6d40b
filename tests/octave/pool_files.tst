## The struct array that bloch_read_pools returns, and a Z-spectrum from two files.

%!shared data
%! data = @(name) test_file (["files/data/" name]);

%!test # every key arrives in its field
%! [spins, info] = bloch_read_pools (data ("anchors.yaml"));
%! pools = struct ("fraction", {0.001, 0.004}, "R", [16; 16; 1], "offset", {6125, -6125},
%!                 "k", {30, 16}, "line", []);
%! assert (spins, struct ("R", [8; 8; 0.5], "M0", 1, "offset", -218.75, "b1", 0.75,
%!                        "M", [0; 0; 0.5; 0; 0; 0.0005; 0; 0; 0.002], "pools", pools));
%! assert (info.names, {"amide", "NOE für Fett"});
%! assert (info.larmor, 1750e6 / (2*pi), 1e-7);
%! assert (info.reset, false);

%!test # a spectrum agrees with expm on the equations, written out from the files' numbers
%! [spins, info] = bloch_read_pools (data ("anchors.yaml"));
%! seq = bloch_read_pulseq (data ("cest.seq"), struct ("cest", true));
%! M = bloch_simulate (seq, spins, struct ("record", "adc"));
%! f = [1; 0.001; 0.004];
%! K = [-0.094, 30, 16; 0.03, -30, 0; 0.064, 0, -16];
%! rates = [8, 8, 0.5, 16, 16, 1, 16, 16, 1];
%! equilibrium = kron (f, [0; 0; 1]);
%! A = @(w1, rf) [kron(K, eye (3)) - diag(rates) + kron(eye (3), [0 0 0; 0 0 -w1; 0 w1 0]) + ...
%!                kron(diag ([0, 6125, -6125] - 218.75 - rf), [0 -1 0; 1 0 0; 0 0 0]), ...
%!                rates' .* equilibrium; zeros(1, 10)];
%! hertz = [-38318.7, -447.052, 0, 447.052];
%! for n = 1:4
%!   m = expm (A (0, 0) * 0.0065) * expm (A (0.75 * 2*pi * 42.5764, 2*pi * hertz(n)) * 2) ...
%!       * [equilibrium / 2; 1];
%!   assert (M(3, 1, n), m(3), 1e-9);
%! endfor

%!test # a semisolid pool comes last, with its line
%! [spins, info] = bloch_read_pools (data ("amide.yaml"));
%! assert ({spins.pools.line}, {[], "super-lorentzian"});
%! assert ({info.names, info.reset, isfield(spins, "M")}, {{"amide", "mt_pool"}, true, false});

%!test # water alone has no further pools, and can be simulated
%! file = scratch_file ("water.yaml");
%! id = fopen (file, "w");
%! fputs (id, "b0: 3\nwater_pool: {f: 2, t1: .inf, t2: 1}\n");
%! fclose (id);
%! [spins, info] = bloch_read_pools (file);
%! assert ({size(spins.pools), size(info.names)}, {[1, 0], [1, 0]});
%! assert (bloch_simulate (struct ("dt", 1), spins), [0; 0; 2]);

%!error id=bloch:file bloch_read_pools (data ("cest.seq"))
%!error id=bloch:type bloch_read_pools (3)
