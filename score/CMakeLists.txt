tuile_optional_library(XML libxml-2.0 xml2)
if(NOT TARGET library_XML)
  return()
endif()
tuile_optional_library(OSC liblo lo)
tuile_optional_library(ZIP libzip zip)

add_library(tuile_score STATIC
  encoding.c xml.c element.c message.c score.c read.c read_box.c
  allen.c together.c net.c check.c timetable.c performance.c dry_run.c
  osc.c $<IF:$<TARGET_EXISTS:library_OSC>,packet.c,no_packet.c>
  move.c rewrite.c layout.c draw.c
  midi/box_programs.c midi/boxes.c midi/render.c
  import/import.c import/sections.c import/mxl.c import/manuscript.c import/form.c import/part.c
  import/play.c import/draft.c)
target_link_libraries(tuile_score PUBLIC tuile_engine tuile_draw)
target_link_libraries(tuile_score PRIVATE
  library_XML $<TARGET_NAME_IF_EXISTS:library_OSC> $<TARGET_NAME_IF_EXISTS:library_ZIP>)

# Where iconv is a library of its own, its header hides that of the C library.
find_library(ICONV_LINK iconv HINTS ${XML_LIBRARY_DIRS})
if(ICONV_LINK)
  target_link_libraries(tuile_score PRIVATE ${ICONV_LINK})
endif()
