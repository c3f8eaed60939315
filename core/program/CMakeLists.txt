add_library(tuile_program STATIC
  direct.c limits.c losses.c media.c needs.c onsets.c program.c render.c retempo.c sheet.c
  sound.c)
target_link_libraries(tuile_program PUBLIC tuile_lang tuile_notation tuile_render)
