find_package(PkgConfig)

# score_library(NAME MODULE LIBRARY) makes the option TUILE_NAME. If that is on and pkg-config finds
# MODULE, NAME_FILE is the name by which to load LIBRARY at run time.
function(score_library name module library)
  option(TUILE_${name} "Use ${module} for interactive scores, if its headers are found" ON)
  if(TUILE_${name} AND PKG_CONFIG_FOUND)
    pkg_check_modules(${name} ${module})
  endif()
  if(TUILE_${name} AND ${name}_FOUND)
    # The link that headers come with points to the version that they describe.
    find_library(${name}_LINK ${library} HINTS ${${name}_LIBRARY_DIRS})
    get_filename_component(path "${${name}_LINK}" REALPATH)
    get_filename_component(file "${path}" NAME)
    string(REGEX REPLACE "(\\.so\\.[0-9]+)\\..*" "\\1" file "${file}")
    set(${name}_FILE ${file} PARENT_SCOPE)
    add_compile_definitions(${name}_LIBRARY="${file}")
    include_directories(SYSTEM ${${name}_INCLUDE_DIRS})
  endif()
endfunction()

score_library(XML libxml-2.0 xml2)
if(NOT XML_FILE)
  return()
endif()
score_library(OSC liblo lo)
score_library(ZIP libzip zip)

add_library(tuile_score STATIC
  encoding.c xml.c element.c message.c score.c read.c read_box.c
  allen.c together.c net.c check.c timetable.c performance.c rehearsal.c
  osc.c $<IF:$<BOOL:${OSC_FILE}>,packet.c,no_packet.c>
  move.c rewrite.c layout.c draw.c
  band/repertoire.c band/hire.c band/band.c band/record.c
  import/import.c import/sections.c import/mxl.c import/manuscript.c import/form.c import/part.c
  import/play.c import/draft.c)
target_link_libraries(tuile_score PUBLIC tuile_program tuile_draw)
