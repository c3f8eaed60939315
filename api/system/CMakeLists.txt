add_library(tuile_default_environment STATIC disk_files.c plugin_files.c)
target_link_libraries(tuile_default_environment PUBLIC tuile_transform tuile_system ${CMAKE_DL_LIBS})

set(INSTALLED ${CMAKE_INSTALL_FULL_LIBDIR}/tuile/plugins)
file(RELATIVE_PATH FROM_PROGRAM ${CMAKE_INSTALL_FULL_BINDIR} ${INSTALLED})
target_compile_definitions(tuile_default_environment PRIVATE TUILE_BUILT_PLUGINS="tuile-plugins"
  TUILE_PLUGINS_FROM_PROGRAM="${FROM_PROGRAM}" TUILE_INSTALLED_PLUGINS="${INSTALLED}")

target_sources(tuile_api PRIVATE command.c disk_calls.c mentions.c)
target_link_libraries(tuile_api PUBLIC tuile_audio tuile_default_environment tuile_musicxml)

# Never built here, but so listed for the linter.
add_library(tuile_system_absent OBJECT EXCLUDE_FROM_ALL absent.c)
target_link_libraries(tuile_system_absent PRIVATE tuile_program)
