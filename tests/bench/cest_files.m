% A Z-spectrum like case 7 of the BMsim challenge from Octave, on one thread and with its two files
% read, against 2,000 calls of expm on a matrix of the same size.
1;

function seconds = best_time (work)
  seconds = Inf;
  for round = 1:5
    lap = tic ();
    work ();
    seconds = min (seconds, toc (lap));
  end
end

% Each shot has 36 pulses of 200 steps on a raster of 1 us, and each pulse is an event of its own.
function write_protocol (file, hertz)
  [pulses, steps, held] = deal (36, 200, 250);
  % The columns are the ids of a block's delay, RF, Gx, Gy, Gz, ADC and extension.
  shot = zeros (2 * pulses + 2, 7);
  shot(1:2:end - 2, 1) = [1, 2 * ones(1, pulses - 1)];
  shot(end - 1, 5) = shot(end, 6) = 1;
  blocks = repmat (shot, numel (hertz), 1);
  events = 1:pulses * numel (hertz);
  blocks(! any (blocks, 2), 2) = events;
  [before, frequency] = ndgrid (0:pulses - 1, hertz);
  phase = mod (2 * pi * frequency * 0.05 .* before, 2 * pi);
  shape = round (1e7 * exp (-12 * linspace (-0.5, 0.5, steps) .^ 2)) / 1e7;
  rises = diff ([0, shape]);
  id = fopen (file, "w");
  fprintf (id, "[VERSION]\nmajor 1\nminor 3\nrevision 1\n\n[BLOCKS]\n");
  fprintf (id, "%d %d %d %d %d %d %d %d\n", [1:rows(blocks); blocks']);
  fprintf (id, "\n[RF]\n");
  fprintf (id, "%d 141.667 1 2 0 %g %g\n", [events; frequency(:)'; phase(:)']);
  fprintf (id, "\n[TRAP]\n1 2.7e6 1000 4500 1000 0\n\n[ADC]\n1 1 1000000 0 0 0\n\n");
  fprintf (id, "[DELAYS]\n1 3500000\n2 5000\n\n[SHAPES]\n\nshape_id 1\nnum_samples %d\n", steps * held);
  % A shape is stored as its changes, in which a run of n zeros is 0, 0, n - 2.
  changes = find (rises);
  fprintf (id, "%.7f\n0\n0\n%d\n", [rises(changes); held * diff([changes, steps + 1]) - 3]);
  fprintf (id, "\nshape_id 2\nnum_samples %d\n0\n0\n%d\n\n", steps * held, steps * held - 2);
  fclose (id);
end

function write_pools (file)
  id = fopen (file, "w");
  fprintf (id, "b0: 3\nwater_pool: {f: 1, t1: 1, t2: 0.04}\ncest_pool:\n");
  fprintf (id, "  pool_%d: {f: %g, t1: %g, t2: %g, k: %g, dw: %g}\n",
           [2, 0.135, 1, 4e-5, 30, -3; 3, 9e-4, 1, 0.1, 50, 3.5; 4, 9e-4, 1, 0.1, 1000, 2;
            5, 4.5e-3, 1.3, 5e-3, 20, -3]');
  fclose (id);
end

function Z = spectrum (protocol, pools)
  M = bloch_simulate (bloch_read_pulseq (protocol, struct ("cest", true)), bloch_read_pools (pools),
                      struct ("record", "adc", "threads", 1));
  Z = M(3, :);
end

function call_expm (A)
  for k = 1:2000
    E = expm (A);
  end
end

[protocol, pools] = deal ([tempname() ".seq"], [tempname() ".yaml"]);
unwind_protect
  write_protocol (protocol, 127.7 * (-15:0.1:15));
  write_pools (pools);
  Z = spectrum (protocol, pools);
  assert (numel (Z) == 301 && Z(151) < 0.05 && Z(end) > 0.4);
  ours = 1e3 * best_time (@() spectrum (protocol, pools));
unwind_protect_cleanup
  delete (protocol, pools);
end_unwind_protect
randn ("state", 1);
A = randn (16) / 4;
theirs = 1e3 * best_time (@() call_expm (A));
printf ("  %-40s %8.2f ms   %-18s %8.2f ms   %6.2fx\n", "5 pools, 36 pulses, from files in Octave", ours,
        "2,000 calls of expm", theirs, theirs / ours);
