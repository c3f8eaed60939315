add_library(gig OBJECT gig.c ${PROJECT_SOURCE_DIR}/tools/plugin_check/allocations.c)
target_link_libraries(gig PUBLIC tuile_api tuile_engine PkgConfig::CMOCKA)
add_dependencies(gig bundled)

tuile_test(test_player LIBS gig)
tuile_test(test_sync LIBS gig)
tuile_test(test_booth SOURCES ${PROJECT_SOURCE_DIR}/tools/cli/live/booth.c LIBS gig tuile_ports)
set_tests_properties(test_player test_booth PROPERTIES
  ENVIRONMENT TUILE_PLUGIN_PATH=${PROJECT_BINARY_DIR}/tuile-plugins)
set_tests_properties(test_booth PROPERTIES LABELS threads)

foreach(backend raw jack alsa)
  tuile_script_test(live_${backend})
endforeach()
set_tests_properties(live_raw live_jack PROPERTIES LABELS threads)
set_tests_properties(live_alsa PROPERTIES LABELS emulated COST 60) # Long, so it should start first.
