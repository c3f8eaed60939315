add_library(tuile_render STATIC
  agenda.c chase.c controls.c cues.c scheduler.c merger.c keys.c lag.c time_map.c mirror.c mixer.c mpe.c
  phrase.c play.c playback.c recorder.c renderer.c send.c settings.c setup.c spawner.c stage.c stage_pool.c
  tape.c voice.c)
target_link_libraries(tuile_render PUBLIC tuile_compile)
