find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(KLU_LIBRARY klu REQUIRED)
find_library(BTF_LIBRARY btf REQUIRED)

aftershock_sources(sources)
add_library(native_solver STATIC ${sources})
aftershock_target(native_solver)
target_include_directories(native_solver SYSTEM PRIVATE ${KLU_INCLUDE_DIR})
target_link_libraries(native_solver
  PUBLIC har_io
  PRIVATE fmt::fmt TBB::tbb ${KLU_LIBRARY} ${BTF_LIBRARY})
if(NOT MSVC)
  # The hot loops. Nothing reads floating-point traps, and allowing for them blocks vectorising.
  set_source_files_properties(evaluate/pass.cpp evaluate/routine.cpp
    linear/dense_lu.cpp linear/sweep.cpp linear/substitution.cpp linear/vectors.cpp
    stepping/extrapolation.cpp stepping/stepper.cpp
    PROPERTIES COMPILE_OPTIONS "$<$<NOT:$<CONFIG:Debug>>:-O3>;-fno-trapping-math")
endif()
