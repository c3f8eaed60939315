add_library(tuile_notation STATIC
  assemble.c describe.c dump.c join.c line.c load.c position.c read.c scanner.c timing.c
  vocabulary.c)
target_link_libraries(tuile_notation PUBLIC tuile_base tuile_smf)
