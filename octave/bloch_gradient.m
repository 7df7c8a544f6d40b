% A cost and its exact gradient, for pulse design.
%
%   [cost, g] = bloch_gradient(seq, spins, target)
%   [cost, g] = bloch_gradient(seq, spins, target, weight, opts)
%
% A spin with a NaN in any field is left out. With three spins, a row of three
% weights is per spin and a column is per component.
%
%   seq            T steps on C channels, as for bloch_simulate.
%   spins          P spins, as for bloch_simulate.
%   target         3xP: the final M that is wanted, for each spin or for all.
%   weight         A scalar, 1xP (per spin), 3x1 (per component) or 3xP. The
%                  default is 1.
%   opts           How to run.
%   opts.threads   As for bloch_simulate.
%   opts.progress  As for bloch_simulate.
%
%   cost           The sum of weight (M - target)^2 / 2 over the final M of
%                  the spins.
%   g              The derivatives of the cost by the fields of seq.
%   g.rf           CxT: d/dRe + i d/dIm.
%   g.grad         3xT: by the step's gradient.
%   g.offset       1xT: by the step's offset.
%   g.dt           1xT: by the step's length.
%
% Example: half of an inversion, where cost = 1 + cos(rf dt).
%   >> seq = struct('dt', 1, 'rf', pi/2);
%   >> [cost, g] = bloch_gradient(seq, struct('R', [0; 0; 0]), [0; 0; -1]);
%   >> fprintf('cost %.4f, slope %.4f\n', cost, real(g.rf))
%   cost 1.0000, slope -1.0000
%
%
% See also bloch_simulate, bloch_sensitivity, bloch_jacobian.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_gradient(varargin)
  error('bloch:build', 'bloch_gradient is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
