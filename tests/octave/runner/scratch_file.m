## The full name of a file in the build folder, which a case may write.
function name = scratch_file (relative)
  build = getenv ("BLOCH_TEST_BUILD");
  if (isempty (build))
    build = test_file ("../build");
  endif
  name = fullfile (build, "tests", ["octave-", relative]);
endfunction
