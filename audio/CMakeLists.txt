# Only the headers of these libraries are used here: each is loaded when it is first needed.
option(TUILE_AUDIO "Build sound, if the headers of libsndfile and libsoxr are found" ON)
option(TUILE_FLUIDSYNTH "Play SoundFonts, if the headers of libfluidsynth are found" ON)
find_package(PkgConfig)
set(HAVE_AUDIO OFF CACHE INTERNAL "")
set(HAVE_FLUIDSYNTH OFF CACHE INTERNAL "")
if(TUILE_AUDIO AND PKG_CONFIG_FOUND)
  pkg_check_modules(AUDIO sndfile soxr)
endif()

if(NOT TUILE_AUDIO OR NOT AUDIO_FOUND)
  add_library(tuile_audio STATIC absent.c file/signature.c)
  target_link_libraries(tuile_audio PUBLIC tuile_program)
  return()
endif()

# Never built, but so listed for the linter.
add_library(tuile_audio_absent OBJECT EXCLUDE_FROM_ALL absent.c)
target_link_libraries(tuile_audio_absent PRIVATE tuile_program)

set(HAVE_AUDIO ON CACHE INTERNAL "")
add_library(tuile_audio STATIC render.c signal.c
  effects/chorus.c effects/level.c effects/reverb.c effects/stretch.c
  file/probe.c file/reader.c file/signature.c file/writer.c
  instrument/builtin.c instrument/envelope.c instrument/instrument.c instrument/note_feed.c
  instrument/queue.c instrument/samples.c instrument/soundfont.c instrument/waves.c
  render/forecast.c render/instance.c render/renderer.c render/scheduler.c render/setup.c
  render/sinc.c render/supply.c render/tape.c render/taper.c render/voice.c)
target_include_directories(tuile_audio SYSTEM PRIVATE ${AUDIO_INCLUDE_DIRS})
target_link_libraries(tuile_audio PUBLIC tuile_program PRIVATE m)
# Both let the inner loops be vectorised. Nothing here reads the floating-point flags.
target_compile_options(tuile_audio PRIVATE -ffp-contract=fast -fno-trapping-math)

if(TUILE_FLUIDSYNTH)
  pkg_check_modules(FLUIDSYNTH fluidsynth>=2.2)
endif()
if(TUILE_FLUIDSYNTH AND FLUIDSYNTH_FOUND)
  set(HAVE_FLUIDSYNTH ON CACHE INTERNAL "")
  target_include_directories(tuile_audio SYSTEM PRIVATE ${FLUIDSYNTH_INCLUDE_DIRS})
  target_compile_definitions(tuile_audio PRIVATE TUILE_FLUIDSYNTH FLUID_SOVERSION=3)
endif()

if(HAVE_JACK)
  target_sources(tuile_audio PRIVATE live/client.c live/period.c)
  target_include_directories(tuile_audio SYSTEM PRIVATE ${JACK_INCLUDE_DIRS})
  target_compile_definitions(tuile_audio INTERFACE TUILE_LIVE_SOUND)
endif()
