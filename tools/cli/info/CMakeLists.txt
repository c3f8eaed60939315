target_sources(tuile PRIVATE json.c song.c words.c)
