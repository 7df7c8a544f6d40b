% Derivatives by each spin's parameters, for fitting.
%
%   [M, J] = bloch_sensitivity(seq, spins)
%   [M, J, signal, D] = bloch_sensitivity(seq, spins, opts)
%
% The five parameters are:
%
%     1  1/T2, that is Rx and Ry together
%     2  1/T1
%     3  the spin's offset
%     4  a real factor on its b1
%     5  M0
%
% Each of spins.pools adds five more: its 1/T2, 1/T1, offset, k to pool 1, and
% fraction. A default k_back follows them. opts.rows lists the rows of M that
% J covers. With pools, opts.rows = 3, which is Mz of pool 1, is much faster
% than all of them.
%
%   seq     As for bloch_simulate.
%   spins   As for bloch_simulate.
%   opts    As for bloch_simulate.
%
%   M       3xP: as bloch_simulate gives it.
%   J       3x5xP: the derivatives of M. Where M is recorded, J has a fourth
%           dimension for the records.
%   signal  KxS: as bloch_simulate gives it.
%   D       KxSxGx5: the derivatives of the signal. Each parameter changes
%           alike in all spins of a group.
%
% Example: inversion recovery, where Mz = 1 - 2 exp(-t/T1).
%   >> spins = struct('R', bloch_rates(1, 0.1), 'M', [0; 0; -1]);
%   >> [M, J] = bloch_sensitivity(struct('dt', 1), spins);
%   >> fprintf('Mz %.4f, by 1/T1 %.4f\n', M(3), J(3, 2))
%   Mz 0.2642, by 1/T1 0.7358
%
%
% See also bloch_simulate, bloch_gradient, bloch_jacobian.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_sensitivity(varargin)
  error('bloch:build', 'bloch_sensitivity is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
