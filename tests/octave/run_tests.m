## Runs Octave's tests: the cases that Lua also runs, and the test blocks of this folder.
##
##   octave-cli -H -q --norc tests/octave/run_tests.m [TOPIC...]
##
## A topic is a file's name without its extension. BLOCH_TEST_BUILD names the build folder.

here = fileparts (make_absolute_filename (mfilename ("fullpath")));
build = getenv ("BLOCH_TEST_BUILD");
if (isempty (build))
  build = fullfile (here, "..", "..", "build");
endif
build = make_absolute_filename (build);
addpath (fullfile (build, "octave"), here, fullfile (here, "runner"));

list = @(folder, pattern) cellfun (@(name) fullfile (folder, name),
                                   regexp (strjoin (readdir (folder), "/"), pattern, "match"),
                                   "UniformOutput", false);
generated = list (fullfile (build, "tests", "cases"), '[^/]+\.txt');
if (isempty (generated))
  error ("%s has no cases from the oracle: build it with -DBLOCH_TESTS=ON", build);
endif
files = [list(fullfile (here, "..", "cases"), '[^/]+\.txt'), generated, list(here, '[^/]+\.tst')];

passed = failed = skipped = 0;
for file = files
  [~, topic, extension] = fileparts (file{1});
  if (! isempty (argv ()) && ! any (strcmp (topic, argv ())))
    continue;
  endif
  if (strcmp (extension, ".txt"))
    blocks = [tempname() ".tst"];
    write_test_blocks (file{1}, blocks);
    [good, total, ~, ~, lacking, unmet] = test (blocks, "quiet", stdout);
    unlink (blocks);
  else
    [good, total, ~, ~, lacking, unmet] = test (file{1}, "quiet", stdout);
  endif
  printf ("%-24s %d of %d\n", topic, good, total);
  for k = 1:lacking + unmet
    ## Every testif block asks for a sample file.
    printf ("skipped: a test of %s, since BLOCH_TEST_SAMPLES does not hold its file\n", topic);
  endfor
  skipped += lacking + unmet;
  passed += good;
  ## A file in which nothing ran is a failure too.
  failed += total - good + (total == 0);
endfor
printf ("%d passed, %d failed, %d skipped\n", passed, failed, skipped);
exit (failed > 0 || passed == 0);
