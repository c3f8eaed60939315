// Makes sources of a program's sounds, and settles the format of its output.
#include "core/formula/knob_values.h"
#include "core/program/loading.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const SoundFormat usual_format = {48000, 2, SAMPLES_16};

SoundKind sound_kind_of(const char *path)
{
    static const struct {
        const char *extension;
        SoundKind kind;
    } kinds[] = {{".wav", SOUND_WAV},    {".wave", SOUND_WAV},  {".flac", SOUND_FLAC},
                 {".aif", SOUND_AIFF},   {".aiff", SOUND_AIFF}, {".aifc", SOUND_AIFF},
                 {".ogg", SOUND_OGG},    {".oga", SOUND_OGG},   {".mp3", SOUND_OTHER},
                 {".opus", SOUND_OTHER}, {".m4a", SOUND_OTHER}, {".aac", SOUND_OTHER}};
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < sizeof kinds / sizeof *kinds; i++) {
        if (strcasecmp(dot, kinds[i].extension) == 0) {
            return kinds[i].kind;
        }
    }
    return SOUND_NONE;
}

bool looks_like_sound(Bytes start)
{
    static const char *const signatures[] = {
        "RIFF????WAVE", "RIFX????WAVE", "RF64????WAVE", "FORM????AIF", "fLaC",     "OggS",
        "riff",         "caff",         ".snd",         "ID3",         "\xFF\xFB", "\xFF\xF3"};
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++) {
        const char *next = signatures[i];
        for (size_t at = 0; *next && at < start.size; at++, next++) {
            if (*next != '?' && (uint8_t)*next != start.bytes[at]) {
                break;
            }
        }
        if (!*next) {
            return true;
        }
    }
    return false;
}

static void fill_format(SoundFormat *format, SoundFormat from)
{
    format->rate = format->rate ? format->rate : from.rate;
    format->channels = format->channels ? format->channels : from.channels;
    format->samples = format->samples ? format->samples : from.samples;
}

// What is given comes first, then the inputs, then the files, of which the widest sets the width.
static SoundFormat output_format(const Program *program)
{
    SoundFormat format = program->options.sound.format;
    for (size_t i = 0; i < program->input_count; i++) {
        if (program->inputs[i].sound) {
            fill_format(&format, program->inputs[i].sound->format);
        }
    }
    SoundFormat files = program->options.makes_ports ? usual_format : (SoundFormat){0};
    for (size_t i = 0; i < program->sound.file_count; i++) {
        const SoundFormat own = program->sound.files[i]->sound->format;
        fill_format(&files, own);
        files.channels = own.channels > files.channels ? own.channels : files.channels;
    }
    fill_format(&format, files);
    fill_format(&format, usual_format);
    return format;
}

static void measure(const Program *program, Source *source)
{
    const Sound *sound = source->sound;
    if (sound) {
        const Wide frames = (Wide)sound->frames * program->sound.format.rate;
        source->tick = program->sound.frame;
        source->length =
            sound->path ? ratio_round(ratio(frames, sound->format.rate)) : TICK_ENDLESS;
    }
}

void sounds_measure(Program *program)
{
    ProgramSound *sound = &program->sound;
    sound->format = output_format(program);
    sound->frame = ratio_div(program->second, ratio_int(sound->format.rate));
    for (size_t i = 0; i < program->input_count; i++) {
        measure(program, &program->inputs[i]);
    }
    for (size_t i = 0; i < sound->file_count; i++) {
        measure(program, sound->files[i]);
    }
}

const Tile *sounds_open_file(Program *program, const char *path, Place place)
{
    Arena *arena = &program->arena;
    ProgramSound *all = &program->sound;
    size_t index = 0;
    while (index < all->file_count && strcmp(all->files[index]->name, path) != 0) {
        index++;
    }
    if (index == all->file_count) {
        Source *source = ARENA_NEW(arena, Source, 1);
        Sound *sound = ARENA_NEW(arena, Sound, 1);
        Source **files = arena_grow(arena, all->files, all->file_count, sizeof(Source *));
        if (!source || !sound || !files) {
            report_no_memory(program->report);
            return NULL;
        }
        sound->path = path;
        *source = (Source){SOURCE_FILE, path, .sound = sound};
        if (!program->options.sound.probe(sound, place, program->report)) {
            return NULL;
        }
        all->files = files;
        files[all->file_count++] = source;
        sounds_measure(program);
    }
    const Source *source = all->files[index];
    const Tile *tile =
        tile_of_medium(arena, tile_file(arena, source, source_dur(source)), MEDIUM_SOUND);
    if (!tile) {
        report_no_memory(program->report);
    }
    return tile;
}

// Whether a knob follows MIDI on the input `name` and no other, or for NULL on any input.
static bool has_knob_on(const Program *program, const char *name)
{
    const Evaluation *evaluation = &program->evaluation;
    for (size_t i = 0; i < evaluation->knob_count; i++) {
        const KnobInput *knob = evaluation->knobs[i];
        const bool by_cue = knob->kind == KNOB_HELD || knob->kind == KNOB_COUNT;
        for (size_t k = 0; k < (by_cue ? 1 : knob->what.count); k++) {
            const char *port = by_cue ? knob->cue.input : knob->what.items[k].port;
            if (port && name ? strcmp(port, name) == 0 : port == name) {
                return true;
            }
        }
    }
    return false;
}

