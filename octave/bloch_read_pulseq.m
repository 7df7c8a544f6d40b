% BLOCH_READ_PULSEQ  Read a Pulseq file, version 1.2 to 1.5.
%   [seq, info] = bloch_read_pulseq(file)
%   [seq, info] = bloch_read_pulseq(file, opts)
%
%   seq               For bloch_simulate. It has dt, rf, grad, adc and adc_phase,
%                     and any other field that the file needs.
%   opts.larmor       Hz, for offsets that are given in ppm.
%   opts.max_step     s, bounds every step in which the field varies.
%   info.version      Text, such as '1.4.2'.
%   info.definitions  A field for each definition, named as in the file.
%   info.duration     s.
%   info.adc_times    s, 1xS.
%
%   A file that cannot be understood is bloch:file, with the line and the cause.
%
%   See also bloch_simulate, bloch_read_shape, bloch_plot.
%
%   Example, a block of 1 ms with four samples:
%     >> file = tempname(); id = fopen(file, 'w');
%     >> fprintf(id, '[VERSION]\nmajor 1\nminor 3\nrevision 1\n');
%     >> fprintf(id, '[BLOCKS]\n1 0 0 0 0 0 1 0\n[ADC]\n1 4 250000 0 0 0\n');
%     >> fclose(id); [seq, info] = bloch_read_pulseq(file); delete(file);
%     >> ms = 1000 * info.adc_times
%     ms =
%        0.1250   0.3750   0.6250   0.8750
