% Transverse field at which a mode decays at a given rate.
%
%   w12 = bloch_isorate(w3, R, rate)
%
%   w3    N: rad/s, the offset.
%   R     3xN: 1/s, the rates [Rx; Ry; Rz], with Rx = Ry.
%   rate  N: 1/s, the rate of decay.
%
%   w12   1xN: rad/s, the transverse field at which -rate is a real root, or
%         NaN where there is none.
%
% Example: on resonance w12^2 = (Rx - rate) (rate - Rz).
%   >> fprintf('%.4f\n', bloch_isorate(0, [100; 100; 1], 10))
%   28.4605
%
%
% See also bloch_damping, bloch_critical.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_isorate(varargin)
  error('bloch:build', 'bloch_isorate is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
