## bloch_plot: the data of its curves, against Octave's expm and the sequence itself.

%!function result = drawn (varargin)
%!  warning ("off", "Octave:gnuplot-graphics", "local");
%!  h = figure ("visible", "off");
%!  unwind_protect
%!    assert (bloch_plot (varargin{:}), h);
%!    result.labels = get (findall (h, "type", "text"), "string");
%!    for curve = flipud (findobj (h, "type", "line", "-not", "tag", ""))'
%!      tag = get (curve, "tag");
%!      if (! isfield (result, tag))
%!        result.(tag) = {};
%!      endif
%!      result.(tag){end + 1} = vertcat (get (curve, {"xdata", "ydata", "zdata"}){:});
%!    endfor
%!  unwind_protect_cleanup
%!    close (h);
%!  end_unwind_protect
%!endfunction

%!function [M, Gamma] = by_expm (w, R, t, start)
%!  Gamma = diag (R) + [0, w(3), -w(2); -w(3), 0, w(1); w(2), -w(1), 0];
%!  M = expm ([-Gamma, [0; 0; R(3)]; zeros(1, 4)] * t)(1:3, :) * [start; 1];
%!endfunction

%!function check_staircase (curve, edges, values)
%!  near (curve(1, [1, end]), edges([1, end]), 1e-12);
%!  near (interp1 (curve(1, :), curve(2, :), edges(1:end - 1) + diff (edges) / 2), values, 1e-12);
%!endfunction

