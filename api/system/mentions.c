// Finds the files in which a program that does not load may be mended: some do not exist yet, and
// some were never reached. Only its words are read. Any string may be a path, as `file` can be
// given one by name.
#include "api/command.h"
#include "base/system/disk.h"
#include "core/lang/lexer.h"
#include "core/lang/limits.h"

#include <string.h>
#include <sys/stat.h>

enum { STRING_LIMIT = 4096 }; // Each is looked up at every look.

typedef struct {
    void (*take)(void *context, const char *path);
    void *context;
    Arena arena;
    size_t strings;
    size_t used_count;
    const char *used[USED_FILE_LIMIT];
} Search;

// Files may use one another in a cycle, under paths that grow each time round.
static bool is_unread(Search *search, const char *path)
{
    struct stat file;
    bool unread = search->used_count < USED_FILE_LIMIT && stat(path, &file) == 0;
    for (size_t i = 0; unread && i < search->used_count; i++) {
        unread = !disk_is_one_file(search->used[i], path);
    }
    if (unread) {
        search->used[search->used_count++] = path;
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
            search->take(search->context, path);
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

void api_list_mentions(const char *name, Bytes text, void (*take)(void *context, const char *path),
                       void *context)
{
    Search search = {take, .context = context};
    search_text(&search, name, text);
    arena_free(&search.arena);
}
