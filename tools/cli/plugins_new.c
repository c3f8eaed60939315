// tuile plugins new: writes plugins/template under a new name, with a copy of the header.
#include "api/system/plugin_files.h"
#include "base/system/disk.h"
#include "core/lang/plugin_builtins.h"
#include "tools/cli/cli.h"
#include "tools/cli/plugins.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static const struct {
    const char *path;
    const unsigned char *text;
} template[] = {
#include "plugin_template.inc"
};

enum { PIECE_LIMIT = 64 };

// `folder` ends with a slash.
static bool write_file(Arena *arena, const char *folder, size_t index, const char *name)
{
    static const char mark[] = "PLUGIN_NAME";
    const char *text = (const char *)template[index].text;
    Bytes pieces[PIECE_LIMIT];
    size_t count = 0;
    for (const char *at; count + 3 <= PIECE_LIMIT && (at = strstr(text, mark));) {
        pieces[count++] = (Bytes){(const uint8_t *)text, (size_t)(at - text)};
        pieces[count++] = (Bytes){(const uint8_t *)name, strlen(name)};
        text = at + strlen(mark);
    }
    pieces[count++] = (Bytes){(const uint8_t *)text, strlen(text)};
    const char *path = path_beside(arena, folder, template[index].path);
    return path ? disk_write(path, pieces, count, &terminal) : report_no_memory(&terminal);
}

static bool write_project(Arena *arena, const char *folder, const char *name)
{
    static const char *const folders[] = {"", "include", "include/tuile"};
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
        const char *path = path_beside(arena, folder, folders[i]);
        if (!path) {
            return report_no_memory(&terminal);
        }
        if (mkdir(path, 0777) != 0) {
            return report_error(&terminal, NOWHERE, "cannot make the folder %s: %s", path,
                                errno == EEXIST ? "it already exists; choose another name"
                                                : strerror(errno));
        }
    }
    bool done = true;
    for (size_t i = 0; done && i < sizeof template / sizeof *template; i++) {
        done = write_file(arena, folder, i, name);
    }
    return done;
}

static bool is_free(Registry *registry, const char *name)
{
    int pitch;
    if (!plugin_is_name(name) || midi_parse_pitch(name, strlen(name), &pitch)) {
        return report_error(&terminal, NOWHERE,
                            "%s cannot name a function: start with a letter, use lower-case "
                            "letters, digits and _, and do not spell a pitch",
                            name);
    }
    if (!registry_search(registry, &terminal)) {
        return false;
    }
    return !(plugin_name_is_taken(name) || registry_has_taken(registry, name)) ||
           report_error(&terminal, NOWHERE, "there is already a function %s: choose another name",
                        name);
}

// The last part of the path, with _ for each -.
static char *function_name(Arena *arena, const char *path, size_t size)
{
    size_t start = size;
    while (start > 0 && path[start - 1] != '/') {
        start--;
    }
    char *name = arena_string(arena, path + start, size - start);
    for (char *dash = name; dash && (dash = strchr(dash, '-'));) {
        *dash = '_';
    }
    return name;
}

int plugins_new(const char *folder)
{
    Registry registry = INSTALLED_PLUGINS;
    Arena *arena = &registry.arena;
    size_t size = strlen(folder);
    size -= size > 1 && folder[size - 1] == '/';
    const char *name = function_name(arena, folder, size);
    char *inside = arena_string(arena, folder, size + 1);
    if (inside) {
        inside[size] = '/';
    }
    const bool done = name && inside
                          ? is_free(&registry, name) && write_project(arena, inside, name)
                          : report_no_memory(&terminal);
    if (done) {
        fputs("Wrote ", stdout);
        print_text(stdout, inside, size + 1);
        printf(", whose transform is in plugin.c. In that folder:\n\n"
               "  make test\n"
               "  tuile plugins check %s.so\n"
               "  tuile render --plugin %s.so -e 'march.%s()' -o out.mid\n",
               name, name, name);
    }
    registry_free(&registry);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}
