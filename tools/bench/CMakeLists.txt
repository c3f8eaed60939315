# The programs behind tools/bench/run.
foreach(name agree medley race renderer)
  add_executable(bench_${name} ${name}.c ../cli/terminal.c)
  target_link_libraries(bench_${name} PRIVATE tuile_api)
endforeach()
if(TARGET tuile_score)
  add_executable(bench_accompanist accompanist.c ../cli/terminal.c)
  target_link_libraries(bench_accompanist PRIVATE tuile_api tuile_score)
endif()
