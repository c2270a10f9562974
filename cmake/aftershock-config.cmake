# find_package(aftershock) gives the targets aftershock::har_io and aftershock::native_solver.
# The second needs TBB and SuiteSparse, and is left out where TBB is not installed.
include(CMakeFindDependencyMacro)

find_dependency(fmt)
include(${CMAKE_CURRENT_LIST_DIR}/har_io.cmake)

find_package(TBB QUIET)
if(TBB_FOUND)
  include(${CMAKE_CURRENT_LIST_DIR}/native_solver.cmake)
endif()

foreach(component IN LISTS aftershock_FIND_COMPONENTS)
  if(NOT TARGET aftershock::${component} AND aftershock_FIND_REQUIRED_${component})
    set(aftershock_FOUND FALSE)
    set(aftershock_NOT_FOUND_MESSAGE
      "there is no component ${component}; there are har_io and, with TBB, native_solver")
  endif()
endforeach()
