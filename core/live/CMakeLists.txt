add_library(tuile_live STATIC act.c cast.c dials.c follower.c hands.c input.c motion.c pace.c
  player.c sync.c)
target_link_libraries(tuile_live PUBLIC tuile_program m)
