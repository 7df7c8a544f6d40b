% Relaxation rates from relaxation times.
%
%   R = bloch_rates(T1, T2)
%
% Inf means no relaxation, and T2 may exceed T1.
%
%   T1  N: s, the longitudinal relaxation time.
%   T2  N: s, the transverse relaxation time.
%
%   R   3xN: 1/s, [1/T2; 1/T2; 1/T1], the R of the other calls.
%
% Example: a T1 of 1 s and a T2 of 80 ms.
%   >> R = bloch_rates(1, 0.08)'
%   R =
%      12.5000   12.5000    1.0000
%
%
% See also bloch_evolve, bloch_propagator, bloch_simulate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_rates(varargin)
  error('bloch:build', 'bloch_rates is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
