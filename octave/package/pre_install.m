function pre_install(~)
  % PRE_INSTALL  Run by pkg install, in the unpacked archive. It takes the place of a Makefile.
  %   The MEX files go to inst/, beside the .m files that hold their help.

  inst = fullfile(pwd(), 'inst');
  start = cd(fullfile('source', 'octave'));
  cleanup = onCleanup(@() cd(start));
  build_mex(inst);
end
