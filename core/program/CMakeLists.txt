add_library(tuile_program STATIC
  direct.c direct_controls.c direct_mixed.c direct_tracks.c limits.c losses.c media.c needs.c program.c render.c retempo.c smf_format.c smf_output.c
  conductors.c cue.c knobs.c progress.c sound.c survey.c tracks.c write_behind.c)
target_link_libraries(tuile_program PUBLIC tuile_lang tuile_event_text tuile_render)
# --as-live plays on the engine, which in turn plays programs.
target_link_libraries(tuile_program PUBLIC tuile_engine)
