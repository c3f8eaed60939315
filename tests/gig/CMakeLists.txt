tuile_test(test_gig SOURCES judge.c stage.c LIBS engine_host m)
