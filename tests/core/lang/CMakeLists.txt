add_library(lang_trial STATIC trial.c)
target_link_libraries(lang_trial PUBLIC tuile_lang tuile_default_environment PkgConfig::CMOCKA)

foreach(topic syntax builtins readers errors surroundings reference)
  tuile_test(test_${topic} LIBS lang_trial)
endforeach()
