# Beside `tuile`, the programs find the bundled plugins.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_library(fuzz_targets STATIC card.c daw.c engine.c fuzz.c midi.c state.c text.c)
target_link_libraries(fuzz_targets PUBLIC daw_project tuile_cases tuile_draw tuile_ports)
add_dependencies(fuzz_targets bundled)
if(TARGET tuile_score)
  target_sources(fuzz_targets PRIVATE score.c)
  target_compile_definitions(fuzz_targets PRIVATE TUILE_SCORES)
endif()

add_executable(replay replay.c)
target_link_libraries(replay PRIVATE fuzz_targets)
tuile_script_test(fuzz_cases)

if(TUILE_SANITIZE MATCHES fuzzer-no-link)
  add_executable(fuzzer grammar.c libfuzzer.c)
  target_link_libraries(fuzzer PRIVATE fuzz_targets -fsanitize=fuzzer)
endif()
