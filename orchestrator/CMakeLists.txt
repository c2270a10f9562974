aftershock_sources(sources)
set(command_sources ${sources})
list(FILTER sources EXCLUDE REGEX "/orchestrator/cli/")
list(FILTER command_sources INCLUDE REGEX "/orchestrator/cli/")

find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)
find_path(MINIZIP_INCLUDE_DIR minizip/unzip.h REQUIRED)
find_library(MINIZIP_LIBRARY minizip REQUIRED)
find_path(CLP_INCLUDE_DIR coin/ClpSimplex.hpp REQUIRED)
find_library(CLP_LIBRARY Clp REQUIRED)
find_library(COINUTILS_LIBRARY CoinUtils REQUIRED)

add_library(orchestrator STATIC ${sources})
aftershock_target(orchestrator)
target_include_directories(orchestrator SYSTEM PRIVATE
  ${XXHASH_INCLUDE_DIR} ${MINIZIP_INCLUDE_DIR} ${CLP_INCLUDE_DIR})
target_link_libraries(orchestrator
  PUBLIC native_solver fmt::fmt
  PRIVATE ${boost_libraries} Eigen3::Eigen pugixml::pugixml SQLite::SQLite3 TBB::tbb
          Threads::Threads ${XXHASH_LIBRARY} ${MINIZIP_LIBRARY} ${CLP_LIBRARY} ${COINUTILS_LIBRARY}
          LibLZMA::LibLZMA nlohmann_json::nlohmann_json ZLIB::ZLIB)
aftershock_embed(orchestrator cmf_templates.inc ${PROJECT_SOURCE_DIR}/cmf_templates *.cmf)
file(GLOB samples LIST_DIRECTORIES true ${PROJECT_SOURCE_DIR}/samples/*)
aftershock_embed(orchestrator sample_closures.inc "${samples}" closures/*.cmf)
aftershock_embed(orchestrator report_page.inc ${CMAKE_CURRENT_SOURCE_DIR}/report/page *)
find_path(CHART_JS_DIR chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
  NO_CMAKE_FIND_ROOT_PATH DOC "The folder of Chart.js 3, which is built into report.html")
aftershock_embed(orchestrator chart_library.inc ${CHART_JS_DIR} chart.min.js)

add_executable(aftershock ${command_sources})
aftershock_target(aftershock)
target_compile_definitions(aftershock PRIVATE AFTERSHOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(aftershock PRIVATE orchestrator CLI11::CLI11)
if(NOT MSVC)
  # CLI11 is slow to compile when optimised, and runs once.
  set_source_files_properties(cli/command.cpp PROPERTIES COMPILE_OPTIONS -O0)
  set_source_files_properties(approximate/matrix.cpp approximate/kernel.cpp
    approximate/kernel_regression.cpp approximate/coordinates.cpp approximate/surrogate.cpp
    risk/loss_mixture.cpp
    PROPERTIES COMPILE_OPTIONS -O3)
endif()
