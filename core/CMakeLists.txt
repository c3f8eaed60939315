add_library(tuile_tile STATIC tile/cue_state.c tile/gain.c tile/sound.c tile/tile.c tile/song_map.c)
target_link_libraries(tuile_tile PUBLIC tuile_midi)

foreach(folder formula lang compile transform render looper program engine draw)
  add_subdirectory(${folder})
endforeach()
