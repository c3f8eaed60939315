#include "api/command.h"

#include "api/state.h"
#include "api/system/disk_files.h"

#include <string.h>

const char api_default_input[] = DEFAULT_INPUT;
const char api_default_output[] = DEFAULT_OUTPUT;
const char api_knobs_input[] = KNOBS_INPUT;

bool api_parse(const char *name, Bytes text, const Report *report)
{
    Arena arena = {0};
    const Text *decoded = text_decode(&arena, name, text.bytes, text.size);
    const bool parsed = decoded ? lang_parse(&arena, decoded, &disk_files, report) != NULL
                                : report_no_memory(report);
    arena_free(&arena);
    return parsed;
}

bool api_makes_sound(const Tuile *tuile)
{
    return tuile->program->evaluation.tile->medium == MEDIUM_SOUND ||
           tuile->options.sound.soundfont;
}

bool api_names_sound(const char *path)
{
    return sound_kind_of(path) != SOUND_NONE;
}

bool api_can_write_sound(const char *path)
{
    return api_names_sound(path) && sound_kind_of(path) != SOUND_OTHER;
}

void api_set_sound_ports(Tuile *tuile, bool sound, int rate)
{
    tuile->options.sound.ports = sound;
    tuile->options.sound.format.rate = rate ? rate : tuile->options.sound.format.rate;
}

const Program *api_program(const Tuile *tuile)
{
    return tuile->program;
}

const FileOptions *api_file_options(const Tuile *tuile)
{
    return &tuile->rendering;
}

const Cue *api_panic_cue(const Tuile *tuile)
{
    return tuile->panic.status ? &tuile->panic : NULL;
}

void api_set_note_ports(Tuile *tuile, uint64_t ports)
{
    tuile->options.sound.note_ports = ports;
}

void api_prepare_picture(Tuile *tuile, bool sound)
{
    tuile->options.sound.is_drawn = true;
    tuile->options.sound.ports = sound;
}

void api_set_progress(Tuile *tuile,
                      void (*show)(void *context, const char *doing, double done, double total),
                      void *context)
{
    tuile->rendering.progress = (Progress){show, context};
}

void api_allow_lost_sliders(Tuile *tuile)
{
    tuile->options.may_lack_sliders = true;
}

const char *api_cue_input(const Tuile *tuile, const char *option)
{
    return strcmp(option, "tap") == 0 ? tuile->tap.input : tuile->panic.input;
}

void api_borrow_plugins(Tuile *tuile, Tuile *lender)
{
    tuile->options.plugins = &lender->plugins;
}
