# The programs behind tools/bench/run.
foreach(name agree medley race renderer)
  add_executable(bench_${name} ${name}.c ../cli/terminal.c)
  target_link_libraries(bench_${name} PRIVATE tuile_api)
endforeach()
