# The effect itself is plain C, which is tested without a host, and needs nothing but tuile.h.
file(GLOB presets CONFIGURE_DEPENDS presets/*.tuile)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${presets})
foreach(preset IN LISTS presets)
  get_filename_component(name ${preset} NAME_WE)
  file(READ ${preset} hex HEX)
  string(REGEX REPLACE ".." "\\\\x\\0" text ${hex})
  string(APPEND EXAMPLES "    {\"${name}\", \"${text}\"},\n")
endforeach()
configure_file(examples.c.in examples.c @ONLY)

add_library(daw_project STATIC EXCLUDE_FROM_ALL bytes.c project.c)
target_link_libraries(daw_project PUBLIC m)
add_library(daw_effect STATIC EXCLUDE_FROM_ALL compile.c effect.c files.c output.c
  parameters.c play.c roll.c setup.c song.c trail.c view.c ${CMAKE_CURRENT_BINARY_DIR}/examples.c)
target_include_directories(daw_effect PUBLIC ${PROJECT_SOURCE_DIR}/api)
target_link_libraries(daw_effect PUBLIC daw_project tuile_static pthread)

option(TUILE_DAW "Build the LV2, CLAP and VST3 plugin, if what it needs is found" ON)
if(TUILE_DAW)
  include(plugin.cmake)
endif()
