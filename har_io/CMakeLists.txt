aftershock_sources(sources)
add_library(har_io STATIC ${sources})
aftershock_target(har_io)
target_link_libraries(har_io PRIVATE fmt::fmt)
