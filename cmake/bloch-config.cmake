# bloch::bloch (shared), bloch::static, and bloch::lua where the Lua module was built.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/bloch-targets.cmake)
