% Checks the examples in the help of every Octave function, and reports as TAP.

pkg load doctest
folder = fileparts(which('bloch_info'));
set(0, 'defaultfigurevisible', 'off');
warning('off', 'Octave:gnuplot-graphics');
results = [];
for file = {dir(fullfile(folder, '*.m')).name}
  [~, name] = fileparts(file{1});
  report = evalc('[passed, total] = doctest(name);');
  results(end + 1) = passed >= max(total, 1);
  if ~results(end)
    printf('# %s\n', strsplit(report, "\n"){:});
    printf('not ');
  end
  printf('ok - help %s gives what it says, in %d of %d examples\n', name, passed, total);
end
printf('%d passed, %d failed\n', sum(results), sum(~results));
