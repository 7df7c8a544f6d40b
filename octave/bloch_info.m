% The version, instruction set and threads in use.
%
%   info = bloch_info()
%
% By default a large call has a thread for each processor that it may use, but
% no more than a container's CPU quota or OMP_NUM_THREADS allows.
% BLOCH_THREADS in the environment overrides all of these, and opts.threads
% overrides that. No bit of a result depends on the number of threads.
%
% BLOCH_SIMD chooses the instruction set. The environment is read at each
% call.
%
%   info          What calls will use now.
%   info.version  Text, 'major.minor.patch'.
%   info.simd     'baseline', 'avx2' or 'avx512'.
%   info.threads  The default for a large call.
%
% Example: there is always a thread.
%   >> info = bloch_info();
%   >> disp(info.threads >= 1)
%   1
%
%
% See also bloch_propagator, bloch_simulate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_info(varargin)
  error('bloch:build', 'bloch_info is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
