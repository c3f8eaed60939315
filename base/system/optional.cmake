# Optional libraries. Only their headers are used in the build: library.h loads each when it is
# first needed.

# tuile_find_library(NAME MODULE LIBRARY) asks pkg-config for MODULE. If that is found, it makes the
# target library_NAME, which gives its users the headers, and defines NAME_LIBRARY as the file to load.
function(tuile_find_library name module library)
  find_package(PkgConfig QUIET)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} ${module})
  endif()
  if(${name}_FOUND)
    find_library(${name}_LINK ${library} HINTS ${${name}_LIBRARY_DIRS})
  endif()
  if(NOT ${name}_FOUND OR NOT ${name}_LINK)
    return()
  endif()
  # The link that comes with the headers points to the version that they describe.
  get_filename_component(path "${${name}_LINK}" REALPATH)
  get_filename_component(file "${path}" NAME)
  string(REGEX REPLACE "(\\.so\\.[0-9]+)\\..*" "\\1" file "${file}")
  add_library(library_${name} INTERFACE)
  target_include_directories(library_${name} SYSTEM INTERFACE ${${name}_INCLUDE_DIRS})
  target_compile_definitions(library_${name} INTERFACE ${name}_LIBRARY="${file}")
  set_property(GLOBAL PROPERTY ${name}_PATH "${path}") # For packaging/.
endfunction()

# The same, unless the user turns off the option TUILE_NAME.
function(tuile_optional_library name module library)
  option(TUILE_${name} "Use lib${library}, if its headers are found" ON)
  if(TUILE_${name})
    tuile_find_library(${name} ${module} ${library})
  endif()
endfunction()
