// Tells when files have been saved. It looks them up by path, so it does not matter whether an
// editor writes in place or renames, nor what the system or the disk is.
#ifndef TUILE_TOOLS_CLI_LIVE_WATCH_H
#define TUILE_TOOLS_CLI_LIVE_WATCH_H

#include <stdbool.h>
#include <stddef.h>

enum { WATCH_INTERVAL_MS = 100 };

typedef struct Watched Watched;

// Empty when zeroed.
typedef struct {
    Watched *files;
    bool stirring; // Some file had changed at the last look.
} Watch;

// Adds a file as it is now, or keeps one that is there. False when memory runs out.
bool watch_add(Watch *watch, const char *path);

// The same for a file in which a broken program may be mended, but only until the next pruning.
void watch_add_for_now(Watch *watch, const char *path);

// Drops the files that have not been added since the last call of this.
void watch_prune(Watch *watch);

// True once files have changed and then stayed still for one look, as a save takes several steps.
bool watch_look(Watch *watch);

void watch_free(Watch *watch);

#endif
