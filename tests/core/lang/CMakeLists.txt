add_library(test_program STATIC test_program.c)
target_link_libraries(test_program PUBLIC tuile_lang tuile_default_environment PkgConfig::CMOCKA)

foreach(topic syntax builtins conditions lists steps readers errors surroundings reference)
  tuile_test(test_${topic} LIBS test_program)
endforeach()
