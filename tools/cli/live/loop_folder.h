// --save-loops: writes a MIDI file each time that a layer of a loop is finished.
// All of it is for the main thread, and does nothing while the path is NULL.
#ifndef TUILE_TOOLS_CLI_LIVE_LOOP_FOLDER_H
#define TUILE_TOOLS_CLI_LIVE_LOOP_FOLDER_H

#include "tools/cli/live/gathered.h"

enum { FOLLOWED_TAKES = 64 };

// A loop as it was when a layer had closed.
typedef struct {
    size_t take;
    size_t layers;
    size_t looper; // From 1, or 0 for the only one.
    Gathered file; // Until it is written.
} FinishedLoop;

typedef struct {
    const char *path;
    TuileEngine *engine;
    const Report *report;
    const Report *news;                 // Is told the name of each file, as a hint.
    unsigned long number;               // The highest that a file has.
    FinishedLoop loops[FOLLOWED_TAKES]; // The latest, by their takes.
    bool has_failed;
} LoopFolder;

// Makes the folder if it is not there. False after an error.
bool loop_folder_open(LoopFolder *folder);

// Call it when the engine wakes the main thread. True if it should soon be called again.
bool loop_folder_follow(LoopFolder *folder);

// Once the music has ended. False if some loop could not be written.
bool loop_folder_close(LoopFolder *folder);

#endif
