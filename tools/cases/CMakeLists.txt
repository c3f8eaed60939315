add_library(tuile_cases STATIC case.c compare.c run_case.c kinds.c program.c revise.c score.c
  transcript.c)
target_link_libraries(tuile_cases PUBLIC tuile_api tuile_draw)
if(TARGET tuile_score)
  target_compile_definitions(tuile_cases PRIVATE TUILE_SCORES)
  target_link_libraries(tuile_cases PRIVATE tuile_score)
endif()
