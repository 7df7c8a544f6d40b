# A toolchain file: builds for aarch64 with Debian's cross compiler, and tests under qemu.
# The libraries come from `scripts/arm64-libraries build/arm64`.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

get_filename_component(arm64 "${CMAKE_CURRENT_LIST_DIR}/../build/arm64" ABSOLUTE)
set(arm64_libraries "${arm64}/usr/lib/aarch64-linux-gnu")

set(CMAKE_FIND_ROOT_PATH "${arm64}" /usr/aarch64-linux-gnu)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(CMAKE_C_STANDARD_INCLUDE_DIRECTORIES
    "${arm64}/usr/include" "${arm64}/usr/include/aarch64-linux-gnu")
set(CMAKE_EXE_LINKER_FLAGS_INIT "\"-Wl,-rpath-link,${arm64_libraries}\"")

set(CMAKE_CROSSCOMPILING_EMULATOR
    qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=${arm64_libraries}")
