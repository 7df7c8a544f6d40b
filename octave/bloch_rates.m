% BLOCH_RATES  Relaxation rates from relaxation times.
%   R = bloch_rates(T1, T2) is [1/T2; 1/T2; 1/T1], the R of the other calls.
%
%   T1, T2  s, 1 or N positive values each. Inf means no relaxation,
%           and T2 may exceed T1.
%   R       1/s, 3xN.
%
%   See also bloch_evolve, bloch_propagator, bloch_simulate.
%
%   Example:
%     >> R = bloch_rates(1, 0.08)'
%     R =
%        12.5000   12.5000    1.0000
