add_library(tuile_test_input STATIC run.c test_input.c)
target_link_libraries(tuile_test_input PUBLIC tuile_lang tuile_render)

# It lives with the bundled plugins, where `tuile plugins check` finds it.
add_executable(tuile-trial allocations.c bare_host.c main.c map_check.c memory_check.c
  ../cli/terminal.c)
target_link_libraries(tuile-trial PRIVATE tuile_test_input tuile_default_environment)
set_target_properties(tuile-trial PROPERTIES
  ENABLE_EXPORTS ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tuile-plugins)
install(TARGETS tuile-trial RUNTIME DESTINATION ${CMAKE_INSTALL_LIBDIR}/tuile/plugins)

# The files that `tuile plugins new` writes go into the program as the bytes of arrays.
foreach(path template/Makefile template/plugin.c template/test.c include/tuile/plugin.h)
  set(source ${PROJECT_SOURCE_DIR}/plugins/${path})
  file(READ ${source} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  string(REPLACE "template/" "" name ${path})
  string(APPEND TEMPLATE "{\"${name}\", (const unsigned char[]){${bytes}0}},\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
endforeach()
file(CONFIGURE OUTPUT ../plugin_template.inc CONTENT "${TEMPLATE}")
add_dependencies(tuile bundled tuile-trial)
