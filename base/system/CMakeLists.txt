include(optional.cmake)
find_package(Threads REQUIRED)

string(COMPARE EQUAL "${CMAKE_SYSTEM_NAME}" Linux on_linux)
option(TUILE_TIMERFD "Keep deadlines with Linux's timerfd, not with POSIX calls alone" ${on_linux})

add_library(tuile_system STATIC disk.c library.c outfile.c system.c thread.c
  alarm_$<IF:$<BOOL:${TUILE_TIMERFD}>,linux,posix>.c)
target_link_libraries(tuile_system PUBLIC tuile_base Threads::Threads PRIVATE ${CMAKE_DL_LIBS})
