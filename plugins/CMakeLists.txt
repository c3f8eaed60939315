# Plugins see the ABI header and nothing else of the project.
set_property(DIRECTORY PROPERTY INCLUDE_DIRECTORIES "")

# tuile_add_plugin(NAME FOLDER source...) builds FOLDER/NAME.so.
function(tuile_add_plugin name folder)
  add_library(${name} MODULE ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/plugins/include)
  set_target_properties(${name} PROPERTIES
    PREFIX "" C_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${folder})
endfunction()

list(APPEND BUNDLED arp.c blocks.c controls.c dedupe.c filters.c held.c holding.c id_map.c kit.c
  lengths.c lfo.c library.c map_control.c map_keys.c mover.c mover_held.c mpe_collapse.c
  mpe_spread.c parts.c pitch.c ranking.c sending.c splits.c strum.c sysex.c timing.c velocity.c
  voices.c)
list(APPEND BUNDLED chop.c groove.c ratchet.c)
list(TRANSFORM BUNDLED PREPEND bundled/)
add_library(tuile_bundled STATIC ${BUNDLED})
target_include_directories(tuile_bundled PRIVATE include)
target_compile_definitions(tuile_bundled PRIVATE
  TUILE_VERSION="${PROJECT_VERSION}" tuile_plugin=bundled_library)
target_link_libraries(tuile_bundled PRIVATE m)

# They are linked in. As a file they are for `tuile plugins check`, and are not installed.
tuile_add_plugin(bundled ${PROJECT_BINARY_DIR}/tuile-plugins ${BUNDLED})
target_compile_definitions(bundled PRIVATE TUILE_VERSION="${PROJECT_VERSION}")
target_link_libraries(bundled PRIVATE m)

install(FILES include/tuile/plugin.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/tuile)
