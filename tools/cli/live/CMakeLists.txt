target_sources(tuile PRIVATE canvas.c console.c large_text.c loop_folder.c monitor.c monitor_panel.c
  panel.c port_bridge.c programs.c record.c recording.c screen.c session.c signals.c sound.c sound_monitor.c
  sound_record.c
  state_file.c watch.c)
