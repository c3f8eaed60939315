add_library(tuile_formula STATIC code.c formula.c knob_values.c subject.c)
target_link_libraries(tuile_formula PUBLIC tuile_tile m)
