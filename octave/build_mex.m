function folder = build_mex(folder)
  % BUILD_MEX  Compile bloch for this Octave or MATLAB, with the compiler behind mex.
  %
  %   addpath(build_mex())
  %   addpath(build_mex(folder))
  %
  % It compiles every call, which takes a few minutes, and returns the folder that holds them and
  % their help. That is the folder of this file, unless another is given. A later session needs only
  % addpath. If the build fails, the folder stays as it was.
  %
  % It needs GCC or clang; on Windows that is MinGW-w64. SLEEF and libyaml are used if the compiler
  % finds them. The calls are optimised, and choose their vector instructions when they run.
  %
  % See also bloch, bloch_info.

  here = fileparts(mfilename('fullpath'));
  if nargin < 1
    folder = here;
  end
  % The compiler sees only a copy of the source, by short relative names. So no shell has to quote a
  % folder's name, and the commands stay within the length that Windows allows.
  work = tempname();
  start = pwd();
  search_path = path();
  cleanup = onCleanup(@() leave(start, search_path, work));
  if is_octave()
    % It drops relative folders from its path when they go out of sight. leave puts them back.
    warning('off', 'Octave:load-path:update-failed', 'local');
    warning('off', 'Octave:load-path:dir-info:update-failed', 'local');
  end
  folder = writable_folder(folder);
  sources = copy_source(fileparts(here), work);
  cd(work);

  recipe = read_recipe('core/build.txt');
  build = choose_settings(recipe);
  objects = compile_library(sources, recipe, build);
  names = link_calls(objects, build);

  products = strcat(names, ['.', mexext()]);
  if ~strcmp(folder, here)
    scripts = matching(sources, '^octave/(private/[^/]*|bloch[^/]*)\.m$');
    products = [products, regexprep(scripts, '^octave/', '')];
  end
  % Windows cannot replace a MEX file that is loaded.
  clear(names{:});
  install(products, folder);
  cd(start);
  rehash();
  fprintf('bloch: built %d calls in %s\n', numel(names), folder);
end

function yes = is_octave()
  yes = exist('OCTAVE_VERSION', 'builtin') ~= 0;
end

% ---- What to build -------------------------------------------------------------------------------

% The lines `name: words` of the file, as fields that each hold a list of words.
function recipe = read_recipe(file)
  recipe = struct();
  for entry = regexp(fileread(file), '^\w+:[^#\n]*', 'match', 'lineanchors')
    words = regexp(entry{1}, '\S+', 'match');
    recipe.(words{1}(1:end - 1)) = words(2:end);
  end
end

% Those of a line, and on Windows also those of the line with "windows" in its name.
function flags = flags_of(recipe, prefix)
  flags = recipe.([prefix, 'flags']);
  if ispc() && isfield(recipe, [prefix, 'windows_flags'])
    flags = [flags, recipe.([prefix, 'windows_flags'])];
  end
end

% Asks the compiler what it can do. The result has the instruction sets, the flags for the gateway
% and the core, and the libraries.
function build = choose_settings(recipe)
  % The interpreters' own flags include debugging data and guards that slow small calls.
  build.flags = [{'-std=c11', '-O3', '-g0', '-fno-stack-protector', '-ffunction-sections', ...
                  '-fdata-sections', '-Icore', '-Igateway'}, flags_of(recipe, '')];
  build.libraries = {};
  [fits, output] = try_source('#include "platform/compiler.h"', build.flags);
  if ~fits
    error('bloch:build', ['build_mex: bloch needs a 64-bit GCC or clang, and mex has none that ', ...
                          'works. MSVC cannot compile its vector code.\n%s\n\n%s'], ...
          where_to_get_a_compiler(), output);
  end
  if holds('defined(__x86_64__)', build.flags)
    build.sets = recipe.x86_64_sets;
  else
    build.sets = recipe.aarch64_sets;
  end
  build.core_flags = {};
  if holds('defined(__x86_64__) && !defined(__clang__)', build.flags)
    build.core_flags = recipe.gcc_x86_64_flags;
  end

  % On Windows, GCC and clang return vectors differently, which no link would show.
  has_sleef = ~ispc();
  for name = build.sets
    has_sleef = has_sleef && links('sleef', [build.flags, kernel_flags(recipe, name{1})]);
  end
  build = note_library(build, 'sleef', has_sleef);
  build = note_library(build, 'yaml', links('yaml', build.flags));
end

function advice = where_to_get_a_compiler()
  if is_octave()
    advice = ['Octave for Windows comes with MinGW-w64. On Debian install octave-dev, and on ', ...
              'macOS run xcode-select --install. The variable CC chooses the compiler.'];
  else
    advice = ['On Windows, install the add-on "MATLAB Support for MinGW-w64 C/C++ Compiler". ', ...
              'On macOS install Xcode, and on Linux GCC. Then choose it with mex -setup C.'];
  end
end

function flags = kernel_flags(recipe, name)
  flags = [{['-DBLOCH_KERNEL=', name]}, flags_of(recipe, 'kernel_'), flags_of(recipe, [name, '_'])];
end

