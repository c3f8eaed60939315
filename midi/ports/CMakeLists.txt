add_library(tuile_ports STATIC ports.c realtime.c backlog.c flush.c queue.c triage.c flow.c loop.c
  watcher.c wiring.c snapshot.c match.c ring.c raw/raw.c raw/bytes.c raw/line.c
  alsa/card_text.c)
target_link_libraries(tuile_ports PUBLIC tuile_midi m)

# tuile_backend(NAME MODULE LIBRARY source...) builds a back end if its library is found.
function(tuile_backend name module library)
  tuile_optional_library(${name} ${module} ${library})
  if(TARGET library_${name})
    target_sources(tuile_ports PRIVATE ${ARGN})
    target_link_libraries(tuile_ports PRIVATE library_${name})
  endif()
endfunction()

tuile_backend(ALSA alsa asound alsa/alsa.c alsa/gauge.c alsa/graph.c alsa/input.c alsa/output.c
  alsa/room.c)
tuile_backend(JACK jack jack jack/jack.c jack/graph.c jack/output.c jack/period.c jack/server.c
  jack/transport.c)
tuile_backend(RTMIDI rtmidi>=5 rtmidi rtmidi/rtmidi.c rtmidi/cards.c rtmidi/handles.c
  rtmidi/messages.c)
