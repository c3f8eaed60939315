# All but system/ builds where there is no system, with system/absent.c in its place.
add_library(tuile_api STATIC check_json.c check_knobs.c check_report.c compile.c engine.c engine_audio.c
  environment.c help.c inner_engine.c json.c loopers.c options.c output.c program.c)
target_compile_definitions(tuile_api PRIVATE TUILE_VERSION="${PROJECT_VERSION}")
target_link_libraries(tuile_api PUBLIC tuile_engine tuile_picture)
add_subdirectory(system)
