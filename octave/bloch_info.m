% BLOCH_INFO  The version, instruction set and threads in use.
%   info = bloch_info()
%
%   info.version  Text, 'major.minor.patch'.
%   info.simd     'baseline', 'avx2' or 'avx512'. BLOCH_SIMD overrides it.
%   info.threads  The default for a large call. BLOCH_THREADS overrides it.
%
%   Results do not depend on the number of threads, to the bit.
%
%   See also bloch_propagator, bloch_simulate, setenv.
%
%   Example:
%     >> info = bloch_info();
%     >> disp(strjoin(fieldnames(info)', ', '))
%     version, simd, threads
