tuile_test(test_memory LIBS tuile_base)
tuile_test(test_ratio LIBS tuile_base)
tuile_test(test_text LIBS tuile_base)
