add_library(tuile_event_text STATIC
  assemble.c describe.c dump.c join.c line.c load.c position.c read.c scanner.c timing.c
  vocabulary.c)
target_link_libraries(tuile_event_text PUBLIC tuile_base tuile_smf)