function [compiles, output] = try_source(text, flags)
  write_file('trial.c', sprintf('%s\nint trial;\n', text));
  [compiles, output] = run_mex(flags, {'-c', 'trial.c'});
end

function yes = holds(condition, flags)
  yes = try_source(sprintf('#if !(%s)\n#error\n#endif', condition), flags);
end

% Whether CMake's trial program for the library links. A MEX file may have undefined names, so that
% has to be forbidden. It is on Windows already, and Apple's linker has another word for it.
function yes = links(library, flags)
  strict = {'-Wl,--no-undefined'};
  if ismac()
    strict = {'-Wl,-undefined,error'};
  end
  write_file('trial.c', sprintf(['#include <mex.h>\n#define main trial\n', ...
                                 '#include "cmake/%s_trial.c"\nvoid mexFunction(int a, ', ...
                                 'mxArray *b[], int c, const mxArray *d[]) {}\n'], library));
  yes = run_mex([flags, strict, {'-I.'}], {'trial.c', ['-l', library]}, 'trial');
end

function build = note_library(build, library, is_present)
  if is_present
    build.flags{end + 1} = ['-DBLOCH_HAVE_', upper(library)];
    build.libraries{end + 1} = ['-l', library];
    fprintf('bloch: using lib%s\n', library);
  else
    fprintf('bloch: building without lib%s, which is optional\n', library);
  end
end

% ---- Building ------------------------------------------------------------------------------------

function objects = compile_library(sources, recipe, build)
  patterns = strrep(strrep(recipe.kernel_sources, '.', '\.'), '*', '[^/]*');
  kernel = matching(sources, ['^core/(', strjoin(patterns, '|'), ')$']);
  core = setdiff(matching(sources, '^core/.*\.c$'), kernel);
  gateway = setdiff(matching(sources, '^(gateway|octave)/.*\.c$'), {'octave/entry.c'});
  flags = [build.flags, {'-fvisibility=hidden'}];

  % An interpreter's errors are C++ exceptions, which pass through the gateway.
  objects = compile('the gateway', gateway, [flags, {'-fexceptions'}], {});
  objects = compile('the core', core, [flags, build.core_flags], objects);
  for name = build.sets
    objects = compile(['the kernel for ', name{1}], kernel, ...
                      [flags, kernel_flags(recipe, name{1})], objects);
  end
end

