# tuile.wasm: the engine with no system behind it. A project of its own, as it has its own compiler.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER clang CACHE STRING "A clang that has wasm32")
set(CMAKE_C_COMPILER_TARGET wasm32-wasi)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
project(tuile_wasm LANGUAGES C)

get_filename_component(ROOT ../../.. ABSOLUTE)
file(STRINGS ${ROOT}/CMakeLists.txt project_line REGEX "^project")
string(REGEX MATCH "[0-9]+\\.[0-9.]+" version "${project_line}")

set(folders api base core midi plugins/bundled)
list(TRANSFORM folders REPLACE ".+" "${ROOT}/\\0/*.c")
file(GLOB_RECURSE sources RELATIVE ${ROOT} CONFIGURE_DEPENDS ${folders})
list(FILTER sources EXCLUDE REGEX "/(system|ports)/")
list(TRANSFORM sources PREPEND ${ROOT}/)
# For what it generates: the language's own library.
add_subdirectory(${ROOT}/core/lang lang EXCLUDE_FROM_ALL)

add_executable(tuile.wasm engine.c program.c runtime.c ${ROOT}/api/system/absent.c ${sources})
target_include_directories(tuile.wasm PRIVATE
  ${ROOT} ${ROOT}/plugins/include ${PROJECT_BINARY_DIR}/lang)
# There is one thread. With bulk memory, clang 14 would want atomics for thread-local storage.
target_compile_definitions(tuile.wasm PRIVATE _Thread_local=
  _XOPEN_SOURCE=700 TUILE_VERSION="${version}" tuile_plugin=bundled_library)
target_compile_options(tuile.wasm PRIVATE -std=c11 -O2 -ffp-contract=off -Wall -Wextra
  $<$<BOOL:${TUILE_STRICT}>:-Werror>
  -mbulk-memory -msign-ext -mnontrapping-fptoint)
# It reads what malloc() gives, which the compiler would take to be unset.
set_source_files_properties(runtime.c PROPERTIES COMPILE_OPTIONS -fno-builtin)

# The calls of tuile.h that need no glue, as they take only numbers and strings.
set(exports malloc free tuile_version tuile_free tuile_set tuile_add_bytes tuile_add_port
  tuile_compile tuile_program tuile_program_free tuile_program_input tuile_program_output
  tuile_program_scenes tuile_program_scene_name tuile_program_loopers
  tuile_engine_free tuile_engine_advance tuile_engine_lose_input
  tuile_engine_end_inputs tuile_engine_resend tuile_engine_stop tuile_engine_prepare
  tuile_engine_swap tuile_engine_panic tuile_engine_set_scene tuile_engine_scene
  tuile_engine_set_slider tuile_engine_slider
  tuile_engine_collect tuile_engine_tell_losses tuile_engine_restore)
list(TRANSFORM exports PREPEND "LINKER:--export=")
# With the stack first, an overflow traps and does not run into the data. Addresses stay under
# 2 GiB, where JavaScript sees them as positive.
target_link_options(tuile.wasm PRIVATE -mexec-model=reactor ${exports} LINKER:--wrap=calloc
  LINKER:--stack-first,-z,stack-size=2097152,--max-memory=2147483648,--strip-all)
