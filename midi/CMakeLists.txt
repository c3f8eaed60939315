add_library(tuile_midi STATIC event.c error.c library.c pages.c stream.c)
target_link_libraries(tuile_midi PRIVATE ${CMAKE_DL_LIBS})
add_subdirectory(file)
add_subdirectory(ports)
