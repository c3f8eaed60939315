# It stands in front of the sanitizer's allocator, and so cannot be built with it.
add_library(faults MODULE faults.c)
tuile_unsanitized(faults)
target_compile_options(faults PRIVATE -U_FORTIFY_SOURCE)
target_link_libraries(faults PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(faults PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

tuile_script_test(no_memory)
tuile_script_test(bad_disk)
tuile_script_test(no_inodes)
tuile_script_test(limits)
set_tests_properties(limits PROPERTIES LABELS release)
