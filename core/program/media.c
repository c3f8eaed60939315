// Makes sources of a program's inputs and files, and decides what their ticks are worth.
#include "core/program/loading.h"
#include "midi/text/load.h"
#include "midi/text/position.h"

#include <string.h>

enum { DEFAULT_PPQ = 960, MICROSECONDS = 1000000, FILES_MIB_LIMIT = 512 };

static bool has_bpm(const Program *program)
{
    return program->options.bpm.num > 0;
}

// Of the metre that holds longest; the earliest of those that tie.
static int64_t longest_held_bar(const Smf *file)
{
    enum { KINDS = 64 };
    const SmfChanges *metres = &file->changes[TYPE_METRE];
    int64_t bars[KINDS];
    int64_t held[KINDS] = {0};
    size_t count = 0;
    size_t longest = 0;
    for (size_t i = 0; i <= metres->count; i++) {
        const SmfChange *change = i > 0 ? &metres->items[i - 1] : &(SmfChange){0};
        const int64_t ticks =
            (i < metres->count ? metres->items[i].tick : file->length) - change->tick;
        size_t kind = 0;
        while (kind < count && bars[kind] != metre_bar_length(change->value)) {
            kind++;
        }
        if (kind < KINDS && (ticks > 0 || i == metres->count)) {
            count += kind == count;
            bars[kind] = metre_bar_length(change->value);
            held[kind] += ticks;
            longest = held[kind] > held[longest] ? kind : longest;
        }
    }
    return count > 0 ? bars[longest] : metre_bar_length(0);
}

// The upper figure of the metre if its bars are the program's, and else 0.
static int count_of(const Program *program, uint32_t metre)
{
    const Ratio bar = ratio_mul(ratio(metre_bar_length(metre), BEAT_LENGTH), program->beat);
    return metre && ratio_equal(bar, program->bar) ? (int)(metre >> 24) : 0;
}

static int bar_count(const Program *program, const Smf *input)
{
    int count = count_of(program, program->options.metre);
    count = count ? count : count_of(program, program->stated_metre);
    for (size_t i = 0; input && !count && i < input->changes[TYPE_METRE].count; i++) {
        count = count_of(program, input->changes[TYPE_METRE].items[i].value);
    }
    return count;
}

void media_set_pace(Program *program, const Smf *first)
{
    Ratio beat = ratio(first ? smf_opening_tempo(first) : MIDI_DEFAULT_TEMPO, MICROSECONDS);
    if (has_bpm(program)) {
        beat = ratio_div(ratio_int(60), program->options.bpm);
    }
    program->tempo = (uint32_t)ratio_round(ratio_mul(beat, ratio_int(MICROSECONDS)));
    program->beat = program->base == BASE_BEATS ? RATIO_ONE : beat;
    program->second = ratio_div(program->beat, beat);

    const Smf *input = program->input_count > 0 ? program->inputs[0].file : NULL;
    const Ratio bar = ratio(input ? longest_held_bar(input) : 4 * (Wide)BEAT_LENGTH, BEAT_LENGTH);
    program->bar =
        ratio_mul(program->options.bar.num > 0 ? program->options.bar : bar, program->beat);
    program->bar_count = bar_count(program, input);
    program->division = program->options.ppq ? program->options.ppq
                        : input              ? input->division
                                             : DEFAULT_PPQ;
}

static bool measure(Program *program, Medium *medium)
{
    Source *source = medium->source;
    const Smf *file = source->file;
    const bool smpte = smf_is_smpte(file->division);
    // A recording that stands in for a port is then timed by the clock, whatever its beats are.
    const bool other_beat = source->live && has_bpm(program);
    source->keeps_tempo = !other_beat && smpte == smf_is_smpte(program->division);
    source->tempo = NULL;
    // What is timed by the clock is laid out in beats of the opening tempo.
    source->pace = source->keeps_tempo && !smpte ? MIDI_DEFAULT_TEMPO : program->tempo;
    if (smpte) {
        int64_t num = 0;
        int64_t den = 0;
        smpte_tick_seconds(file->division, &num, &den);
        source->tick = ratio_mul(ratio(num, den), program->second);
    } else if (program->base == BASE_BEATS && source->keeps_tempo) {
        source->tick = ratio(1, file->division);
    } else {
        medium->tempo = medium->tempo ? medium->tempo : tempo_map_new(file);
        if (!medium->tempo) {
            return report_no_memory(program->report);
        }
        source->tempo = medium->tempo;
        source->tick = ratio_div(program->second, ratio((Wide)file->division * MICROSECONDS, 1));
    }
    source->length = source_tick(source, file->length);
    return ratio_is_finite(source->tick) ||
           report_error(program->report, NOWHERE, "overflow: the tempo has too many digits");
}

bool media_measure(Program *program)
{
    sounds_measure(program);
    bool done = true;
    for (Medium *medium = program->media; done && medium; medium = medium->next) {
        done = measure(program, medium);
    }
    return done;
}

