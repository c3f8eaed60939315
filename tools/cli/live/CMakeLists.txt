target_sources(tuile PRIVATE console.c loop_folder.c state_file.c monitor.c port_bridge.c programs.c record.c recording.c
  session.c signals.c sound.c watch.c)
