add_library(tuile_midi STATIC
  event.c notes.c instrument.c instrument_names.c instrument_send.c key_guess.c setting.c stream.c)
target_link_libraries(tuile_midi PUBLIC tuile_system)
add_subdirectory(file)
add_subdirectory(text)
add_subdirectory(ports)
