option(TUILE_AUDIO "Build sound, if the headers of libsndfile and libsoxr are found" ON)
if(TUILE_AUDIO)
  tuile_find_library(SNDFILE sndfile sndfile)
  tuile_find_library(SOXR soxr soxr)
endif()

if(NOT TARGET library_SNDFILE OR NOT TARGET library_SOXR)
  add_library(tuile_audio STATIC absent.c file/signature.c)
  target_link_libraries(tuile_audio PUBLIC tuile_program)
  return()
endif()

# Never built, but so listed for the linter.
add_library(tuile_audio_absent OBJECT EXCLUDE_FROM_ALL absent.c)
target_link_libraries(tuile_audio_absent PRIVATE tuile_program)

add_library(tuile_audio STATIC render.c signal.c
  effects/chorus.c effects/level.c effects/reverb.c effects/soundtouch.c effects/stretch.c
  file/ogg.c file/probe.c file/reader.c file/signature.c file/writer.c
  instrument/builtin.c instrument/envelope.c instrument/instrument.c instrument/note_feed.c
  instrument/queue.c instrument/samples.c instrument/soundfont.c instrument/waves.c
  instrument/families.c render/handover.c render/overtime.c render/panic.c trace.c effects/head.c effects/reader.c render/dials.c render/knobs.c
  render/forecast.c render/instance.c render/renderer.c render/scheduler.c render/setup.c
  render/sinc.c render/supply.c render/tape.c render/taper.c render/voice.c)
target_link_libraries(tuile_audio PUBLIC tuile_engine PRIVATE library_SNDFILE library_SOXR m)
# Both let the inner loops be vectorised. Nothing here reads the floating-point flags.
target_compile_options(tuile_audio PRIVATE -ffp-contract=fast -fno-trapping-math)

tuile_optional_library(FLUIDSYNTH fluidsynth>=2.2 fluidsynth)
target_link_libraries(tuile_audio PRIVATE $<TARGET_NAME_IF_EXISTS:library_FLUIDSYNTH>)

if(TARGET library_JACK)
  target_sources(tuile_audio PRIVATE live/client.c live/deck.c live/period.c live/swap.c live/takes.c)
  target_link_libraries(tuile_audio PRIVATE library_JACK tuile_ports)
  target_compile_definitions(tuile_audio INTERFACE TUILE_LIVE_SOUND)
endif()
