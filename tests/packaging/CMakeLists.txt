# Built here too, so that the checks see it.
add_executable(embed ${PROJECT_SOURCE_DIR}/examples/embed.c)
target_include_directories(embed PRIVATE ${PROJECT_SOURCE_DIR}/api)
target_link_libraries(embed PRIVATE tuile_api)

# These make builds of their own, so they run once, and first.
foreach(name installed bare_build)
  tuile_script_test(${name})
  set_tests_properties(${name} PROPERTIES LABELS "packaging;release" COST 90)
endforeach()
tuile_script_test(links)
tuile_script_test(narrow_target)
set_tests_properties(links narrow_target PROPERTIES LABELS release)
