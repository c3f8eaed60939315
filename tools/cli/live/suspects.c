// Finds the files in which a program that does not load may be mended: some do not exist yet, and
// some were never reached. Only its words are read. Any string may be a path, as `file` can be
// given one by name.
#include "tools/cli/live/watch.h"

#include "base/system/disk.h"
#include "core/lang/lexer.h"
#include "core/lang/limits.h"

#include <string.h>
#include <sys/stat.h>

enum { STRING_LIMIT = 4096 }; // Each is looked up at every look.

typedef struct {
    Watch *watch;
    Arena arena;
    size_t strings;
    size_t used_count;
    struct stat used[USED_FILE_LIMIT];
} Search;

// Files may use one another in a cycle, under paths that grow each time round.
static bool is_unread(Search *search, const char *path)
{
    struct stat file;
    bool unread = search->used_count < USED_FILE_LIMIT && stat(path, &file) == 0;
    for (size_t i = 0; unread && i < search->used_count; i++) {
        unread = search->used[i].st_dev != file.st_dev || search->used[i].st_ino != file.st_ino;
    }
    if (unread) {
        search->used[search->used_count++] = file;
    }
    return unread && S_ISREG(file.st_mode);
}

static void search_text(Search *search, const char *name, Bytes content)
{
    Arena *arena = &search->arena;
    Lexer lexer = {text_decode(arena, name, content.bytes, content.size), 0};
    bool after_use = false;
    while (lexer.text && search->strings < STRING_LIMIT) {
        const Token token = lexer_next(&lexer);
        if (token.kind == TOKEN_END || token.kind == TOKEN_BAD) {
            return;
        }
        const bool is_string = token.kind == TOKEN_STRING && token.size > 0;
        const char *path = is_string ? arena_string(arena, token.chars, token.size) : NULL;
        path = path ? path_beside(arena, name, path) : NULL;
        if (path) {
            search->strings++;
            watch_suspect(search->watch, path);
        }
        Bytes used;
        if (path && after_use && is_unread(search, path) &&
            disk_read_named(arena, path, TEXT_SIZE_LIMIT, &used, token.place,
                            &(Report){report_ignore, NULL})) {
            search_text(search, path, used);
        }
        after_use =
            token.kind == TOKEN_NAME && token.size == 3 && memcmp(token.chars, "use", 3) == 0;
    }
}

void watch_suspects_of(Watch *watch, const char *name, Bytes text)
{
    Search search = {.watch = watch};
    search_text(&search, name, text);
    arena_free(&search.arena);
}
