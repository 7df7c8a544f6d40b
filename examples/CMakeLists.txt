if(TARGET bloch_lua_static AND LUA_LIBRARIES)
  add_executable(scanner embed/scanner.c)
  target_include_directories(scanner SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
  target_link_libraries(scanner PRIVATE bloch::lua ${LUA_LIBRARIES})
endif()

# Open MPI is optional. Its own allocations would drown the sanitizers' reports.
if(NOT CMAKE_CROSSCOMPILING AND NOT BLOCH_SANITIZE)
  # Octave's packages can bring mpicc without its headers, and FindMPI then stops the whole build.
  # So it is asked only once mpicc has built a program.
  find_program(MPI_C_COMPILER mpicc)
  set(mpi_fault "there is no mpicc")
  if(MPI_C_COMPILER)
    file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/mpi_probe.c
         "#include <mpi.h>\nint main(void) { return MPI_Finalize(); }\n")
    execute_process(COMMAND ${MPI_C_COMPILER} mpi_probe.c -o mpi_probe
                    WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
                    RESULT_VARIABLE mpi_fault OUTPUT_QUIET ERROR_QUIET)
  endif()
  if(NOT mpi_fault)
    find_package(MPI COMPONENTS C QUIET)
  endif()
  if(MPI_C_FOUND)
    add_executable(cluster_signal cluster/signal.c)
    target_link_libraries(cluster_signal PRIVATE bloch::static MPI::MPI_C)
  else()
    message(STATUS "Leaving out the cluster example: it needs libopenmpi-dev")
  endif()
endif()
