# Only tests/bench/run asks for these: they need Eigen, and the rivals are built for this machine.
if(NOT BLOCH_BENCH)
  return()
endif()
enable_language(CXX)
find_path(EIGEN_INCLUDE_DIR Eigen/Core PATH_SUFFIXES eigen3)
bloch_require("Eigen" libeigen3-dev FOUND EIGEN_INCLUDE_DIR)

add_library(bloch_rivals STATIC rival_loops.c rival_graph.c rival_eigen.cpp rival_exchange.cpp)
target_include_directories(bloch_rivals SYSTEM PRIVATE ${EIGEN_INCLUDE_DIR})
target_compile_definitions(bloch_rivals PRIVATE _GNU_SOURCE NDEBUG)
# GCC 12 warns about its own intrinsics as Eigen uses them.
target_compile_options(bloch_rivals PRIVATE -O3 -march=native -ffp-contract=fast
                       $<$<COMPILE_LANGUAGE:CXX>:-w>)

add_executable(bloch_bench bench.c timing.c exchange.c propagators.c sequences.c scans.c
               scan_runs.c voxels.c ../core/files/gradient_echo.c)
target_compile_definitions(bloch_bench PRIVATE _GNU_SOURCE)
target_link_libraries(bloch_bench PRIVATE bloch_static bloch_rivals ${CMAKE_DL_LIBS})

add_executable(bloch_bench_files files.c timing.c ../core/files/gradient_echo.c)
target_compile_definitions(bloch_bench_files PRIVATE _GNU_SOURCE)
target_link_libraries(bloch_bench_files PRIVATE bloch_static bloch_rivals)
