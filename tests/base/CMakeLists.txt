tuile_test(test_memory LIBS tuile_base)
