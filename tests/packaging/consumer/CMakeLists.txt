# A project outside Aftershock that uses its installed libraries.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

find_package(aftershock 0.1 REQUIRED COMPONENTS har_io native_solver)

add_executable(list_headers list_headers.cpp)
target_link_libraries(list_headers PRIVATE aftershock::har_io)

add_executable(solve solve.cpp)
target_link_libraries(solve PRIVATE aftershock::native_solver)
