add_subdirectory(system)

add_library(tuile_api STATIC engine.c options.c stream.c)
target_compile_definitions(tuile_api PRIVATE TUILE_VERSION="${PROJECT_VERSION}")
target_link_libraries(tuile_api PUBLIC tuile_program tuile_audio tuile_default_environment)
