% BLOCH  The Stanford Bloch simulator's call, with every step solved exactly.
%   [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp)
%   [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp, mode)
%   [mx, my, mz] = bloch(b1, gr, tp, t1, t2, df, dp, mode, mx, my, mz)
%
%   b1      G, T real or complex values.
%   gr      G/cm, T values along x, Tx2 or Tx3. One value serves for all steps,
%           and [] is none.
%   tp      s. One step length, or T end times (rising strictly from above 0),
%           or else T step lengths.
%   t1, t2  s, one value or one for each position.
%   df      Hz, N offsets.
%   dp      cm. Px2 or Px3, or in any other shape P positions along x.
%   mode    0 (default), plus 1 for the periodic steady state, plus 2 to record
%           after every step.
%   mx, my, mz  The start: 1 or P*N values each, position fastest.
%
%   Results are PxN. Recorded, they are TxPxN when all three exceed 1, PxN when
%   T = 1, and else Tx(P*N). With gamma = 26753 rad/s/G the field is
%
%       w = [-gamma Re b1; gamma Im b1; -(gamma gr . dp + 2 pi df)]
%
%   New code is better served by bloch_simulate, which is in SI units.
%
%   See also bloch_simulate, bloch_propagator, bloch_evolve, bloch_steady,
%   bloch_eigenbasis, bloch_gradient, bloch_read_pulseq, bloch_plot.
%
%   Example, a pulse of 30 degrees:
%     >> [mx, my, mz] = bloch(pi/6 / (26753 * 1e-3), 0, 1e-3, Inf, Inf, 0, 0);
%     >> printf('my = %.4f, mz = %.4f\n', my, mz)
%     my = 0.5000, mz = 0.8660
