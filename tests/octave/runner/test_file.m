## The full name of a file given relative to the tests folder.
function name = test_file (relative)
  name = fullfile (fileparts (fileparts (fileparts (mfilename ("fullpath")))), relative);
endfunction
