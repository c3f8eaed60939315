#include "tools/cli/live/state_file.h"

#include "base/system/outfile.h"
#include "base/system/system.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    STATE_SIZE_LIMIT = 1 << 30,
    LOOK_INTERVAL_MS = 200,
    REST_FACTOR = 10, // After a slow look, it rests for so many times as long,
    LONGEST_REST_MS = 2000,
    ASIDE_LIMIT = 1000,
};

// It reaches the disk before it takes the old one's place, so a power cut leaves one or the other.
static bool write_whole(const char *path, Gathered state, const Report *report)
{
    Outfile out;
    const bool done =
        outfile_open(&out, path, report) &&
        outfile_write(&out, &(Bytes){state.bytes, state.size}, 1, report) &&
        (fsync(out.file) == 0 || errno == EINVAL ||
         report_error(report, NOWHERE, "cannot write %s: %s", path, strerror(errno))) &&
        outfile_keep(&out, report);
    outfile_close(&out);
    return done;
}

static bool bring_up_to_date(StateFile *file, const Report *report)
{
    Gathered state = {0};
    const TuileOutput output = gathered_output(&state);
    bool done = tuile_engine_save(file->engine, &output) || report_no_memory(report);
    const bool same = done && state.size == file->written.size && file->written.bytes &&
                      memcmp(state.bytes, file->written.bytes, state.size) == 0;
    done = done && (same || write_whole(file->path, state, report));
    gathered_replace(done ? &file->written : &state, done ? state : (Gathered){0});
    return done;
}

// It takes no name that a file has, so what was set aside before stays too.
static bool set_aside(const StateFile *file, const char *why)
{
    char aside[PATH_MAX];
    struct stat status;
    int number = 1;
    int size = snprintf(aside, sizeof aside, "%s.aside", file->path);
    while (lstat(aside, &status) == 0 && number++ < ASIDE_LIMIT) {
        size = snprintf(aside, sizeof aside, "%s.aside-%d", file->path, number);
    }
    errno = number > ASIDE_LIMIT ? EEXIST : ENAMETOOLONG;
    if (number > ASIDE_LIMIT || (size_t)size >= sizeof aside || rename(file->path, aside) != 0) {
        report_say(file->report, SEVERITY_WARNING, NOWHERE,
                   "%s: %s; it cannot be set aside (%s), so the music starts afresh and nothing "
                   "is kept",
                   file->path, why, strerror(errno));
        return false;
    }
    report_say(file->report, SEVERITY_WARNING, NOWHERE,
               "%s: %s; it is set aside as %s, and the music starts afresh", file->path, why,
               aside);
    return true;
}

static bool restore(StateFile *file, const Report **engine_report)
{
    Arena arena = {0};
    Bytes state;
    const bool read = disk_read(&arena, file->path, STATE_SIZE_LIMIT, &state, file->report);
    const Report *usual = *engine_report;
    KeptError error;
    *engine_report = keep_error(&error);
    const bool refused = read && !tuile_engine_restore(file->engine, state.bytes, state.size);
    *engine_report = usual;
    arena_free(&arena);
    if (refused && !set_aside(file, error.text)) {
        file->path = NULL;
    }
    return read;
}

bool state_file_open(StateFile *file, const Report **engine_report)
{
    struct stat status;
    const bool exists = file->path && stat(file->path, &status) == 0;
    bool done = true;
    if (file->path && (strcmp(file->path, "-") == 0 || (exists && !S_ISREG(status.st_mode)))) {
        done = report_error(file->report, NOWHERE,
                            "--state needs a regular file, which %s is not: give a file's name",
                            file->path);
    }
    done = done && (!exists || restore(file, engine_report));
    // The file stays as it is until the engine has something newer.
    Outfile out = {.file = -1};
    done = done && (!file->path || outfile_open(&out, file->path, file->report));
    outfile_close(&out);
    file->path = done ? file->path : NULL;
    return done;
}

static size_t latest_take(const TuileEngine *engine)
{
    size_t latest = 0;
    TuileLooper looper = {.size = sizeof looper};
    for (size_t i = 0; tuile_engine_looper(engine, i, &looper); i++) {
        latest = looper.take > latest ? looper.take : latest;
    }
    return latest;
}

void state_file_follow(StateFile *file, int64_t now)
{
    const size_t take = file->path ? latest_take(file->engine) : 0;
    if (!file->path || (now < file->next_look && take == file->take)) {
        return;
    }
    KeptError error;
    const bool done = bring_up_to_date(file, keep_error(&error));
    if (!done && !file->fails) {
        report_say(file->report, SEVERITY_WARNING, NOWHERE,
                   "%s; the music goes on, and the state will be tried again", error.text);
    }
    const int64_t rest = REST_FACTOR * (system_now() - now) / MILLISECOND;
    file->fails = !done;
    file->take = take;
    file->next_look = now + MILLISECOND * (rest < LOOK_INTERVAL_MS  ? LOOK_INTERVAL_MS
                                           : rest > LONGEST_REST_MS ? LONGEST_REST_MS
                                                                    : rest);
}

bool state_file_close(StateFile *file)
{
    const bool done = !file->path || bring_up_to_date(file, file->report);
    gathered_replace(&file->written, (Gathered){0});
    return done;
}
