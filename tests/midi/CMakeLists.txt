tuile_test(test_key_guess LIBS tuile_midi)
tuile_test(test_notes LIBS tuile_midi)
tuile_test(test_stream LIBS tuile_midi)

add_library(test_files STATIC files.c)
target_link_libraries(test_files PUBLIC tuile_event_text tuile_system PkgConfig::CMOCKA)
foreach(name test_smf test_writer test_event_text test_mutation test_large test_unended)
  tuile_test(${name} LIBS test_files)
endforeach()
set_tests_properties(test_large test_unended PROPERTIES LABELS threads)

add_executable(rewrite rewrite.c)
target_link_libraries(rewrite PRIVATE test_files)
tuile_script_test(real_songs)
tuile_script_test(public_files)

# Loading again, as on a processor that cannot skim.
foreach(name test_smf test_mutation test_large test_unended)
  tuile_add_test(${name}_unskimmed $<TARGET_FILE:${name}>)
  set_tests_properties(${name}_unskimmed PROPERTIES
    ENVIRONMENT GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX512BW)
endforeach()
