## The helpers of examples/octave/pulseq_image.m, from the file that it writes to its image.

%!test  # the image is the phantom's steady state, neither mirrored nor shifted
%! scan = test_file ("../examples/octave/scan");
%! addpath (scan);
%! file = tempname ();
%! unwind_protect
%!   write_gradient_echo (file, 32);
%!   seq = bloch_read_pulseq (file);
%!   [spins, x, T1] = head_phantom (32, 0.22);
%!   seq.spoil = seq.dt > 0.1;
%!   [~, signal] = bloch_simulate (seq, spins);
%!   image = reconstruct (seq, signal, x, x);
%! unwind_protect_cleanup
%!   unlink (file);
%!   rmpath (scan);
%! end_unwind_protect
%! ## The Ernst equation at 70 degrees and TR = 0.5 s, with the decay until TE = 4.5 ms.
%! E1 = exp (-0.5 * spins.R(3, :));
%! expected = zeros (32);
%! expected(T1 > 0) = -1i * sind (70) * spins.M0' .* (1 - E1) ./ (1 - cosd (70) * E1) ...
%!                    .* exp (-4.5e-3 * spins.R(1, :));
%! ## Decay during the readout blurs edges by about 1%; a mirror or a shift would give 20% or more.
%! assert (image, expected, 0.015);
%! assert (max (abs (expected - flipud (circshift (expected, -1)))(:)) > 0.2);
%! assert (max (abs (expected - fliplr (circshift (expected, -1, 2)))(:)) > 0.2);
