add_library(tuile_smf STATIC
  changes.c loader.c mend.c merge.c reader.c scan.c skim.c smf.c spool.c tempo.c unended.c writer.c)
target_link_libraries(tuile_smf PUBLIC tuile_midi)
