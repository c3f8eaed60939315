add_executable(watchdog watchdog.c)
tuile_unsanitized(watchdog)
add_dependencies(test_tools watchdog)
tuile_script_test(watchdog)