% Adds the sources' objects to the list. mex is slow to start, so it gets a folder at a time. It
% names an object after its source, and those names recur, so each is then given a number.
function objects = compile(what, sources, flags, objects)
  fprintf('bloch: compiling %s\n', what);
  suffix = '.o';
  if ispc() && ~is_octave()
    suffix = '.obj';
  end
  folders = regexprep(sources, '/[^/]*$', '');
  for folder = unique(folders(:)')
    batch = sources(strcmp(folders, folder{1}));
    require_mex(flags, [{'-c'}, batch(:)'], '', ['compile ', folder{1}]);
    for source = batch(:)'
      [~, name] = fileparts(source{1});
      objects{end + 1} = sprintf('%d%s', numel(objects) + 1, suffix); %#ok<AGROW>
      move([name, suffix], objects{end});
    end
  end
end

% Each row of the table of calls, and the drop-in `bloch`, becomes a MEX file in octave/.
function names = link_calls(objects, build)
  fprintf('bloch: linking\n');
  commands = regexp(fileread('gateway/calls.h'), 'ROW\((\w+)\)', 'tokens');
  commands = [commands{:}];
  names = [strcat('bloch_', commands), {'bloch'}];
  commands{end + 1} = 'stanford';
  % The linker leaves out what a call does not use.
  flags = [build.flags, {'-fexceptions', '-Wl,--gc-sections'}];
  if ismac()
    flags{end} = '-Wl,-dead_strip';
  end
  for k = 1:numel(names)
    require_mex([flags, {['-DBLOCH_COMMAND=gw_', commands{k}]}], ...
                [{'octave/entry.c'}, objects, build.libraries], names{k}, ['link ', names{k}]);
    move([names{k}, '.', mexext()], ['octave/', names{k}, '.', mexext()]);
  end
end

function require_mex(flags, inputs, product, action)
  [succeeded, output] = run_mex(flags, inputs, product);
  if ~succeeded
    error('bloch:build', 'build_mex: could not %s, so nothing was installed.\n%s', action, output);
  end
end

% Runs mex with flags as GCC takes them. `product` names the MEX file, if one is linked. Both
% interpreters link with libm, and with POSIX threads where there are any.
function [succeeded, output] = run_mex(flags, inputs, product)
  if nargin == 3 && ~isempty(product)
    option = {'-output', '--output'};
    inputs = [inputs, option(1 + is_octave()), {product}];
  end
  if is_octave()
    % Octave's mex runs this program too, but cannot keep a trial's errors off the screen.
    program = fullfile(OCTAVE_EXEC_HOME(), 'bin', 'mkoctfile');
    if ~isempty(glob([program, '-', OCTAVE_VERSION(), '*']))
      program = [program, '-', OCTAVE_VERSION()];
    end
    [succeeded, output] = run_mkoctfile(program, [flags, inputs]);
  else
    [succeeded, output] = run_matlab_mex(flags, inputs);
  end
end

% It does not quote the names of its temporary files, so they are kept in the current folder.
function [succeeded, output] = run_mkoctfile(program, words)
  setting = '%s=. ';
  if ispc()
    setting = 'set %s=.&& ';
  end
  [status, output] = system([sprintf(setting, 'TMPDIR', 'TMP', 'TEMP'), '"', program, '" --mex ', ...
                             strjoin(words, ' '), ' 2>&1']);
  succeeded = status == 0;
end

function [succeeded, output] = run_matlab_mex(flags, inputs)
  own = matching(flags, '^-[DI]');
  linker = matching(flags, '^-Wl,');
  compiler = flags(~ismember(flags, [own, linker]));
  if ispc()
    linker{end + 1} = '-static'; % MATLAB does not look for MinGW's DLLs when it loads a call
  end
  % COPTIMFLAGS comes last on the compiler's line, and would put -O2 after our -O3.
  words = [{'-silent', '-R2017b', strjoin([{'CFLAGS=$CFLAGS'}, compiler], ' '), ...
            'COPTIMFLAGS=-O3', strjoin([{'LDFLAGS=$LDFLAGS'}, linker], ' ')}, own, inputs]; %#ok
  try
    output = evalc('mex(words{:})');
    succeeded = true;
  catch failure
    output = failure.message;
    succeeded = false;
  end
end

% ---- Files ---------------------------------------------------------------------------------------

% Octave's copyfile, movefile, delete and dir take a name as a pattern, and some hand it to a shell.
% So these functions use none of them there.

function found = matching(texts, pattern)
  found = texts(~cellfun(@isempty, regexp(texts, pattern, 'once')));
end

% The paths of the files in root/folder and below it, from root.
function files = list_files(root, folder)
  if is_octave()
    names = readdir([root, '/', folder])';
  else
    entries = dir([root, '/', folder]);
    names = {entries.name};
  end
  files = {};
  for name = matching(names, '^\w')
    file = [folder, '/', name{1}];
    if isfolder([root, '/', file])
      files = [files, list_files(root, file)]; %#ok<AGROW>
    else
      files{end + 1} = file; %#ok<AGROW>
    end
  end
end

function sources = copy_source(root, work)
  if ~isfile([root, '/core/build.txt'])
    error('bloch:build', 'build_mex: %s lacks the rest of the source, such as core/build.txt', root);
  end
  sources = [list_files(root, 'core'), list_files(root, 'gateway'), list_files(root, 'octave'), ...
             list_files(root, 'cmake')];
  sources = matching(sources, '\.([chm]|inc|txt)$');
  for source = sources
    copy([root, '/', source{1}], [work, '/', source{1}]);
  end
end

% Makes the folder, and gives its full name. It is better to fail here than after the build.
function folder = writable_folder(folder)
  if isa(folder, 'string')
    folder = char(folder);
  end
  if ~ischar(folder) || ~isrow(folder)
    error('bloch:type', 'build_mex: folder: expected one row of text');
  end
  write_file([folder, '/build_mex.part'], '');
  start = cd(folder);
  folder = pwd();
  remove('build_mex.part');
  cd(start);
end

% Every file is written in full under another name before the first takes its own.
function install(products, folder)
  targets = cellfun(@(name) [folder, '/', name], products, 'UniformOutput', false);
  parts = cellfun(@(name) [name, '.part'], targets, 'UniformOutput', false);
  cleanup = onCleanup(@() cellfun(@remove, parts));
  for k = 1:numel(products)
    copy(['octave/', products{k}], parts{k});
  end
  cellfun(@move, parts, targets);
end

function copy(from, to)
  [id, reason] = fopen(from, 'r');
  if id < 0
    error('bloch:build', 'build_mex: cannot read %s: %s', from, reason);
  end
  bytes = fread(id, Inf, '*uint8');
  fclose(id);
  write_file(to, bytes);
end

function write_file(file, bytes)
  parent = fileparts(file);
  if ~isempty(parent) && ~isfolder(parent)
    [~, ~] = mkdir(parent);
  end
  [id, reason] = fopen(file, 'w');
  if id < 0
    error('bloch:build', 'build_mex: cannot write %s: %s', file, reason);
  end
  written = fwrite(id, bytes);
  if fclose(id) ~= 0 || written ~= numel(bytes)
    error('bloch:build', 'build_mex: cannot write all of %s; is the disk full?', file);
  end
end

function move(from, to)
  if is_octave()
    [status, reason] = rename(from, to);
    moved = status == 0;
  else
    [moved, reason] = movefile(from, to, 'f');
  end
  if ~moved
    error('bloch:build', 'build_mex: cannot replace %s: %s. Is another session using it?', to, reason);
  end
end

function remove(file)
  if ~isfile(file)
    return;
  elseif is_octave()
    unlink(file);
  else
    delete(file);
  end
end

function leave(start, search_path, work)
  cd(start);
  if ~strcmp(path(), search_path)
    path(search_path);
  end
  if is_octave()
    confirm_recursive_rmdir(false, 'local');
  end
  [~, ~] = rmdir(work, 's');
end
