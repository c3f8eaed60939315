tuile_optional_library(XML libxml-2.0 xml2)
if(NOT TARGET library_XML)
  add_library(tuile_musicxml STATIC import/absent.c)
  target_link_libraries(tuile_musicxml PUBLIC tuile_event_text)
  return()
endif()
tuile_optional_library(OSC liblo lo)
tuile_optional_library(ZIP libzip zip)

add_library(tuile_musicxml STATIC encoding.c xml.c element.c
  import/bars.c import/convert.c import/draft.c import/drums.c import/form.c import/manuscript.c import/mxl.c
  import/part.c import/play.c)
target_link_libraries(tuile_musicxml PUBLIC tuile_event_text tuile_midi)
target_link_libraries(tuile_musicxml PRIVATE library_XML $<TARGET_NAME_IF_EXISTS:library_ZIP>)

# Never built here, but so listed for the linter.
add_library(tuile_musicxml_absent OBJECT EXCLUDE_FROM_ALL import/absent.c)

add_library(tuile_score STATIC
  message.c score.c read.c read_box.c read_solo.c listener.c solo/matcher.c solo/follower.c
  allen.c together.c net.c check.c timetable.c performance.c dry_run.c
  osc.c $<IF:$<TARGET_EXISTS:library_OSC>,packet.c,no_packet.c>
  move.c rewrite.c layout.c draw.c
  midi/box_programs.c midi/boxes.c midi/following.c midi/render.c
  import/import.c import/sections.c import/choose.c import/solo.c)
target_link_libraries(tuile_score PUBLIC tuile_engine tuile_draw tuile_musicxml)
target_link_libraries(tuile_score PRIVATE $<TARGET_NAME_IF_EXISTS:library_OSC>)

# Where iconv is a library of its own, its header hides that of the C library.
find_library(ICONV_LINK iconv HINTS ${XML_LIBRARY_DIRS})
if(ICONV_LINK)
  target_link_libraries(tuile_musicxml PRIVATE ${ICONV_LINK})
endif()
