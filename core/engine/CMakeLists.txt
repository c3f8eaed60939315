add_library(tuile_engine STATIC buttons.c clock.c clock_filter.c clock_out.c controllers.c engine.c held_keys.c input.c knobs.c
  instance.c instances.c pause.c recordings.c loops.c
  saved_controls.c saved_loops.c saved_state.c scenes.c side_by_side.c swap.c sync.c taps.c transport.c)
target_link_libraries(tuile_engine PUBLIC tuile_program m)
