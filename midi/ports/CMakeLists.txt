find_package(PkgConfig)

add_library(tuile_ports STATIC ports.c realtime.c backlog.c loop.c watcher.c wiring.c snapshot.c
  match.c ring.c raw/raw.c raw/bytes.c)
target_link_libraries(tuile_ports PUBLIC tuile_midi)

# tuile_backend(NAME MODULE source...) makes the option TUILE_NAME. The back end is built if that is
# on and pkg-config finds MODULE, which sets HAVE_NAME. Only the headers are used: the library
# itself is loaded at run time.
function(tuile_backend name module)
  option(TUILE_${name} "Build the ${module} back end, if its headers are found" ON)
  set(HAVE_${name} OFF CACHE INTERNAL "")
  if(TUILE_${name} AND PKG_CONFIG_FOUND)
    pkg_check_modules(${name} ${module})
  endif()
  if(TUILE_${name} AND ${name}_FOUND)
    set(HAVE_${name} ON CACHE INTERNAL "")
    target_sources(tuile_ports PRIVATE ${ARGN})
    target_include_directories(tuile_ports SYSTEM PRIVATE ${${name}_INCLUDE_DIRS})
    target_compile_definitions(tuile_ports PRIVATE TUILE_${name})
  endif()
endfunction()

tuile_backend(ALSA alsa alsa/alsa.c alsa/graph.c alsa/input.c alsa/output.c alsa/room.c)
tuile_backend(JACK jack jack/jack.c jack/graph.c jack/period.c)
tuile_backend(RTMIDI rtmidi>=5 rtmidi/rtmidi.c rtmidi/handles.c rtmidi/messages.c)

# RtMidi's file is numbered one above its major version.
if(HAVE_RTMIDI)
  string(REGEX MATCH "^[0-9]+" major "${RTMIDI_VERSION}")
  math(EXPR soversion "${major} + 1")
  target_compile_definitions(tuile_ports PRIVATE RTMIDI_SOVERSION=${soversion})
endif()
