# The judge of what is heard. Link `heard` to use it.
set(songs ${CMAKE_CURRENT_BINARY_DIR}/songs)
add_custom_command(OUTPUT songs.made DEPENDS make_songs
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/make_songs ${songs}
  COMMAND ${CMAKE_COMMAND} -E touch songs.made)
add_library(heard STATIC improvise.c play.c receiver.c song.c songs.made)
target_compile_definitions(heard PRIVATE MMA_SONGS="${songs}")
target_link_libraries(heard PUBLIC tuile_api PkgConfig::CMOCKA)

# heard_test(NAME ...) is tuile_test() with the judge.
function(heard_test name)
  tuile_test(${name} LIBS heard ${ARGN})
endfunction()

heard_test(test_formats)
heard_test(test_instrument)
heard_test(test_laws)
heard_test(test_rules)

pkg_check_modules(JUDGE_FLUID fluidsynth)
if(JUDGE_FLUID_FOUND)
  heard_test(test_receiver ${JUDGE_FLUID_LINK_LIBRARIES})
  target_include_directories(test_receiver SYSTEM PRIVATE ${JUDGE_FLUID_INCLUDE_DIRS})
else()
  add_test(NAME test_receiver COMMAND sh -c "echo FluidSynth is not installed; exit 77")
  set_tests_properties(test_receiver PROPERTIES SKIP_RETURN_CODE 77)
endif()