%!test  # the path, the field, the steady state and the axes
%! w = [0; 300; 300];  R = [100; 100; 1];  start = [0.6; 0; -0.8];
%! shown = drawn (w, R, 0.02, start);
%! [last, Gamma] = by_expm (w, R, 0.02, start);
%! steady = Gamma \ [0; 0; 1];
%! near (shown.path{1}(:, [1, end]), [start, last], 1e-13);
%! near (shown.start{1}, start);
%! near (shown.steady{1}, steady, 1e-13);
%! near (cross (shown.field{1}(:, 2), w), 0, 1e-12);
%! assert (shown.field{1}(:, 2)' * w > 0);
%! ends = [shown.s1{1}, shown.s2{1}, shown.s3{1}] - steady;
%! near (ends(:, 1:2:end), 0, 1e-13);
%! near (Gamma * ends(:, 2), 49.8170141543 * ends(:, 2), 1e-9);
%! near (det ([Gamma * ends(:, 4), ends(:, [4, 6])]), 0, 1e-11);
%! assert (abs (det (ends(:, 2:2:end))) > 0.1);

%!test  # a list of times, and inputs of other types and orientations
%! t = [0, 0.5, 2];
%! expected = cell2mat (arrayfun (@(t) by_expm ([3; -1; 2], [1; 2; 4], t, [0; 0; 1]), t,
%!                                "UniformOutput", false));
%! near (drawn (int8 ([3, -1, 2]), sparse ([1, 2, 4]), single (t'), []).path{1}, expected, 1e-14);

%!test  # a singular Gamma has no steady state to draw
%! shown = drawn ([pi; 0; 0], [0; 0; 0], 1);
%! assert (! isfield (shown, "steady"));
%! near (vecnorm (shown.path{1}), 1, 1e-14);
%! near (shown.s1{1}(:, 1), 0);

%!test  # zero field, zero time, and both with no relaxation
%! shown = drawn ([0; 0; 0], [10; 10; 1], 1, [1; 0; 0]);
%! assert (! isfield (shown, "field"));
%! near (shown.path{1}(:, end), [exp(-10); 0; 1 - exp(-1)], 1e-15);
%! near (drawn ([1; 2; 3], [10; 10; 1], 0).path{1}, [0; 0; 1]);
%! near (drawn ([0; 0; 0], [0; 0; 0], 0, [0; 2; 0]).path{1}, [0; 2; 0]);

%!test  # no chord cuts across the path: few turns, a billion, ringing that dies early, stiff rates
%! for motion = {[2e2, 0, 0, 1], [2e9 * pi, 0, 0, 1], [1e9, 1e3, 1, 10], [1e4, 1e3, 1e-3, 1e4], ...
%!               [1, 1e9, 1, 10]}
%!   [wz, R2, R1, t] = num2cell (motion{1}){:};
%!   path = drawn ([0; 0; wz], [R2; R2; R1], t, [1; 0; 0]).path{1};
%!   assert (columns (path) < 1e4);
%!   assert (max (vecnorm (diff (path, 1, 2))) < 0.1);
%!   near (path(:, end), [exp(-R2 * t) * [cos(wz * t); sin(wz * t)]; 1 - exp(-R1 * t)], 1e-5);
%! endfor

%!test  # every field of a sequence, in units with a prefix
%! seq = struct ("dt", [1, 2, 3] * 1e-3, "rf", [2e3i, -1e3, 0], "grad", magic (3) * 1e6,
%!               "offset", [0, 5, -5], "rf_frequency", [7, 0, 0], "adc", [1, 0, 1],
%!               "adc_phase", 1, "spoil", [false, true, false]);
%! shown = drawn (seq);
%! edges = [0, 1, 3, 6];
%! assert (all (ismember ({"time (ms)", "krad/s", "Mrad/s/m"}, shown.labels)));
%! check_staircase (shown.amplitude{1}, edges, [2, 1, 0]);
%! check_staircase (shown.phase{1}, edges, [pi/2, pi, 0]);
%! for k = 1:3
%!   check_staircase (shown.grad{k}, edges, magic (3)(k, :));
%! endfor
%! check_staircase (shown.offset{1}, edges, seq.offset);
%! check_staircase (shown.rf_frequency{1}, edges, seq.rf_frequency);
%! near (shown.adc{1}(1, :), [1, 6], 1e-12);
%! near (shown.spoil{1}(1, :), 3, 1e-12);

%!test  # one item serves for all steps, and a column of RF is steps where it can be
%! shown = drawn (struct ("dt", 1, "rf", int8 ([1; 2; 3; 4]), "grad", [5, 6, 7], "adc", true));
%! check_staircase (shown.amplitude{1}, 0:4, 1:4);
%! check_staircase (shown.grad{3}, 0:4, [7, 7, 7, 7]);
%! near (shown.adc{1}(1, :), 1:4);

%!test  # channels, with steps of their own or one value each
%! check_staircase (drawn (struct ("dt", 1, "rf", [1, 2, 3; 4, 5, 6])).amplitude{2}, 0:3, 4:6);
%! check_staircase (drawn (struct ("dt", [1; 1; 1], "rf", [1; 4])).amplitude{2}, 0:3, [4, 4, 4]);

%!test  # no RF, no duration, no steps
%! check_staircase (drawn (struct ("dt", [1, 2], "rf", [])).amplitude{1}, [0, 1, 3], [0, 0]);
%! near (drawn (struct ("dt", 0, "rf", 2)).amplitude{1}, [0, 0; 2, 2]);
%! near (drawn (struct ("dt", 1e-320, "rf", 1e-320)).amplitude{1}, 0, 1e-300);
%! assert (isempty (drawn (struct ("dt", [], "rf", 2)).amplitude{1}));
%! assert (isempty (drawn (struct ("dt", 1, "rf", zeros (2, 0))).amplitude{2}));

%!test  # a million steps are thinned, and a spike of one step survives
%! seq = struct ("dt", 1e-5, "rf", 2 + sin (1:1e6), "adc", 1);
%! seq.rf([123457, 765432]) = [9, 0];
%! shown = drawn (seq);
%! curve = shown.amplitude{1};
%! assert (columns (curve) <= 2e4 && columns (shown.adc{1}) <= 2e4);
%! near (curve(1, curve(2, :) == 9), 1.23457, 2e-5);
%! near (curve(1, curve(2, :) == 0), 7.65432, 2e-5);
%! near (shown.adc{1}(1, [1, end]), [1e-5, 10], 1e-9);

%!test  # a compact sequence is drawn as the steps that its blocks play
%! steps = struct ("dt", [1, 2, 1], "rf", [2, 2, 0], "grad", [1; 2; 3], "adc", [0, 0, 1],
%!                 "reset", [0, 1, 0]);
%! blocks = struct ("first", [3, 1, 1, 2], "count", [1, 3, 0, 1], "rf", [1, 1i, 1, -3],
%!                  "frequency", [9, 0.5, 0, 0], "grad", [1; 1; 1] * [1, 2, 3, -4]);
%! shown = drawn (struct ("steps", steps, "blocks", blocks));
%! edges = [0, 1, 2, 4, 5, 7];
%! check_staircase (shown.amplitude{1}, edges, [0, 2, 2, 0, 6]);
%! check_staircase (shown.phase{1}, edges, [0, pi/2, pi/2 + 0.5, 0, pi]);
%! check_staircase (shown.rf_frequency{1}, edges, [0, 500, 500, 0, 0]);  # mrad/s
%! check_staircase (shown.grad{2}, edges, [2, 4, 4, 4, -8]);
%! near ([shown.adc{1}(1, :); shown.reset{1}(1, :)], [1, 5; 4, 7]);
%! none = struct ("steps", steps, "blocks", struct ("first", 1, "count", []));
%! assert (isempty (drawn (none).amplitude{1}));
%! refused (@() bloch_plot (setfield (none, "blocks", struct ("first", 3, "count", 2))), "value",
%!          "bloch_plot: seq.blocks");
%! refused (@() bloch_plot (rmfield (none, "blocks")), "type", "bloch_plot: seq.blocks");

%!test  # ten billion steps are outlined, with every extreme in its place
%! ## Each block takes 1 ms: a pulse, then a gap with a sample. One last block is a ramp of 100 s.
%! steps = struct ("dt", [1e-8 * ones(1, 1e5), 0.1 * ones(1, 1000)],
%!                 "rf", [2 + sin(1:5e4), zeros(1, 51000)], "adc", (1:101000) == 99999,
%!                 "grad", [1; 0; 0] * [ones(1, 1e5), 1:1000] / 100);
%! steps.rf(12345) = 4;
%! blocks = struct ("first", [ones(1, 1e5), 1e5 + 1], "count", [1e5 * ones(1, 1e5), 1000],
%!                  "rf", 1i * ones(1, 1e5 + 1), "frequency", zeros (1, 1e5 + 1),
%!                  "grad", ones (3, 1e5 + 1));
%! blocks.rf(30010) = -2;
%! blocks.grad(1, 60010) = -500;
%! blocks.frequency(80010) = 7;
%! shown = drawn (struct ("steps", steps, "blocks", blocks));
%! slot = 200 / 4000;
%! time_of = @(curve, value) curve{1}(1, abs (curve{1}(2, :) - value) < 1e-12);
%! near (time_of (shown.amplitude, 8), 30.01, slot);
%! near (time_of (shown.phase, pi), 30.01, slot);
%! near (time_of (shown.grad, -5), 60.01, slot);
%! near (time_of (shown.rf_frequency, 7), 80.01, slot);
%! near (time_of (shown.grad, 7.5), 174.95, 0.05 + slot);
%! near (unique (shown.amplitude{1}(2, :)), [0, 4, 8]);
%! near (shown.adc{1}(1, [1, end]), [0, 100], slot + 1e-9);
%! near (shown.grad{1}(:, end), [200; 10], 1e-6);

%!test  # an instant pulse does not flatten the others
%! curve = drawn (struct ("dt", [1e-20, 1, 1e-20], "rf", [2e20, 6, 1e20])).amplitude{1};
%! near (curve(2, [1, end]), [6, 3], 1e-14);

%!test  # either form replaces the other, gnuplot prints both, and later plots get usual axes
%! warning ("off", "Octave:gnuplot-graphics", "local");
%! h = figure ("visible", "off");
%! graphics_toolkit (h, "gnuplot");
%! file = [tempname() ".png"];
%! unwind_protect
%!   for inputs = {{struct("dt", [1, 1], "rf", [1, 2; 3, 4], "adc", 1)}, {[1; 2; 3], [1; 1; 1], 1}}
%!     bloch_plot (inputs{1}{:});
%!     print (h, file, "-dpngcairo");
%!     assert (numel (unique (imread (file))) > 20);
%!   endfor
%!   assert (isempty (findobj (h, "tag", "amplitude")));
%!   plot (1:2);
%!   near (get (gca (), "position"), get (0, "defaultaxesposition"), 0.01);
%! unwind_protect_cleanup
%!   close (h);
%!   unlink (file);
%! end_unwind_protect

%!test  # bad input is refused in this call's name, before any figure opens
%! w = [1; 2; 3];
%! figures = get (0, "children");
%! refused (@() bloch_plot (), "type", "bloch_plot:", "got 0");
%! refused (@() bloch_plot (w, w), "type", "bloch_plot:", "got 2");
%! refused (@() bloch_plot (w, w, 1, w, 1), "type", "bloch_plot:", "got 5");
%! refused (@() bloch_plot ("abc", w, 1), "type", "bloch_plot: w");
%! refused (@() bloch_plot (w, [1; 2], 1), "size", "bloch_plot: R", "bloch_rates");
%! refused (@() bloch_plot ([w, w], w, 1), "size", "bloch_plot: w", "3x2");
%! refused (@() bloch_plot (w, w, 1, [w, w]), "size", "bloch_plot: M_start");
%! refused (@() bloch_plot (w, w, []), "size", "bloch_plot: t");
%! refused (@() bloch_plot (w, w, -1), "value", "bloch_plot: t");
%! refused (@() bloch_plot (w, w, NaN), "value", "bloch_plot: t", "NaN");
%! refused (@() bloch_plot (w, [1; NaN; 1], 1), "value", "bloch_plot: R", "NaN");
%! refused (@() bloch_plot (w), "type", "bloch_plot: seq");
%! refused (@() bloch_plot (struct ("rf", 1)), "type", "bloch_plot:", "dt");
%! refused (@() bloch_plot (struct ("dt", 1, "rf", {{1}})), "type", "bloch_plot:", "rf");
%! refused (@() bloch_plot (struct ("dt", 1, "gard", w)), "value", "bloch_plot:", "grad");
%! refused (@() bloch_plot (struct ("dt", 1, "%s", 1)), "value", "bloch_plot:", "%s");
%! refused (@() bloch_plot (struct ("dt", [1, 1], "rf", w')), "size", "bloch_plot:", "rf");
%! refused (@() bloch_plot (struct ("dt", [1, NaN])), "value", "bloch_plot:", "dt");
%! refused (@() bloch_plot (struct ("dt", [1e308, 1e308])), "value", "bloch_plot: seq.dt");
%! refused (@() bloch_plot (w, w, 1, 1e300 * w), "value", "bloch_plot: M_start");
%! assert (get (0, "children"), figures);