bool sounds_port_is_for_knobs(const Program *program, const char *name)
{
    return has_knob_on(program, name) ||
           (strcmp(name, KNOBS_INPUT) == 0 && has_knob_on(program, NULL));
}

void sounds_add_knob_ports(Program *program)
{
    size_t sounds = 0;
    bool named = false;
    for (size_t i = 0; i < program->input_count; i++) {
        Source *port = &program->inputs[i];
        if (port->sound && !port->sound->path &&
            (program->options.sound.note_ports >> i & 1 ||
             sounds_port_is_for_knobs(program, port->name))) {
            port->sound = NULL;
            port->tick = ratio(1, FINE_TICKS);
        }
        sounds += port->sound != NULL;
        named |= strcmp(port->name, KNOBS_INPUT) == 0;
    }
    const bool adds = !named && has_knob_on(program, NULL);
    if (sounds == 0 && (adds || program->input_count > 0) && program->input_count < PORT_LIMIT) {
        media_add_port(program, DEFAULT_INPUT);
    }
    if (adds && program->input_count < PORT_LIMIT) {
        media_add_port(program, KNOBS_INPUT);
    }
}

TileMedium sounds_input_medium(void *context, const char *name)
{
    const Program *program = context;
    unsigned media = MEDIUM_EITHER;
    bool has_knobs = false;
    for (const Source *input = program->inputs; input < program->inputs + program->input_count;
         input++) {
        if (!name && !input->sound && strcmp(input->name, KNOBS_INPUT) == 0) {
            has_knobs = true;
        } else if (!name || strcmp(name, input->name) == 0) {
            media |= input->sound ? MEDIUM_SOUND : MEDIUM_MIDI;
        }
    }
    media = media || !has_knobs ? media : MEDIUM_MIDI;
    if (media == MEDIUM_EITHER && name) {
        return sounds_input_medium(context, NULL) & MEDIUM_MIDI ? MEDIUM_MIDI : MEDIUM_SOUND;
    }
    return media ? (TileMedium)media : program->options.sound.ports ? MEDIUM_SOUND : MEDIUM_MIDI;
}

bool sounds_need_seconds(const Program *program)
{
    const Tile *tile = program->evaluation.tile;
    bool drifts = false;
    for (const Medium *each = program->media; program->options.sound.is_drawn && each;
         each = each->next) {
        drifts |= each->source->file->changes[TYPE_TEMPO].count > 1;
    }
    return program->base == BASE_BEATS && tile->medium == MEDIUM_SOUND &&
           (drifts || !tile_is_one_instrument(tile));
}

Ratio sounds_pickup(const Program *program, const CommandList *list)
{
    Ratio first = RATIO_ZERO;
    for (size_t i = 0; i < list->count; i++) {
        const Command *each = &list->commands[i];
        if (!each->source->live && (each->types & TYPE_BIT(TYPE_NOTE))) {
            first = ratio_min(first, command_time(each, each->heard.low));
        }
    }
    return program->evaluation.tile->medium == MEDIUM_SOUND ? first : RATIO_ZERO;
}

bool sounds_forget_ends(Program *program)
{
    ProgramSound *sound = &program->sound;
    for (Source *input = program->inputs; input < program->inputs + program->input_count; input++) {
        if (input->live && input->sound && input->sound->path) {
            sound->recorded = fmax(sound->recorded, ratio_double(source_dur(input)));
            input->length = TICK_ENDLESS;
            sound->has_recordings = true;
        }
    }
    const CommandList *list = &program->compiled.list;
    for (size_t i = 0; sound->has_recordings && i < list->count; i++) {
        const Command *each = &list->commands[i];
        sound->heard =
            fmax(sound->heard, ratio_double(command_time(each, command_bounds(each).high)));
    }
    return sound->has_recordings;
}

int64_t program_frames(const Program *program, double time)
{
    const double frames = floor(time / ratio_double(program->sound.frame) + 0.5 + 1e-6);
    return (int64_t)fmax(fmin(frames, (double)TIME_FAR), 0);
}

bool program_compile_heard(const Program *program, Arena *arena, Compiled *compiled,
                           const Report *report)
{
    const Evaluation *evaluation = &program->evaluation;
    *compiled = program->compiled;
    if (evaluation->tile->medium == MEDIUM_SOUND) {
        return true;
    }
    const char *soundfont = program->options.sound.soundfont;
    Effect synth = soundfont ? INSTRUMENT_AT(soundfont) : PLAIN_SYNTH;
    synth.place = soundfont ? NOWHERE : evaluation->place;
    CompileOptions options = program_compile_options(program, evaluation->place);
    options.lead_in = compiled->catalogue.lead_in;
    const Tile *tile = tile_effect(arena, evaluation->tile, synth);
    return tile ? compile(arena, tile, &options, compiled, report) : report_no_memory(report);
}
