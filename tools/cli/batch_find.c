#define _GNU_SOURCE // For d_type.
#include "tools/cli/batch_find.h"

#include "base/system/disk.h"
#include "midi/text/read.h"
#include "tools/cli/cli.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { GLANCE_SIZE = 4096 };

static void cannot_read(Finder *finder, const char *path, int error)
{
    if (finder->meter) {
        clear_progress(finder->meter);
    }
    report_error(&terminal, NOWHERE, "cannot read %.1024s: %s", path, strerror(error));
    finder->problems++;
}

static void add(Finder *finder, JobKind kind, const char *input, const char *name)
{
    if (strlen(input) >= JOB_PATH_SIZE || strlen(name) >= JOB_PATH_SIZE) {
        cannot_read(finder, input, ENAMETOOLONG);
    } else if (!jobs_add(finder->jobs, kind, input, name)) {
        finder->no_memory = true;
    } else if (finder->meter) {
        show_count(finder->meter, "found", finder->jobs->count, 0);
    }
}

void find_file(Finder *finder, JobKind kind, const char *path)
{
    add(finder, kind, path, last_part(path));
}

// ---- Kinds of file ----

// Prose may begin with "key" or a number too, so its first line must be read without error.
static bool opens_as_event_text(const char *head, size_t size)
{
    Arena arena = {0};
    const Text *text = NULL;
    for (size_t end = 0; end < size && !(text && event_text_recognise(text));) {
        end += strcspn(head + end, "\n") + 1;
        arena_free(&arena);
        text = text_decode(&arena, "", (const uint8_t *)head, end < size ? end : size);
    }
    Smf *smf = text && event_text_recognise(text)
                   ? event_text_read(&arena, text, 0, text->size, &(Report){report_ignore, NULL})
                   : NULL;
    const bool read = smf != NULL;
    smf_free(smf);
    arena_free(&arena);
    return read;
}

// Without its NULs, UTF-16 can be searched as ASCII.
static bool opens_as_musicxml(char *head, size_t size)
{
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        head[kept] = head[i];
        kept += head[i] != '\0';
    }
    head[kept] = '\0';
    return strstr(head, "score-partwise") || strstr(head, "score-timewise");
}

// A file that cannot be opened counts, so that the run says why.
static bool holds_music(const char *path, bool xml)
{
    char head[GLANCE_SIZE + 1] = "";
    FILE *file = fopen(path, "rb");
    if (!file) {
        return true;
    }
    const size_t size = fread(head, 1, GLANCE_SIZE, file);
    fclose(file);
    return xml ? opens_as_musicxml(head, size) : opens_as_event_text(head, size);
}

static bool is_music(const char *path)
{
    static const char *const kinds[] = {".mid", ".midi",     ".kar", ".rmi",
                                        ".smf", ".musicxml", ".mxl"};
    const char *name = last_part(path);
    const char *dot = strrchr(name, '.');
    // macOS keeps the attributes of x.mid in ._x.mid.
    if (!dot || strncmp(name, "._", 2) == 0) {
        return false;
    }
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (strcasecmp(dot, kinds[i]) == 0) {
            return true;
        }
    }
    const bool xml = strcasecmp(dot, ".xml") == 0;
    return xml || strcasecmp(dot, ".txt") == 0 ? holds_music(path, xml) : api_names_sound(name);
}

// ---- Folders ----

// The real path of the folder that was given, or of one that a link has led to.
typedef struct Root {
    const struct Root *next;
    const char *path;
} Root;

typedef struct {
    Finder *finder;
    Arena arena;
    const Root *roots;
    const char *top; // The first of them.
    size_t top_size; // Of the folder as it was given, in `path`.
    size_t prefix_size;
    char path[JOB_OUTPUT_SIZE];
    char name[JOB_OUTPUT_SIZE + JOB_PATH_SIZE];
} Walk;

static bool lies_in(const char *path, const char *folder)
{
    const size_t size = strlen(folder);
    return strncmp(path, folder, size) == 0 && (size == 1 || path[size] == '/' || !path[size]);
}

static const char *add_root(Walk *walk, const char *real)
{
    Root *root = ARENA_NEW(&walk->arena, Root, 1);
    const char *path = arena_string(&walk->arena, real, strlen(real));
    if (!root || !path) {
        walk->finder->no_memory = true;
        return NULL;
    }
    *root = (Root){walk->roots, path};
    walk->roots = root;
    return path;
}

// A link is followed only to a place that the search does not reach otherwise, and never upwards.
static bool follows_link(Walk *walk)
{
    char real[PATH_MAX];
    char output[PATH_MAX];
    if (!realpath(walk->path, real) || lies_in(walk->top, real) ||
        (realpath(walk->finder->jobs->folder, output) && lies_in(real, output) &&
         !lies_in(walk->top, output))) {
        return false;
    }
    for (const Root *root = walk->roots; root; root = root->next) {
        if (lies_in(real, root->path)) {
            return false;
        }
    }
    return add_root(walk, real) != NULL;
}

static void search(Walk *walk, size_t size);

static void visit(Walk *walk, size_t size, unsigned char type)
{
    const char *path = walk->path;
    bool link = type == DT_LNK;
    bool folder = type == DT_DIR;
    bool file = type == DT_REG;
    if (link || type == DT_UNKNOWN) {
        struct stat status;
        link = lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
        const bool there = stat(path, &status) == 0;
        folder = there && S_ISDIR(status.st_mode);
        file = !there || S_ISREG(status.st_mode);
    }
    if (folder && !disk_is_one_file(path, walk->finder->jobs->folder) &&
        (!link || follows_link(walk))) {
        search(walk, size);
    } else if (file && is_music(path)) {
        memcpy(walk->name + walk->prefix_size, path + walk->top_size + 1, size - walk->top_size);
        add(walk->finder, JOB_FOUND, path, walk->name);
    }
}

