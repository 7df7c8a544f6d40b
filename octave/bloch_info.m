% The version, instruction set and threads in use.
%
%   info = bloch_info()
%
% BLOCH_SIMD and BLOCH_THREADS in the environment override the defaults, from
% the next call on. No bit of a result depends on the number of threads.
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
