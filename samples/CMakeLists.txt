# A study names its files relative to itself, so what is generated goes beside it. Git ignores it.
file(GLOB tables CONFIGURE_DEPENDS */*.csv)
add_custom_command(
  OUTPUT ${CMAKE_CURRENT_SOURCE_DIR}/lockdown/generated/parameters.har  # the last to be made
  COMMAND ${CMAKE_COMMAND} -D PROGRAM=$<TARGET_FILE:aftershock>
          -P ${CMAKE_CURRENT_SOURCE_DIR}/Generate.cmake
  DEPENDS aftershock Generate.cmake ${tables}
  COMMENT "Generating the samples' databases and catalogues"
  VERBATIM)
add_custom_target(samples ALL DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/lockdown/generated/parameters.har)
