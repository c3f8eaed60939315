add_library(tuile_compile STATIC
  compile.c cursor.c effect.c fold.c gate.c kin.c knob_origin.c knobs.c lead.c looper.c map.c needs.c path.c phase.c reading.c route.c run_up.c slack.c sound.c source.c
  stage.c stage_extent.c summary.c tracks.c walk.c)
target_link_libraries(tuile_compile PUBLIC tuile_tile tuile_smf tuile_transform)
