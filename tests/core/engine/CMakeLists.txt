add_library(engine_host OBJECT host.c real_time_faults.c
  ${PROJECT_SOURCE_DIR}/tools/plugin_check/allocations.c)
target_link_libraries(engine_host PUBLIC tuile_api PkgConfig::CMOCKA)
foreach(call pthread_mutex_lock pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_spin_lock
        sem_wait mmap munmap)
  target_link_options(engine_host INTERFACE LINKER:--wrap=${call})
endforeach()

tuile_test(test_engine LIBS engine_host)
tuile_test(test_loops LIBS engine_host)
tuile_test(test_loop_threads LIBS engine_host)
set_tests_properties(test_loop_threads PROPERTIES LABELS threads)
tuile_script_test(live_state)
set_tests_properties(live_state PROPERTIES LABELS threads)
tuile_test(test_knobs LIBS engine_host)
set_tests_properties(test_knobs PROPERTIES LABELS threads)
tuile_test(test_sync LIBS engine_host)
tuile_test(test_pause LIBS engine_host)
tuile_test(test_scenes LIBS engine_host)
tuile_test(test_succession LIBS engine_host)
tuile_test(test_scene_trees LIBS engine_host)
tuile_test(test_port_bridge SOURCES ${PROJECT_SOURCE_DIR}/tools/cli/live/port_bridge.c
  LIBS engine_host tuile_ports)
set_tests_properties(test_port_bridge PROPERTIES LABELS threads)

foreach(backend raw cable screen jack alsa)
  tuile_script_test(live_${backend})
endforeach()
tuile_script_test(live_transport)
tuile_script_test(live_memory)
set_tests_properties(live_memory PROPERTIES LABELS release)
set_tests_properties(live_raw live_screen live_jack PROPERTIES LABELS threads)
set_tests_properties(live_alsa PROPERTIES LABELS emulated COST 60) # Long, so it should start first.
