find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# Labels choose where tools/test runs a test. With none, it runs optimised in the quick suite, and
# again under ASan and UBSan.
#
#   threads    also under TSan
#   release    never under a sanitizer
#   emulated   not in the quick suite, since it needs an emulator
#   packaging  nor this, since it builds the project anew
#   daw        only in that stage, which builds the plugin and installs its hosts
set(TUILE_PATIENCE 300 CACHE STRING "Seconds with no progress after which a test is stopped")

# FluidSynth loads a SoundFont on OpenMP's threads, whose barriers TSan cannot see.
if(TUILE_SANITIZE MATCHES thread)
  set(tuile_test_prefix env OMP_NUM_THREADS=1)
endif()

# tuile_add_test(NAME command...) runs the command under support/watchdog.c. Status 77 means skipped.
function(tuile_add_test name)
  add_test(NAME ${name} COMMAND watchdog ${TUILE_PATIENCE} ${tuile_test_prefix} ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()

# tuile_test(NAME [SOURCES file...] [LIBS target...]) builds NAME.c as a cmocka program.
function(tuile_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBS" ${ARGN})
  add_executable(${name} ${name}.c ${ARG_SOURCES})
  add_dependencies(${name} watchdog)
  target_link_libraries(${name} PRIVATE ${ARG_LIBS} PkgConfig::CMOCKA)
  target_compile_definitions(${name} PRIVATE PROJECT_ROOT="${PROJECT_SOURCE_DIR}")
  tuile_add_test(${name} $<TARGET_FILE:${name}>)
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "\\[  SKIPPED \\]")
endfunction()

# tuile_script_test(NAME) runs NAME.sh with the program in $TUILE.
function(tuile_script_test name)
  tuile_add_test(${name} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh)
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "TUILE=${PROJECT_BINARY_DIR}/tuile;BUILD=${PROJECT_BINARY_DIR}")
endfunction()

# tuile_unsanitized(TARGET) is for a helper that is not under test, and starts faster so.
function(tuile_unsanitized target)
  target_compile_options(${target} PRIVATE -O2 -fno-sanitize=all)
  target_link_options(${target} PRIVATE -fno-sanitize=all)
endfunction()

# The programs that script tests run beside `tuile`: add_dependencies(test_tools NAME).
add_custom_target(test_tools)

# The judge of what is heard, a folder for each folder of the source, then those that test the
# product as a whole.
foreach(folder heard base midi midi/ports plugins core/lang core/program core/render core/engine core/golden
        audio api hosts/daw tools packaging fuzz gig safety released support)
  add_subdirectory(${folder})
endforeach()
if(TARGET tuile_score)
  add_subdirectory(score)
endif()
