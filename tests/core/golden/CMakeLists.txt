tuile_add_test(golden $<TARGET_FILE:tuile> test ${CMAKE_CURRENT_SOURCE_DIR})
tuile_test(test_stuck LIBS tuile_cases)
tuile_script_test(still_readers)

# The sanitizers do not see a value that is used before it is set.
tuile_script_test(unset_values)
set_tests_properties(unset_values PROPERTIES LABELS release)

tuile_script_test(arm64)
set_tests_properties(arm64 PROPERTIES LABELS "emulated;release" COST 60)
