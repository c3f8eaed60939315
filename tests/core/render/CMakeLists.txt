add_library(engine_rig STATIC expression.c listener.c performer.c reference.c rig.c)
target_link_libraries(engine_rig PUBLIC tuile_api PkgConfig::CMOCKA)
add_dependencies(engine_rig bundled)

foreach(name test_agreement test_endurance test_short_cuts)
  tuile_test(${name} LIBS engine_rig)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT TUILE_PLUGIN_PATH=${PROJECT_BINARY_DIR}/tuile-plugins)
endforeach()
tuile_test(test_agenda LIBS tuile_render)
