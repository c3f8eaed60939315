# What release 0.1.0 played and stored. These expectations change only where docs/upgrading.md lists
# a corrected result.
foreach(kind shared static)
  add_executable(embedder_${kind} embedder.c)
  set_target_properties(embedder_${kind} PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_SOURCE_DIR}/include)
  target_link_libraries(embedder_${kind} PRIVATE tuile_${kind})
  add_dependencies(test_tools embedder_${kind})
endforeach()

# released_words.sh builds it with the words. This gives the compiler's warnings, and lint its flags.
add_library(namesakes OBJECT namesakes.c)
target_include_directories(namesakes PRIVATE ../plugins/frozen)

foreach(name calls library sound stored words)
  tuile_script_test(released_${name})
endforeach()
