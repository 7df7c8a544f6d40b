% Transverse fields of critical damping.
%
%   w12 = bloch_critical(w3, R)
%
% Between these two strengths of transverse field the motion is overdamped.
%
%   w3   N: rad/s, the offset.
%   R    3xN: 1/s, the rates [Rx; Ry; Rz], with Rx = Ry.
%
%   w12  2xN: rad/s, the lower and the upper field, or NaN where there is
%        none.
%
% Example: on resonance the upper field is (Rx - Rz)/2.
%   >> w12 = bloch_critical(0, [100; 100; 1]);
%   >> fprintf('%g\n', w12(2))
%   49.5
%
%
% See also bloch_damping, bloch_isorate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_critical(varargin)
  error('bloch:build', 'bloch_critical is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
