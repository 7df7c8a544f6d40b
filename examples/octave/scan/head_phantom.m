function [spins, x, T1] = head_phantom(n, fov)
  % HEAD_PHANTOM  A slice through a head of four tissues, with a spin on each of n x n pixels.
  %   x is the centres of the pixels along each axis, in a field of view of fov (m), and T1(y, x) is
  %   a map. A spot of fat at the upper right shows whether an image is mirrored.

  %          T1 (s)  T2 (s)  M0
  tissues = [0.500,  0.070,  0.77     % white matter
             0.833,  0.083,  0.86     % grey matter
             2.569,  0.329,  1.00     % CSF
             0.350,  0.070,  1.00];   % fat
  % Each ellipse is painted over those before it: tissue, centre and half axes, in fov / 220.
  ellipses = [4,   0,  0, 80, 98
              3,   0,  0, 73, 91
              2,   0,  0, 68, 86
              1,   0,  0, 54, 72
              3, -13,  5,  8, 28
              3,  13,  5,  8, 22
              2, -20, -45, 14, 10
              4,  28, 45,  9,  9];

  x = (-n / 2:n / 2 - 1) * fov / n;
  [X, Y] = meshgrid(x);
  tissue = zeros(size(X));
  for e = ellipses'
    tissue(hypot((220 * X / fov - e(2)) / e(4), (220 * Y / fov - e(3)) / e(5)) <= 1) = e(1);
  end
  inside = find(tissue)';
  own = tissues(tissue(inside), :);
  spins = struct('R', bloch_rates(own(:, 1), own(:, 2)), 'M0', own(:, 3), ...
                 'position', [X(inside); Y(inside); 0 * inside]);
  T1 = zeros(size(X));
  T1(inside) = own(:, 1);
end
