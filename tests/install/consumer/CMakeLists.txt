# A user's project. It fetches bloch if it is given a URL, and otherwise finds it installed.
cmake_minimum_required(VERSION 3.18)
project(consumer C)

if(URL)
  include(FetchContent)
  FetchContent_Declare(bloch GIT_REPOSITORY ${URL} GIT_TAG main)
  FetchContent_MakeAvailable(bloch)
else()
  find_package(bloch 1.0 REQUIRED)
  find_package(Lua 5.4 EXACT REQUIRED)
  add_executable(scanner scanner.c)
  target_link_libraries(scanner PRIVATE bloch::lua ${LUA_LIBRARIES})
endif()

add_executable(main_job main_job.c)
target_link_libraries(main_job PRIVATE bloch::bloch m)
add_executable(main_job_static main_job.c)
target_link_libraries(main_job_static PRIVATE bloch::static)
