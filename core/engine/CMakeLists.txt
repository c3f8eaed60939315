add_library(tuile_engine STATIC act.c cast.c dials.c follower.c hands.c input.c motion.c pace.c
  player.c sync.c)
target_link_libraries(tuile_engine PUBLIC tuile_program m)
