add_library(tuile_render STATIC
  agenda.c chase.c conductor.c controls.c cues.c cues_handover.c switch.c feeds.c lone_voice.c keys.c knobs.c lag.c levers.c merger.c mirror.c mixer.c
  mpe.c output_state.c phrase.c play.c playback.c recorder.c renderer.c repeats.c scheduler.c seat.c
  send.c setup.c spawner.c stage.c stage_ahead.c stage_output.c stage_pool.c stage_run_up.c stage_share.c
  overtime.c succession.c sysex.c tape.c time_map.c track_order.c voice.c wind_down.c)
# Gathering the small fields of an event into a vector costs more than storing each.
target_compile_options(tuile_render PRIVATE -fno-tree-slp-vectorize)
target_link_libraries(tuile_render PUBLIC tuile_compile)
