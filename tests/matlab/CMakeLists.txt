# ./run builds these for itself. Here they get the compiler's warnings, and the linters their flags.
if(TARGET bloch_mex_host)
  add_library(matlab_stand_in OBJECT bridge.c stand_in.c)
  target_include_directories(matlab_stand_in SYSTEM PRIVATE ${OCTAVE_INCLUDE_DIR})
endif()
