## A stand-in for MATLAB's mex. It takes only documented options, and orders the compiler's flags as
## `mex -v` shows. BLOCH_STAND_IN is the folder of libstand_in.so. With BLOCH_STAND_IN_SYSTEM=pc it
## names objects as on Windows.
function mex (varargin)
  variables = struct ("CFLAGS", "-fexceptions -fPIC -fno-omit-frame-pointer -pthread",
                      "COPTIMFLAGS", "-O2 -fwrapv -DNDEBUG",
                      "LDFLAGS", "-pthread -Wl,--no-undefined");
  [options, sources, objects] = deal ({});
  [output, api, links] = deal ("", "-DMX_HAS_INTERLEAVED_COMPLEX=1", true);
  suffix = merge (strcmp (getenv ("BLOCH_STAND_IN_SYSTEM"), "pc"), ".obj", ".o");
  while (! isempty (varargin))
    word = varargin{1};
    varargin(1) = [];
    name = strtok (word, "=");
    if (isfield (variables, name))
      variables.(name) = strrep (word(numel (name) + 2:end), ["$" name], variables.(name));
    elseif (strcmp (word, "-output"))
      output = varargin{1};
      varargin(1) = [];
    elseif (strcmp (word, "-R2017b"))  # MathWorks says that the default will change
      api = "";
    elseif (strcmp (word, "-c"))
      links = false;
    elseif (regexp (word, '^-[DI]'))
      options{end+1} = word;
    elseif (regexp (word, '^[^-].*\.c$'))
      sources{end+1} = word;
    elseif (regexp (word, ['^-l|^[^-].*\' suffix '$']))
      objects{end+1} = word;
    elseif (! strcmp (word, "-silent"))
      error ("Unknown MEX argument '%s'.", word);
    endif
  endwhile

  headers = fullfile (fileparts (fileparts (mfilename ("fullpath"))), "include");
  compiler = merge (isempty (getenv ("CC")), "gcc", getenv ("CC"));
  for source = sources
    [~, name] = fileparts (source{1});
    shell ("%s -c %s -D_GNU_SOURCE -DMATLAB_MEX_FILE %s -I'%s' %s %s %s %s -o %s", compiler, api,
           strjoin (options), headers, variables.CFLAGS, variables.COPTIMFLAGS,
           "-Werror=implicit-function-declaration -Werror=discarded-qualifiers", source{1},
           [name suffix]);
    objects = [{[name suffix]}, objects];
  endfor
  if (links)
    shell ("%s %s -shared %s '%s/libstand_in.so' -lm -o %s.%s", compiler, variables.LDFLAGS,
           strjoin (objects), getenv ("BLOCH_STAND_IN"), output, mexext ());
  endif
endfunction

function shell (varargin)
  [status, output] = system ([sprintf(varargin{:}) " 2>&1"]);
  if (status != 0)
    error ("%s", output);
  endif
endfunction