// Takes `owned` over, which is the source's file or NULL. With `paced`, --bpm applies to it.
static Medium *add_medium(Program *program, Source *source, Smf *owned, bool paced, Place place)
{
    Medium *medium = ARENA_NEW(&program->arena, Medium, 1);
    if (!medium) {
        smf_free(owned);
        report_no_memory(program->report);
        return NULL;
    }
    Medium **last = &program->media;
    while (*last) {
        last = &(*last)->next;
    }
    *medium = (Medium){.source = source, .owned = owned};
    *last = medium;
    if (paced && has_bpm(program) && !smf_is_smpte(source->file->division)) {
        source->file = medium->owned =
            smf_at_tempo(&program->arena, source->file, program->tempo, program->report);
        smf_free(owned);
        if (!source->file) {
            return NULL;
        }
    }
    source->first_track = (uint16_t)(program->track_count - 1);
    program->track_count += source->file->track_count;
    if (program->track_count > UINT16_MAX + (size_t)1) {
        report_error(program->report, place, "the files have more tracks than the limit of %d",
                     UINT16_MAX);
        return NULL;
    }
    return medium;
}

bool media_open_inputs(Program *program)
{
    const ProgramOptions *options = &program->options;
    program->track_count = 1;
    program->inputs = ARENA_NEW(&program->arena, Source, PORT_LIMIT);
    if (!program->inputs) {
        return report_no_memory(program->report);
    }
    if (options->input_count > PORT_LIMIT) {
        return report_error(program->report, NOWHERE, "there are more inputs than the limit of %d",
                            PORT_LIMIT);
    }
    for (size_t i = 0; i < options->input_count; i++) {
        Source *input = media_add_port(program, options->inputs[i].name);
        input->file = options->inputs[i].file;
        if (input->file || options->inputs[i].sound) {
            input->sound = options->inputs[i].sound;
        }
    }
    media_set_pace(program, options->input_count > 0 ? options->inputs[0].file : NULL);
    for (Source *input = program->inputs; input < program->inputs + program->input_count; input++) {
        if (input->file && !add_medium(program, input, NULL, !options->live, NOWHERE)) {
            return false;
        }
    }
    return true;
}

Source *media_add_port(Program *program, const char *name)
{
    Source *port = &program->inputs[program->input_count++];
    *port = (Source){SOURCE_INPUT, name, program->options.live, ratio(1, FINE_TICKS),
                     .length = TICK_ENDLESS};
    if (program->options.sound.ports && !sounds_port_is_for_knobs(program, name)) {
        static const Sound of_a_port = {0};
        port->sound = &of_a_port;
        port->tick = program->sound.frame;
    }
    return port;
}

static const Source *load_file(Program *program, const char *path, Place place)
{
    Arena *arena = &program->arena;
    Source *source = ARENA_NEW(arena, Source, 1);
    Bytes content;
    if (!source) {
        report_no_memory(program->report);
        return NULL;
    }
    if (!files_read(program->options.files, arena, path, SMF_SIZE_LIMIT, &content, place,
                    program->report)) {
        return NULL;
    }
    if ((program->media_size += content.size) > (size_t)FILES_MIB_LIMIT << 20) {
        report_error(
            program->report, place,
            "the MIDI files that the program reads are together larger than the limit of %d MiB",
            FILES_MIB_LIMIT);
        return NULL;
    }
    Smf *file =
        load_song(arena, path, content, program->options.read_musicxml, place, program->report);
    *source = (Source){SOURCE_FILE, path, .file = file};
    const bool paced = program->input_count == 0 && !program->options.live;
    Medium *medium = file ? add_medium(program, source, file, paced, place) : NULL;
    return medium && measure(program, medium) ? source : NULL;
}

const Source *media_add_made(Program *program, const char *name, Smf *file, Place place)
{
    Source *source = ARENA_NEW(&program->arena, Source, 1);
    if (!source) {
        smf_free(file);
        report_no_memory(program->report);
        return NULL;
    }
    *source = (Source){SOURCE_FILE, name, .file = file};
    Medium *medium = add_medium(program, source, file, false, place);
    if (medium) {
        medium->made = true;
    }
    return medium && measure(program, medium) ? source : NULL;
}

const Tile *media_open_file(void *context, const char *written, Place place)
{
    Program *program = context;
    const char *path = path_beside(&program->arena, place.text->name, written);
    const SoundOptions *sound = &program->options.sound;
    if (path && sound->is_sound && sound->is_sound(path)) {
        return sounds_open_file(program, path, place);
    }
    const Source *source = NULL;
    for (const Medium *medium = program->media; path && medium && !source; medium = medium->next) {
        const Source *known = medium->source;
        source = known->kind == SOURCE_FILE && !medium->made && strcmp(known->name, path) == 0
                     ? known
                     : NULL;
    }
    if (path && !source && !(source = load_file(program, path, place))) {
        return NULL;
    }
    const Tile *tile = source ? tile_file(&program->arena, source, source_dur(source)) : NULL;
    if (!tile) {
        report_no_memory(program->report);
    }
    return tile;
}

void media_free(Program *program)
{
    for (Medium *medium = program->media; medium; medium = medium->next) {
        tempo_map_free(medium->tempo);
        smf_free(medium->owned);
    }
    for (Medium *medium = program->conductors; medium; medium = medium->next) {
        smf_free(medium->owned);
    }
}
