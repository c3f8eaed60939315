tuile_test(test_api LIBS engine_rig)
set_tests_properties(test_api PROPERTIES ENVIRONMENT TUILE_PLUGIN_PATH=${PROJECT_BINARY_DIR}/tuile-plugins)
