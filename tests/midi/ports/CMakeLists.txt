tuile_test(test_wiring LIBS tuile_ports)
tuile_test(test_match LIBS tuile_ports)
tuile_test(test_ring LIBS tuile_ports)
tuile_test(test_backlog LIBS tuile_ports)
tuile_test(test_cable LIBS tuile_ports)
if(TARGET library_ALSA AND TARGET library_JACK)
  tuile_test(test_systems LIBS tuile_ports library_JACK)
endif()
# Its own copy of the alarm stands in for the library's.
tuile_test(test_time SOURCES ${PROJECT_SOURCE_DIR}/base/system/alarm_posix.c LIBS tuile_ports)

add_executable(relay relay.c)
target_link_libraries(relay PRIVATE tuile_ports)
add_dependencies(test_tools relay)

# The clients at the far end.
pkg_check_modules(OUTSIDE IMPORTED_TARGET alsa jack)
if(OUTSIDE_FOUND)
  add_executable(outsider outsider/main.c outsider/clock.c outsider/alsa.c outsider/jack.c
    outsider/raw.c)
  add_executable(forwarder forwarder.c)
  add_executable(timebase timebase.c)
  foreach(client outsider forwarder timebase)
    tuile_unsanitized(${client})
    target_link_libraries(${client} PRIVATE PkgConfig::OUTSIDE)
    add_dependencies(test_tools ${client})
  endforeach()
endif()

foreach(backend raw jack jack_async pipewire alsa)
  tuile_script_test(ports_${backend})
endforeach()
set_tests_properties(test_ring ports_raw ports_jack PROPERTIES LABELS threads)
set_tests_properties(ports_alsa PROPERTIES LABELS "emulated;threads" COST 60) # Long, so it starts first.