// The folder is the first `size` bytes of the walk's path.
static void search(Walk *walk, size_t size)
{
    DIR *folder = size < JOB_PATH_SIZE ? opendir(size > 0 ? walk->path : "/") : NULL;
    if (!folder) {
        cannot_read(walk->finder, walk->path, size < JOB_PATH_SIZE ? errno : ENAMETOOLONG);
        return;
    }
    errno = 0;
    for (const struct dirent *entry; (entry = readdir(folder)); errno = 0) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            walk->path[size] = '/';
            const char *end = stpcpy(walk->path + size + 1, entry->d_name);
            visit(walk, (size_t)(end - walk->path), entry->d_type);
        }
    }
    if (errno != 0) {
        walk->path[size] = '\0';
        cannot_read(walk->finder, walk->path, errno);
    }
    closedir(folder);
}

void find_in_folder(Finder *finder, const char *path, bool under_name)
{
    Walk walk = {.finder = finder, .top_size = strlen(path)};
    char real[PATH_MAX];
    if (walk.top_size >= JOB_PATH_SIZE || !realpath(path, real)) {
        cannot_read(finder, path, walk.top_size >= JOB_PATH_SIZE ? ENAMETOOLONG : errno);
        return;
    }
    while (walk.top_size > 0 && path[walk.top_size - 1] == '/') {
        walk.top_size--;
    }
    memcpy(walk.path, path, walk.top_size);
    const char *name = last_part(walk.path);
    name = strcmp(name, ".") == 0 || strcmp(name, "..") == 0 ? last_part(real) : name;
    if (under_name && *name) {
        walk.prefix_size = (size_t)(stpcpy(stpcpy(walk.name, name), "/") - walk.name);
    }
    if ((walk.top = add_root(&walk, real))) {
        search(&walk, walk.top_size);
    }
    arena_free(&walk.arena);
}

// ---- Lists ----

// The path without a leading slash, any ".", and all up to a last "..": it stays in the output.
static const char *shape_of(const char *path, char *name)
{
    size_t used = 0;
    for (size_t size = 0; *(path += strspn(path, "/")); path += size) {
        size = strcspn(path, "/");
        if (size == 2 && strncmp(path, "..", 2) == 0) {
            used = 0;
        } else if (size > 1 || *path != '.') {
            memcpy(name + used, path, size);
            used += size;
            name[used++] = '/';
        }
    }
    name[used > 0 ? used - 1 : 0] = '\0';
    return name;
}

typedef struct {
    Finder *finder;
    bool guards_output;
    char folder[JOB_OUTPUT_SIZE]; // Of the path before, with its slash.
    bool in_output;
} Listing;

// Whether the way to a file leads down through the output folder.
static bool passes_output(Listing *listing, const char *path)
{
    char *folder = listing->folder;
    const size_t size = (size_t)(last_part(path) - path);
    if (strlen(folder) == size && strncmp(folder, path, size) == 0) {
        return listing->in_output;
    }
    listing->in_output = false;
    for (size_t i = 0; i < size; i++) {
        folder[i] = '\0';
        if (i > 0 && path[i] == '/') {
            listing->in_output = (listing->in_output && strcmp(last_part(folder), "..") != 0) ||
                                 disk_is_one_file(folder, listing->finder->jobs->folder);
        }
        folder[i] = path[i];
    }
    folder[size] = '\0';
    return listing->in_output;
}

static void take_line(Listing *listing, const char *path)
{
    char name[JOB_OUTPUT_SIZE];
    if (listing->guards_output && passes_output(listing, path)) {
        listing->finder->outputs++;
    } else if (*path) {
        add(listing->finder, JOB_FOUND, strcmp(path, "-") == 0 ? "./-" : path,
            shape_of(path, name));
    }
}

// A list that has a NUL within the length of a path is parted by NULs, and any other by lines.
static void read_list(Listing *listing, FILE *file)
{
    char text[JOB_PATH_SIZE + 2];
    size_t size = fread(text, 1, sizeof text - 1, file);
    const char mark = memchr(text, '\0', size) ? '\0' : '\n';
    for (bool skipping = false; size > 0;) {
        const char *found = memchr(text, mark, size);
        const size_t length = found ? (size_t)(found - text) : size;
        text[length - (mark == '\n' && length > 0 && text[length - 1] == '\r')] = '\0';
        if (!skipping) {
            take_line(listing, text);
        }
        skipping = !found; // The rest of a path that is too long.
        size -= length + (found != NULL);
        memmove(text, text + length + 1, size);
        size += fread(text + size, 1, sizeof text - 1 - size, file);
    }
}

void find_in_list(Finder *finder, const char *path)
{
    const bool standard = strcmp(path, "-") == 0;
    FILE *file = standard ? stdin : fopen(path, "rb");
    Listing listing = {finder, .guards_output = !disk_is_one_file(".", finder->jobs->folder)};
    if (file) {
        read_list(&listing, file);
    }
    if (!file || ferror(file)) {
        cannot_read(finder, path, errno);
    }
    if (file && !standard) {
        fclose(file);
    }
}
