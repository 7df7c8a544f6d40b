% BLOCH_READ_SHAPE  Read a pulse shape: Bruker, Varian, Siemens, text or CSV.
%   [shape, info] = bloch_read_shape(file)
%   [shape, info] = bloch_read_shape(file, opts)
%
%   The format is told from the content. opts is for text with no header row.
%
%   opts.columns     'real', 'amplitude-phase', 'phase-amplitude' or
%                    'real-imaginary'.
%   opts.phase_unit  'deg' or 'rad'.
%   shape            1xT, complex, with peak magnitude 1.
%   info.format      'bruker', 'varian', 'siemens' or 'text'.
%   info.header      A field for each header line, named as in the file.
%   info.weights     1xT, relative step lengths, for bloch_pulse.
%
%   See also bloch_pulse, bloch_read_pulseq.
%
%   Example, one column of text:
%     >> file = tempname(); id = fopen(file, 'w');
%     >> fprintf(id, '1\n4\n2\n'); fclose(id);
%     >> shape = bloch_read_shape(file), delete(file);
%     shape =
%        0.2500   1.0000   0.5000
