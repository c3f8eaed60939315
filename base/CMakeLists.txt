add_library(tuile_base STATIC arena.c duration.c files.c formats.c heap.c memory.c pool.c ratio.c report.c text.c worker.c)
add_subdirectory(system)
