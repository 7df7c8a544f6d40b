% The Octave calls against their rivals, on one thread. EIGEN_NS is Eigen's time for one propagator
% of the same kind of batch, measured by tests/bench/run just before.
1;

function seconds = best_time (work)
  seconds = Inf;
  clock = tic ();
  do
    lap = tic ();
    work ();
    seconds = min (seconds, toc (lap));
  until (toc (clock) > 1)
end

function report (what, ours, rival, theirs)
  printf ("  %-40s %8.2f ns   %-18s %8.2f ns   %6.2fx\n", what, ours, rival, theirs, theirs / ours);
end

function call_propagator (w, R, t, times)
  for k = 1:times
    [E, c] = bloch_propagator (w, R, t);
  end
end

function call_expm (A, times)
  for k = 1:times
    E = expm (A);
  end
end

function call_damping (w, R)
  D = bloch_damping (w, R);
end

% The matrices are made beforehand, so that the loop holds little but eig.
function call_eig (Gammas)
  roots = complex (zeros (3, size (Gammas, 3)));
  for k = 1:size (Gammas, 3)
    roots(:, k) = eig (Gammas(:, :, k));
  end
end

function Gammas = gamma_matrices (w, R)
  R = R .* ones (size (w));
  Gammas = reshape ([R(1, :); -w(3, :); w(2, :); w(3, :); R(2, :); -w(1, :);
                     -w(2, :); w(1, :); R(3, :)], 3, 3, []);
end

setenv ("BLOCH_THREADS", "1");
rand ("state", 1);
randn ("state", 1);
count = 4096;
t = 1e-3 * ones (1, count);
field = 0.1 * 1000 .^ rand (1, count) ./ t;
w = randn (3, count);
w = field .* w ./ vecnorm (w);
R = field .* [1; 1; 0.1] / 50;
report ("4,096 propagators from Octave", 1e9 * best_time (@() call_propagator (w, R, t, 10)) / (10 * count),
        "Eigen", str2double (getenv ("EIGEN_NS")));

w = [1000; 2000; 2000];
R = [60; 60; 6];
A = -gamma_matrices (w, R) * t(1);
report ("one propagator from Octave", 1e9 * best_time (@() call_propagator (w, R, t(1), 1000)) / 1000,
        "expm", 1e9 * best_time (@() call_expm (A, 100)) / 100);

[w12, w3] = meshgrid (linspace (0, 100, 1000));
w = [w12(:), zeros(1e6, 1), w3(:)]';
R = [100; 100; 1];
Gammas = gamma_matrices (w, R);
report ("damping on a 1000 x 1000 grid", 1e9 * best_time (@() call_damping (w, R)) / 1e6,
        "a loop over eig", 1e9 * best_time (@() call_eig (Gammas)) / 1e6);
