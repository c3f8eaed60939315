add_library(tuile_draw STATIC svg.c)
target_link_libraries(tuile_draw PUBLIC tuile_tile)

add_library(tuile_picture STATIC
  bars.c cursors.c moving_cursors.c notes.c picture.c ribbons.c roll.c ruler.c sketch.c voices.c waves.c windows.c)
target_link_libraries(tuile_picture PUBLIC tuile_draw tuile_engine)
# With no fused multiply-add, a picture has the same digits on every machine.
target_compile_options(tuile_picture PRIVATE -ffp-contract=off)
