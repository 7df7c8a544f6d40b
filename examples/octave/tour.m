% A first look: brain tissues, an oblique basis, and the error of rotate-then-decay

library = bloch_info();
fprintf('bloch %s for Octave and MATLAB, instruction set %s\n', library.version, library.simd);

% BrainWeb's relaxation times, as brain_phantom2D of KomaMRI.jl lists them.
tissues = {'white matter', 'grey matter', 'CSF'};
T1 = [500, 833, 2569] * 1e-3;
T2 = [70, 83, 329] * 1e-3;
R = bloch_rates(T1, T2);

no_field = [0; 0; 0];
recovered = bloch_evolve(no_field, R, 0.4, [0; 0; -1]);
lock = 2*pi * [500; 0; 200];
locked = bloch_evolve(lock, R, 0.05, lock / norm(lock));
damping = bloch_damping(lock, R);
T1rho = 1 ./ damping.rates(1, :);

fprintf('\nBrain tissues (T1 and T2 from BrainWeb, as listed by KomaMRI.jl): Mz 400 ms after\n');
fprintf('an inversion, and |M| after a 50 ms spin-lock of 500 Hz, 200 Hz off resonance\n');
fprintf('  %-12s %7s %7s %8s %8s %10s\n', '', 'T1/ms', 'T2/ms', 'Mz', '|M|', 'T1rho/ms');
for k = 1:numel(tissues)
  fprintf('  %-12s %7.0f %7.0f %8.4f %8.4f %10.2f\n', tissues{k}, 1e3 * T1(k), 1e3 * T2(k), ...
          recovered(3, k), norm(locked(:, k)), 1e3 * T1rho(k));
end

[P, ~, info] = bloch_eigenbasis([0; 300; 300], [100; 100; 1]);
fprintf('\nThe oblique basis of w = (0, 300, 300) rad/s, R = (100, 100, 1)/s: the paper''s (c)\n');
for k = 1:3
  fprintf('  s%d = (%7.4f, %7.4f, %7.4f) decays at %.2f/s\n', k, P(:, k), info.rates(k));
end
fprintf('  M turns in the s2-s3 plane at %.2f rad/s; s1 is %.2f degrees off its normal\n', ...
        info.frequency, rad2deg(info.obliquity));

% Water bound in cortical bone. Its T1 is a round guess, and hardly matters within 1 ms.
bone = bloch_rates(0.3, 0.4e-3);
duration = 1e-3;
w = [pi/2 / duration; 0; 0];
exact = bloch_evolve(w, bone, duration);
fprintf('\nA 90 degree pulse of 1 ms on bone water (T2 = 0.4 ms)\n');
fprintf('  %-30s %8s %8s %9s\n', '', 'My', 'Mz', 'error');
fprintf('  %-30s %8.4f %8.4f\n', 'exact, in one step', exact(2:3));
for steps = [1, 10, 100, 1000]
  M = [0; 0; 1];
  for k = 1:steps
    M = bloch_evolve(w, [0; 0; 0], duration / steps, M);
    M = bloch_evolve(no_field, bone, duration / steps, M);
  end
  fprintf('  rotate-then-decay, %4d x      %8.4f %8.4f %9.1e\n', steps, M(2:3), norm(M - exact));
end
