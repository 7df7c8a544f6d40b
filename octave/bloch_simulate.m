% BLOCH_SIMULATE  Play a sequence on many spins, solving every step exactly.
%   [M, signal] = bloch_simulate(seq, spins)
%   [M, signal] = bloch_simulate(seq, spins, opts)
%
%   There are T steps, P spins, C transmit channels, K coils and S samples.
%   Only seq.dt and spins.R are required, and one item serves for all.
%
%   seq.dt            s, T step lengths.
%   seq.rf            rad/s, CxT, wx + i wy at the start of the step.
%   seq.rf_frequency  rad/s, T. The RF turns as exp(+i f tau). Needs Rx = Ry.
%   seq.grad          rad/s/m, 3xT.
%   seq.offset        rad/s, T, added to wz.
%   seq.adc           T flags: take a sample at the end of the step.
%   seq.adc_phase     rad, T. The sample is multiplied by exp(-i phase).
%   seq.spoil         T flags: zero Mx and My after the step and its sample.
%
%   spins.R           1/s, 3xP, [Rx; Ry; Rz].
%   spins.offset      rad/s, P, added to wz.
%   spins.position    m, 3xP, at time 0.
%   spins.velocity    m/s, 3xP.
%   spins.b1          CxP, complex transmit gain.
%   spins.receive     KxP, complex receive gain.
%   spins.M0          P, the equilibrium (1).
%   spins.M           3xP, the start (equilibrium).
%
%   opts.record       'final' (M is 3xP), 'adc' (3xPxS), 'all' (3xPxT) or 'none'.
%   opts.repeats      Passes through the sequence (1).
%   opts.steady       true starts from the periodic steady state of one pass.
%   opts.threads      The most threads to use.
%   opts.progress     true or false. By default only on a terminal, after 2 s.
%
%   signal is KxS, the sum over spins of receive (Mx + i My) exp(-i adc_phase).
%   A spin with a NaN in any field is NaN in M and left out of the signal.
%
%   See also bloch_rates, bloch_pulse, bloch_read_pulseq, bloch_sensitivity,
%   bloch_gradient, bloch_plot.
%
%   Example, a hard 90 degree pulse and three samples of its decay:
%     >> seq.dt = [1e-9 0.1 0.1 0.1];
%     >> seq.rf = [pi/2/1e-9 0 0 0];
%     >> seq.adc = [0 1 1 1];
%     >> [M, signal] = bloch_simulate(seq, struct('R', bloch_rates(1, 0.1)));
%     >> printf('%.4f %.4f %.4f\n', abs(signal))
%     0.3679 0.1353 0.0498
