target_sources(tuile PRIVATE booth.c console.c editions.c monitor.c recording.c session.c sound.c signals.c
  suspects.c takes.c watch.c)
