// Compiles a program in an environment that has no disk and loads no plugin. Every file comes
// through read_file(), which is how the project gets its copy.
#include "hosts/daw/state.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    Daw *daw;
    bool from_disk;
    bool missed; // A file was not there.
    DawFiles *used;
    DawNotices *notices;
} Compiling;

// When they are full, the last gives way to anything but a lesser one.
static DawNotice *add_notice(DawNotices *notices, TuileSeverity severity)
{
    if (notices->count == DAW_NOTICES && severity > notices->items[DAW_NOTICES - 1].severity) {
        return NULL;
    }
    notices->count += notices->count < DAW_NOTICES;
    DawNotice *notice = &notices->items[notices->count - 1];
    *notice = (DawNotice){.severity = severity};
    return notice;
}

void daw_say(DawNotices *notices, TuileSeverity severity, const char *format, ...)
{
    DawNotice *notice = add_notice(notices, severity);
    if (notice) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(notice->text, sizeof notice->text, format, arguments);
        va_end(arguments);
    }
}

const char *daw_program_name(const Daw *daw)
{
    const char *path = daw_bytes_text(&daw->project.path);
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    return *name ? name : "program";
}

static void hear(void *context, const TuileNotice *given)
{
    const Compiling *compiling = context;
    if (given->file && strcmp(given->file, daw_program_name(compiling->daw)) != 0) {
        daw_say(compiling->notices, given->severity, "%s:%zu:%zu: %s", given->file, given->line,
                given->column, given->text);
        return;
    }
    DawNotice *notice = add_notice(compiling->notices, given->severity);
    if (notice) {
        snprintf(notice->text, sizeof notice->text, "%s", given->text);
        notice->line = given->file ? given->line : 0;
        notice->column = given->file ? given->column : 0;
    }
}

static const DawFile *fetch(Compiling *compiling, const char *path)
{
    DawBytes read = {0};
    const DawFile *kept = daw_files_find(&compiling->daw->project.files, path);
    const bool on_disk =
        compiling->from_disk && daw_read_beside(compiling->daw, path, &read, compiling->notices);
    const DawBytes *content = on_disk ? &read : kept ? &kept->content : NULL;
    const DawFile *file =
        content ? daw_files_add(compiling->used, path, content->bytes, content->size) : NULL;
    compiling->missed |= !content;
    if (content && !file) {
        daw_say(compiling->notices, TUILE_ERROR,
                "no room for %s: a project holds %d files, and %d MiB of them", path,
                DAW_FILE_LIMIT, DAW_FILES_SIZE_LIMIT >> 20);
    }
    daw_bytes_free(&read);
    return file;
}

static bool read_file(void *context, const char *path, const void **bytes, size_t *size)
{
    Compiling *compiling = context;
    const DawFile *file = daw_files_find(compiling->used, path);
    file = file ? file : fetch(compiling, path);
    if (file) {
        *bytes = daw_bytes_text(&file->content);
        *size = file->content.size;
    }
    return file != NULL;
}

// No %f: the host may have set a locale that writes a comma.
static bool set_options(Tuile *tuile, DawTiming timing)
{
    char bpm[32];
    char metre[32];
    snprintf(bpm, sizeof bpm, "%u.%03u", timing.millibpm / 1000, timing.millibpm % 1000);
    snprintf(metre, sizeof metre, "%d/%d", timing.beats, timing.unit);
    return tuile_set(tuile, "live", "true") && tuile_set(tuile, "one_input", "true") &&
           tuile_set(tuile, "bpm", bpm) && tuile_set(tuile, "metre", metre);
}

static bool plays_midi(const TuileProgram *program, DawNotices *notices)
{
    TuileProgramInfo info = {.size = sizeof info};
    tuile_program_info(program, &info);
    if (info.makes_sound) {
        daw_say(notices, TUILE_ERROR,
                "this program makes sound, and the plugin gives MIDI: leave the sound to an "
                "instrument after it");
    }
    return !info.makes_sound;
}

TuileProgram *daw_compile(Daw *daw, const DawBytes *text, bool from_disk, DawFiles *used,
                          DawNotices *notices)
{
    Compiling compiling = {daw, from_disk, false, used, notices};
    // Files are read only while it compiles, so the context need not outlive this call.
    const TuileEnvironment environment = {sizeof environment, &compiling, .read = read_file};
    const size_t before = notices->count;
    Tuile *tuile = tuile_new_in(&environment, hear, &compiling);
    const bool compiled =
        tuile && set_options(tuile, daw->project.timing) &&
        tuile_compile(tuile, daw_program_name(daw), daw_bytes_text(text), text->size);
    TuileProgram *program = compiled ? tuile_program(tuile) : NULL;
    tuile_free(tuile);
    if (program && plays_midi(program, notices)) {
        tuile_program_warn(program, hear, &compiling);
        return program;
    }
    tuile_program_free(program);
    if (notices->count == before) {
        daw_say(notices, TUILE_ERROR, "out of memory");
    }
    if (compiling.missed && !daw->link.follows) {
        daw_say(notices, TUILE_HINT,
                "only the project's own files are read: open or save the program as a file, and it "
                "can use those beside it");
    }
    return NULL;
}
