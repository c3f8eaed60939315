// --state: keeps what the player has set in a file, through a restart or `kill -9`.
// All of it is for the main thread, and does nothing while the path is NULL.
#ifndef TUILE_TOOLS_CLI_LIVE_STATE_FILE_H
#define TUILE_TOOLS_CLI_LIVE_STATE_FILE_H

#include "tools/cli/live/gathered.h"

typedef struct {
    const char *path;
    TuileEngine *engine;
    const Report *report;
    Gathered written; // What the file holds.
    int64_t next_look;
    size_t take; // The latest layer that had closed at the last look.
    bool fails;  // The last write did, and that has been told.
} StateFile;

// Restores the engine from the file, if that is there. One that the engine refuses is set aside,
// with a warning. `engine_report` is where the engine's listener looks for its report. False after
// an error: the file cannot be read or written.
bool state_file_open(StateFile *file, const Report **engine_report);

// Brings the file up to date, if it is time to. Call it several times a second.
void state_file_follow(StateFile *file, int64_t now);

// Once the music has ended. False if the file is not up to date.
bool state_file_close(StateFile *file);

#endif
