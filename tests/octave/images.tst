## From a Pulseq file to an image, on a head that no mirror image or turn of it matches.

%!function [picture, maps, seq, k] = image_of (file, fov, n, pick = @(k) true (1, columns (k)))
%!  [seq, info] = bloch_read_pulseq (file);
%!  [spins, maps] = bloch_phantom ("head", fov, n);
%!  lastwarn ("");
%!  [~, signal] = bloch_simulate (seq, spins);
%!  k = bloch_kspace (seq, info.pulses);
%!  picture = abs (bloch_image (signal(pick (k)), k(:, pick (k)), [n, n], fov(1:2)));
%!  assert (lastwarn (), "");
%!endfunction

## The image in which each tissue has what one voxel of it gives at the centre of k-space.
%!function expected = contrast_of (seq, k, maps, fov)
%!  n = rows (maps.T1);
%!  [~, centre] = min (sumsq (k(1:2, :)));
%!  expected = zeros (n);
%!  for T1 = unique (maps.T1(maps.T1 > 0))'
%!    cell = structfun (@(map) map(find (maps.T1 == T1, 1)), maps, "UniformOutput", false);
%!    [~, signal] = bloch_simulate (seq, bloch_phantom (cell, fov ./ [n, n, 1]));
%!    expected(maps.T1 == T1) = abs (signal(centre));
%!  endfor
%!endfunction

## Where they differ, the picture is nearer to `expected` than to it mirrored, turned or moved.
%!function assert_right_way_round (picture, expected)
%!  mirror = @(x) circshift (flipud (x), 1);
%!  others = {mirror(expected), mirror(expected')', mirror(mirror (expected')'), expected', ...
%!            circshift(expected, 1), circshift(expected, -1), circshift(expected, 1, 2), ...
%!            circshift(expected, -1, 2)};
%!  for other = others
%!    differ = other{1} != expected;
%!    assert (norm (picture(differ) - other{1}(differ)) > 2 * norm (picture(differ) - expected(differ)));
%!  endfor
%!endfunction

## Away from its edges each tissue has its contrast, and white matter, the largest, has no stripes.
%!function assert_contrast (picture, expected, maps, tolerance)
%!  for T1 = unique (maps.T1(maps.T1 > 0))'
%!    inside = conv2 (maps.T1 == T1, ones (3), "same") == 9;
%!    assert (any (inside(:)));
%!    assert (mean (picture(inside)), mean (expected(inside)), tolerance * max (expected(:)));
%!  endfor
%!  white = picture(conv2 (maps.T1 == 0.5, ones (5), "same") == 25);
%!  assert (std (white) < tolerance * mean (white));
%!endfunction

%!function file = sample (name)
%!  file = fullfile (getenv ("BLOCH_TEST_SAMPLES"), "pulseq", [name ".seq"]);
%!endfunction

%!test  # the examples' gradient echo
%! fov = [0.22, 0.22, 0.005];
%! [picture, maps, seq, k] = image_of (test_file ("../examples/gradient_echo.seq"), fov, 128);
%! expected = contrast_of (seq, k, maps, fov);
%! assert_right_way_round (picture, expected);
%! assert_contrast (picture, expected, maps, 0.02);

%!test  # in a thin layer of its slice, it gives Ernst's equation at 50 degrees and TR = 0.1 s
%! [seq, info] = bloch_read_pulseq (test_file ("../examples/gradient_echo.seq"));
%! maps = struct ("T1", zeros (128), "T2", 0.02, "R2prime", 10);
%! maps.T1(70:100, 20:60) = 0.3;
%! [~, signal] = bloch_simulate (seq, bloch_phantom (maps, [0.22, 0.22, 0]));
%! picture = bloch_image (signal, bloch_kspace (seq, info.pulses), [128, 128], [0.22, 0.22]);
%! E1 = exp (-0.1 / 0.3);
%! ernst = -1i * sind (50) * (1 - E1) / (1 - cosd (50) * E1) * exp (-5.38e-3 * (1 / 0.02 + 10));
%! assert (picture(80:90, 30:50), ernst * ones (11, 21), 0.02 * abs (ernst));

%!testif ; isfile (fullfile (getenv ("BLOCH_TEST_SAMPLES"), "pulseq", "write_gre.seq"))
%! fov = [0.256, 0.256, 0.003];
%! [picture, maps, seq, k] = image_of (sample ("write_gre"), fov, 64);
%! expected = contrast_of (seq, k, maps, fov);
%! assert_right_way_round (picture, expected);
%! assert_contrast (picture, expected, maps, 0.05);

%!testif ; isfile (fullfile (getenv ("BLOCH_TEST_SAMPLES"), "pulseq", "write_tse.seq"))
%! fov = [0.256, 0.256, 0.005];
%! [picture, maps, seq, k] = image_of (sample ("write_tse"), fov, 64);
%! expected = contrast_of (seq, k, maps, fov);
%! assert_right_way_round (picture, expected);
%! assert_contrast (picture, expected, maps, 0.05);

%!testif ; isfile (fullfile (getenv ("BLOCH_TEST_SAMPLES"), "pulseq", "write_epi.seq"))
%! fov = [0.22, 0.22, 0.003];
%! middle_slice = @(k) ceil (3 * (1:columns (k)) / columns (k)) == 2;
%! [picture, maps, seq, k] = image_of (sample ("write_epi"), fov, 64, middle_slice);
%! k(1, ! middle_slice (k)) = Inf;
%! assert_right_way_round (picture, contrast_of (seq, k, maps, fov));
