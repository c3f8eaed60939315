#include "tests/heard/play.h"

#include "api/tuile.h"
#include "tests/support/test.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PATH_SIZE = 1024, PATHS_KEPT = 4 };

static char folder[PATH_SIZE / 2];

static void remove_folder(void)
{
    glob_t found = {0};
    glob(scratch_path("*"), 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        unlink(found.gl_pathv[i]);
    }
    globfree(&found);
    rmdir(folder);
}

const char *scratch_path(const char *name)
{
    static char paths[PATHS_KEPT][PATH_SIZE];
    static size_t next;
    if (!*folder) {
        const char *parent = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/tuile-heard-XXXXXX", parent ? parent : "/tmp");
        assert_non_null(mkdtemp(folder));
        // What a failure was about can then be looked at.
        if (!getenv("TUILE_KEEP")) {
            atexit(remove_folder);
        }
    }
    char *path = paths[next++ % PATHS_KEPT];
    snprintf(path, PATH_SIZE, "%s/%s", folder, name);
    return path;
}

const char *scratch_song(const Song *song, const char *name)
{
    const char *path = scratch_path(name);
    song_write(song, path);
    return path;
}

static void show_error(void *context, const TuileNotice *notice)
{
    (void)context;
    if (notice->severity == TUILE_ERROR) {
        print_error("%s\n", notice->text);
    }
}

static Song render(const char *program, const char *input, const char *const *names, bool live)
{
    char name[PATH_SIZE];
    char output[PATH_SIZE];
    if (!*folder) {
        scratch_path("");
    }
    snprintf(name, sizeof name, "%s/program.tuile", folder);
    snprintf(output, sizeof output, "%s/output.mid", folder);
    Tuile *tuile = tuile_new(show_error, NULL);
    assert_non_null(tuile);
    for (; names && *names; names++) {
        char path[PATH_SIZE];
        snprintf(path, sizeof path, "%s/%s.txt", folder, *names);
        assert_true(tuile_add_file(tuile, *names, path));
    }
    const bool done = (!live || tuile_set(tuile, "live", "true")) &&
                      (names || tuile_add_file(tuile, NULL, input)) &&
                      tuile_compile(tuile, name, program, strlen(program)) &&
                      tuile_render(tuile, output);
    tuile_free(tuile);
    if (!done) {
        fail_msg("%s failed on %s", program, input);
    }
    return song_read(output);
}

Song play(const char *program, const char *input)
{
    return render(program, input, NULL, false);
}

Song play_live(const char *program, const char *input)
{
    return render(program, input, NULL, true);
}

Song play_named(const char *program, const char *const *names)
{
    return render(program, *names, names, false);
}

const char *real_song(size_t number)
{
    static glob_t found;
    if (found.gl_pathc == 0 &&
        (glob("/usr/share/games/openttd/baseset/openmsx/*.mid", 0, NULL, &found) != 0 ||
         glob(MMA_SONGS "/*.mid", GLOB_APPEND, NULL, &found) != 0)) {
        globfree(&found);
        found = (glob_t){0};
        print_message("openttd-openmsx or mma is not installed\n");
        skip();
    }
    return number < found.gl_pathc ? found.gl_pathv[number] : NULL;
}

uint64_t seed_count(uint64_t usual)
{
    const char *times = getenv("TUILE_CASES");
    return usual * (times ? strtoull(times, NULL, 10) : 1);
}
