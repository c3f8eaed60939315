// A file, or a tile, at other tempos.
#include "core/program/loading.h"
#include "core/program/render.h"
#include "midi/file/reader.h"
#include "midi/text/join.h"

#include <math.h>
#include <string.h>

enum { SLOWEST_TEMPO = 0xFFFFFF };

uint32_t smf_opening_tempo(const Smf *smf)
{
    const SmfChange *change = smf_change_at(&smf->changes[TYPE_TEMPO], 0);
    return change ? change->value : MIDI_DEFAULT_TEMPO;
}

static void write_tempo(SmfWriter *writer, size_t track, int64_t tick, uint64_t tempo)
{
    uint8_t bytes[4];
    tempo = tempo < 1 ? 1 : tempo > SLOWEST_TEMPO ? SLOWEST_TEMPO : tempo;
    const MidiEvent event = midi_conductor_event(TYPE_TEMPO, (uint32_t)tempo, bytes);
    smf_write(writer, track, tick, &event);
}

static void copy_tracks(SmfWriter *writer, const Smf *smf, uint64_t tempo)
{
    const uint64_t opening = smf_opening_tempo(smf);
    if (!smf_change_at(&smf->changes[TYPE_TEMPO], 0)) {
        write_tempo(writer, 0, 0, tempo);
    }
    for (size_t track = 0; track < smf->track_count; track++) {
        SmfReader reader = smf_reader(smf, track);
        for (MidiEvent event; smf_read(&reader, &event);) {
            const int64_t tick = event.time - smf->tracks[track].start;
            if (event.status == MIDI_META && midi_type(&event) == TYPE_TEMPO) {
                write_tempo(writer, track, tick,
                            (midi_conductor_value(&event) * tempo + opening / 2) / opening);
            } else {
                smf_write(writer, track, tick, &event);
            }
        }
    }
}

Smf *smf_at_tempo(Arena *arena, const Smf *smf, uint32_t tempo, const Report *report)
{
    SmfWriter *writer = smf_writer_new(smf->track_count);
    if (!writer) {
        report_no_memory(report);
        return NULL;
    }
    copy_tracks(writer, smf, tempo);
    Bytes file;
    const bool written = join_written(arena, writer, smf->format, smf->division, &file, report);
    smf_writer_free(writer);
    return written ? smf_load(file.bytes, file.size, report) : NULL;
}

// Tempos that are spread evenly over so many ticks.
typedef struct {
    const uint32_t *values;
    size_t count;
    int64_t ticks;
} Spread;

static void replace_tempos(SmfWriter *writer, const Smf *smf, Spread spread)
{
    size_t next = 0;
    for (size_t track = 0; track < smf->track_count; track++) {
        SmfReader reader = smf_reader(smf, track);
        for (MidiEvent event; smf_read(&reader, &event);) {
            for (int64_t tick = 0; next < spread.count; next++) {
                tick = spread.ticks * (int64_t)next / (int64_t)spread.count;
                if (tick > event.time && midi_type(&event) != TYPE_END) {
                    break;
                }
                write_tempo(writer, 0, tick, spread.values[next]);
            }
            if (midi_type(&event) != TYPE_TEMPO) {
                smf_write(writer, track, event.time, &event);
            }
        }
    }
}

static void say_errors(void *context, const Message *message)
{
    const Report *report = context;
    if (message->severity == SEVERITY_ERROR) {
        report->say(report->context, message);
    }
}

// Makes `part` the program of `x` alone.
static bool compile_part(Program *program, Arena *arena, const Tile *x, Place place, Program *part)
{
    const CompileOptions options = program_compile_options(program, place);
    *part = *program;
    part->evaluation = (Evaluation){.tile = x, .place = place};
    part->options.metre = 0;
    Ratio onsets[2];
    if (!compile(arena, x, &options, &part->compiled, program->report) ||
        !first_onsets(program, &part->compiled, true, onsets)) {
        return false;
    }
    const CommandList *list = &part->compiled.list;
    part->needs = needs_of(list);
    const char *obstacle = smf_is_smpte(program->division) ? "a file with no beats"
                           : onsets[0].num < 0             ? "a tile with a pickup"
                           : part->needs.last == INFINITY  ? "a tile that never ends"
                           : list->output_count > 1 || strcmp(list->outputs[0], DEFAULT_OUTPUT) != 0
                               ? "a tile with named outputs"
                               : NULL;
    return !obstacle ||
           report_error(program->report, place,
                        "in seconds, %s can only go from one steady tempo to another: write every "
                        "duration in beats, or render it to a MIDI file first",
                        obstacle);
}

// The tile is rendered, and what that gives is read as a file. `post` is then the tick of its Post.
static Smf *render_at_tempos(Program *program, const Program *part, Spread spread, int64_t *post)
{
    Rendering rendering;
    const Report errors = {say_errors, (void *)program->report};
    Smf *played = render_file(part, &(FileOptions){0}, &rendering, &errors)
                      ? rendering_load(&rendering, &errors)
                      : NULL;
    TempoMap *map = played ? tempo_map_new(played) : NULL;
    SmfWriter *writer = map ? smf_writer_new(played->track_count) : NULL;
    Bytes file = {0};
    bool done = played && (writer || report_no_memory(&errors));
    if (done && writer) {
        const double time = ratio_double(part->evaluation.tile->dur) * played->division * 1e6;
        *post = spread.ticks = tempo_map_tick(map, (int64_t)fmin(fmax(round(time), 0), 0x1p60));
        replace_tempos(writer, played, spread);
        done =
            join_written(&program->arena, writer, played->format, played->division, &file, &errors);
    }
    smf_writer_free(writer);
    tempo_map_free(map);
    smf_free(played);
    rendering_free(&rendering);
    return done ? smf_load(file.bytes, file.size, &errors) : NULL;
}

const Tile *retime_tile(void *context, const Tile *x, const uint32_t *tempos, size_t count,
                        Place place)
{
    enum { WORK_A_RENDER = 1000000 };
    Program *program = context;
    Arena scratch = {0};
    Program part;
    int64_t post = 0;
    program->searching.done += WORK_A_RENDER;
    Smf *file = compile_part(program, &scratch, x, place, &part)
                    ? render_at_tempos(program, &part, (Spread){tempos, count, 0}, &post)
                    : NULL;
    arena_free(&scratch);
    const Source *source = file ? media_add_made(program, "tempo", file, place) : NULL;
    if (!source) {
        return NULL;
    }
    const Ratio dur = ratio_mul(ratio_int(source_tick(source, post)), source->tick);
    const Tile *tile = tile_file(&program->arena, source, dur);
    if (!tile) {
        report_no_memory(program->report);
    }
    return tile;
}
