#include "core/render/playback.h"

#include "base/memory.h"
#include "midi/file/reader.h"

enum { READ_AHEAD = 128 };

typedef struct {
    const Source *source;
    SmfMerge *merge;
    size_t at;
    size_t count;
    MidiEvent events[READ_AHEAD];
} FileCursor;

struct Playback {
    size_t count;
    FileCursor cursors[];
};

Playback *playback_new(const Source *inputs, size_t count)
{
    Playback *playback = memory_new(sizeof *playback + count * sizeof(FileCursor));
    for (size_t i = 0; playback && i < count; i++) {
        FileCursor *cursor = &playback->cursors[playback->count++];
        cursor->source = &inputs[i];
        cursor->merge = inputs[i].file ? smf_merge_new(inputs[i].file) : NULL;
        if (inputs[i].file && !cursor->merge) {
            playback_free(playback);
            return NULL;
        }
    }
    return playback;
}

void playback_free(Playback *playback)
{
    for (size_t i = 0; playback && i < playback->count; i++) {
        smf_merge_free(playback->cursors[i].merge);
    }
    memory_free(playback);
}

static bool has_more(FileCursor *cursor, size_t input)
{
    if (cursor->at == cursor->count && cursor->merge) {
        cursor->at = 0;
        cursor->count = smf_merge_read(cursor->merge, cursor->events, READ_AHEAD);
        for (size_t i = 0; i < cursor->count; i++) {
            cursor->events[i].time = source_tick(cursor->source, cursor->events[i].time);
            cursor->events[i].port = (uint8_t)input;
        }
    }
    return cursor->at < cursor->count;
}

static long double next_time(const FileCursor *cursor)
{
    const Ratio tick = cursor->source->tick;
    return (long double)cursor->events[cursor->at].time * (long double)tick.num /
           (long double)tick.den;
}

const MidiEvent *playback_next(Playback *playback)
{
    FileCursor *first = NULL;
    for (size_t i = 0; i < playback->count; i++) {
        FileCursor *cursor = &playback->cursors[i];
        if (has_more(cursor, i) && (!first || next_time(cursor) < next_time(first))) {
            first = cursor;
        }
    }
    return first ? &first->events[first->at++] : NULL;
}
