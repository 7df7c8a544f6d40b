% BLOCH_GRADIENT  A cost and its exact gradient, for designing pulses.
%   [cost, g] = bloch_gradient(seq, spins, target)
%   [cost, g] = bloch_gradient(seq, spins, target, weight, opts)
%
%   cost is the sum of weight (M - target)^2 / 2 over the final M of the spins.
%
%   seq, spins  As for bloch_simulate, with T steps, P spins and C channels.
%   target      3xP or 3x1.
%   weight      A scalar (1), 1xP (per spin), 3x1 (per component) or 3xP.
%   opts        threads and progress, as for bloch_simulate.
%
%   g.rf        CxT, d/dRe + i d/dIm.
%   g.grad      3xT.
%   g.offset    1xT.
%   g.dt        1xT.
%
%   See also bloch_simulate, bloch_sensitivity, bloch_jacobian.
%
%   Example, half of an inversion, where cost = 1 + cos(rf dt):
%     >> seq = struct('dt', 1, 'rf', pi/2);
%     >> [cost, g] = bloch_gradient(seq, struct('R', [0; 0; 0]), [0; 0; -1]);
%     >> printf('cost %.4f, slope %.4f\n', cost, real(g.rf))
%     cost 1.0000, slope -1.0000
