% Find where in k-space each sample lies.
%
%   [k, t] = bloch_kspace(seq)
%   [k, t] = bloch_kspace(seq, pulses)
%
% k is the area of the gradient, in rad/m, so that the signal is the sum of M
% exp(+i k . r). It restarts from 0 at the centre of an excitation or of a
% pulse of unknown use, and after seq.reset. A refocusing pulse changes its
% sign, and other pulses leave it alone.
%
% Without pulses they are found in the RF. A pulse of up to 90 degrees is
% taken to excite and a larger one to refocus, at the middle of its peak. Give
% pulses where that is wrong, as for a train of small refocusing angles.
%
%   seq          Flat or compact.
%   pulses       As info.pulses of bloch_read_pulseq.
%   pulses.time  N: s, the centres, in order, from the start of seq.
%   pulses.use   a letter for each, or one for all: e (excitation), r
%                (refocusing), i (inversion), s (saturation), p (preparation),
%                o (other) or u (unknown).
%
%   k            3xS: rad/m, at the samples.
%   t            S: s, their times from the start of seq.
%
% Example: a spin echo, whose readout undoes the gradient before the
% refocusing pulse.
%   >> excite = bloch_pulse('block', 0, struct('flip', pi/2));
%   >> refocus = bloch_pulse('block', 0, struct('flip', pi));
%   >> dephase = bloch_interval(0.01, struct('area', [200; 0; 0]));
%   >> readout = bloch_interval(0.02, struct('area', [400; 0; 0], 'samples', 4));
%   >> k = bloch_kspace(bloch_join(excite, dephase, refocus, readout));
%   >> kx = k(1, :)
%   kx =
%     -100     0   100   200
%
%
% See also bloch_image, bloch_read_pulseq.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_kspace(varargin)
  error('bloch:build', 'bloch_kspace is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
