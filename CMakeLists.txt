cmake_minimum_required(VERSION 3.18)
project(tuile VERSION 0.1.0 LANGUAGES C)

option(TUILE_STRICT "Treat warnings as errors" OFF)
option(TUILE_TESTS "Build the tests" OFF)
set(TUILE_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON) # The same objects go into libtuile.

include(CheckTypeSize)
check_type_size(__int128 WIDE_SIZE BUILTIN_TYPES_ONLY)
if(NOT HAVE_WIDE_SIZE)
  message(FATAL_ERROR "Tuile needs a 64-bit target, since its exact times use 128-bit integers.")
endif()

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_XOPEN_SOURCE=700)
add_compile_options(-Wall -Wextra -Wconversion -Wshadow
  "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>")
add_compile_options(-fno-semantic-interposition)
if(TUILE_STRICT)
  add_compile_options(-Werror)
endif()
if(TUILE_SANITIZE)
  add_compile_options(-fsanitize=${TUILE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${TUILE_SANITIZE})
endif()

include(GNUInstallDirs)
foreach(folder base midi plugins core audio score api hosts/daw tools packaging)
  add_subdirectory(${folder})
endforeach()
if(TUILE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
