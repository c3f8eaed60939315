// The tempos, metres and keys that a program states itself. Each call makes a small file of them.
#include "core/program/loading.h"
#include "midi/text/join.h"

// Ticks are fine, since a window that holds none opens on nothing.
enum { TICKS_A_VALUE = 120, TICKS_A_UNIT = 960 };

static Smf *write_changes(Program *program, MidiType type, const uint32_t *values, size_t count)
{
    SmfWriter *writer = smf_writer_new(1);
    if (!writer) {
        report_no_memory(program->report);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        uint8_t bytes[4];
        const MidiEvent event = midi_conductor_event(type, values[i], bytes);
        smf_write(writer, 0, (int64_t)i * TICKS_A_VALUE, &event);
    }
    Bytes file;
    const bool written = join_written(&program->arena, writer, 0, 1, &file, program->report);
    smf_writer_free(writer);
    return written ? smf_load(file.bytes, file.size, program->report) : NULL;
}

const Tile *conductor_new(void *context, MidiType type, const uint32_t *values, size_t count,
                          Ratio dur)
{
    Program *program = context;
    Arena *arena = &program->arena;
    Source *source = ARENA_NEW(arena, Source, 1);
    Medium *medium = ARENA_NEW(arena, Medium, 1);
    if (!source || !medium) {
        report_no_memory(program->report);
        return NULL;
    }
    if (type == TYPE_METRE && !program->stated_metre) {
        program->stated_metre = values[0];
    }
    *medium =
        (Medium){program->conductors, source, .owned = write_changes(program, type, values, count)};
    if (!medium->owned) {
        return NULL;
    }
    program->conductors = medium;
    program->conducted |= TYPE_BIT(type);
    // The source must last as long as the tile, for windows to open on it.
    const Ratio tick = count > 1 ? ratio_div(dur, ratio_int((int64_t)count * TICKS_A_VALUE))
                                 : ratio(1, TICKS_A_UNIT);
    const Ratio ticks = ratio_div(ratio_max(dur, RATIO_ZERO), tick);
    *source = (Source){SOURCE_FILE,
                       type == TYPE_TEMPO ? "tempo" : type == TYPE_METRE ? "metre" : "signature",
                       .tick = tick,
                       .length = ratio_is_finite(ticks) ? ratio_floor(ticks) : SMF_TICK_LIMIT,
                       .file = medium->owned,
                       .keeps_tempo = !smf_is_smpte(program->division),
                       .pace = program->tempo};
    Filter only = FILTER_ALL;
    only.types = 0;
    const Tile *tile = tile_filter(arena, tile_file(arena, source, dur), only);
    tile = tile_conduct(arena, tile, (MidiTypes)TYPES_CONDUCTOR & ~TYPE_BIT(type), 1);
    if (!tile) {
        report_no_memory(program->report);
    }
    return tile;
}
