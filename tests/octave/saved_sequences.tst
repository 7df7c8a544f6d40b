## Users keep sequences in files, which every later release must play. Those in saved/ are never
## rewritten. Each holds one experiment as `flat` and as `compact`, and Octave 7.3 saved them as text,
## with -binary and with -v7. It has two passes, in which phi is 0 and pi/2, and the area is A and -2 A:
##
##   1. a pulse of 90 degrees and 1 ms, in two steps, with the phase phi and a frequency of 200 rad/s
##   2. 2 ms with an area of gradient (A = 50 rad/m along x) and an offset of 30 rad/s, then a sample
##      whose phase is phi + 0.25, and spoiling
##   3. 1 ms, a sample, and a reset

%!test
%! spins = struct ("R", [0; 0; 0], "offset", 200, "position", [0.01; 0; 0]);
%! ## The spin is on resonance with the pulse, which leaves it at phi - pi/2 and the frame's angle.
%! angles = -pi/2 + 200 * 1e-3 + 230 * 2e-3 + [50, -100] * 0.01 - 0.25;
%! for name = {"sequences.txt", "sequences.bin", "sequences.mat"}
%!   saved = load (test_file (["octave/saved/" name{1}]));
%!   assert ({isfield(saved.flat, "dt"), isfield(saved.compact, "blocks")}, {true, true});
%!   for seq = {saved.flat, saved.compact}
%!     [M, signal] = bloch_simulate (seq{1}, spins);
%!     near (signal, [exp(1i * angles(1)), 0, exp(1i * angles(2)), 0], 1e-14);
%!     near (M, [0; 0; 1]);
%!   endfor
%! endfor
