function archive = build_package(folder)
  % BUILD_PACKAGE  Write bloch's source as an archive for Octave's pkg install.
  %
  %   pkg('install', build_package())
  %   archive = build_package(folder)
  %
  % The archive is bloch-VERSION.tar.gz, in the current folder unless another is given. It can be
  % carried to another machine, where pkg install compiles it with build_mex.
  %
  % See also build_mex.

  if exist('OCTAVE_VERSION', 'builtin')
    if nargin < 1
      folder = pwd();
    end
    folder = make_absolute_filename(tilde_expand(folder));
    root = fileparts(fileparts(mfilename('fullpath')));
    release = regexp(fileread([root, '/core/bloch.h']), 'BLOCH_VERSION "(.*?)"', 'tokens', 'once');
    name = ['bloch-', release{1}];
    work = tempname();
    start = pwd();
    cleanup = onCleanup(@() leave(start, work));

    % By relative names, since they go to a shell. Octave's own tar would make them whole, unquoted.
    cd(root);
    gather_files([work, '/', name], release{1});
    cd(work);
    archive = fullfile(folder, [name, '.tar.gz']);
    if system(sprintf('tar cf %s.tar %s', name, name)) ~= 0 || isempty(gzip([name, '.tar'], folder))
      error('bloch:build', 'build_package: cannot write %s', archive);
    end
  else
    error('bloch:build', 'build_package: only Octave has packages. In MATLAB, use build_mex');
  end
end

% pre_install.m builds source/ into inst/, which pkg then installs.
function gather_files(package, release)
  places = {'', {'octave/package/pre_install.m'}
            'inst', {'octave/package/bloch-tst'}
            'source', {'core', 'gateway'}
            'source/cmake', {'cmake/*_trial.c'}
            'source/octave', {'octave/*.[ch]', 'octave/bloch*.m', 'octave/build_mex.m', ...
                              'octave/private'}};
  for place = places'
    [~] = mkdir([package, '/', place{1}]);
    for pattern = place{2}
      copyfile(pattern{1}, [package, '/', place{1}]);
    end
  end
  copyfile('LICENSE', [package, '/COPYING']);
  description = strrep(fileread('octave/package/DESCRIPTION.in'), '@version@', release);
  id = fopen([package, '/DESCRIPTION'], 'w');
  fwrite(id, strrep(description, '@today@', datestr(now(), 'yyyy-mm-dd')));
  fclose(id);
end

function leave(start, work)
  cd(start);
  if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
  end
  [~, ~] = rmdir(work, 's');
end
