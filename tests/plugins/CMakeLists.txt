tuile_add_plugin(faulty ${CMAKE_CURRENT_BINARY_DIR} faulty.c)
tuile_add_plugin(faulty_extensions ${CMAKE_CURRENT_BINARY_DIR} faulty_extensions.c)
tuile_add_plugin(veteran ${CMAKE_CURRENT_BINARY_DIR} frozen/veteran.c)

add_library(chain_host STATIC chain_host.c)
target_link_libraries(chain_host PUBLIC tuile_test_input tuile_default_environment PkgConfig::CMOCKA)
target_compile_definitions(chain_host PUBLIC
  BUNDLED_PLUGIN="$<TARGET_FILE:bundled>" FROZEN_PLUGIN="$<TARGET_FILE:veteran>")
add_dependencies(chain_host bundled faulty faulty_extensions veteran)

foreach(name arguments chains control_transforms frozen guard note_transforms)
  tuile_test(test_${name} LIBS chain_host)
endforeach()
tuile_script_test(plugin_commands)
tuile_script_test(plugin_manual)
tuile_script_test(plugin_rendering)

heard_test(test_many_notes)
heard_test(test_moved_notes)
heard_test(test_rhythm_laws)
tuile_test(test_ranking LIBS tuile_bundled)
foreach(name test_many_notes test_ranking)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/plugins/include)
endforeach()
