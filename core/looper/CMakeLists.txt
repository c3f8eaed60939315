# A looper and its stage call each other, so they are one library.
target_sources(tuile_render PRIVATE loop.c loop_copy.c loop_file.c looper.c play.c presses.c
  record.c)
