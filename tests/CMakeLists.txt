find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# tuile_test(NAME [SOURCES file...] [LIBS target...]) builds NAME.c as a cmocka program.
function(tuile_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBS" ${ARGN})
  add_executable(${name} ${name}.c ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBS} PkgConfig::CMOCKA)
  target_compile_definitions(${name} PRIVATE PROJECT_ROOT="${PROJECT_SOURCE_DIR}")
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "\\[  SKIPPED \\]")
endfunction()

# tuile_script_test(NAME) runs NAME.sh with the program in $TUILE. Status 77 means skipped.
function(tuile_script_test name)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh)
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77
    ENVIRONMENT "TUILE=${PROJECT_BINARY_DIR}/tuile;BUILD=${PROJECT_BINARY_DIR}")
endfunction()

# The programs that script tests run beside `tuile`: add_dependencies(test_tools NAME).
add_custom_target(test_tools)

# A folder for each folder of the source, then those that test the product as a whole.
foreach(folder base midi midi/ports plugins core/lang core/render core/engine core/golden audio api
        tools packaging fuzz safety released)
  add_subdirectory(${folder})
endforeach()
if(TARGET tuile_score)
  add_subdirectory(score)
endif()
