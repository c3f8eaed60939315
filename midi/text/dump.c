#include "midi/text/dump.h"

#include "midi/file/reader.h"
#include "midi/text/describe.h"
#include "midi/text/position.h"
#include "midi/text/vocabulary.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORDS_WIDTH = 26,
    MARGINS_SIZE = 160, // What a line holds beside the words.
};

typedef struct {
    const Smf *smf;
    LineSink sink;
    void *context;
    BarCounter bars;
    int tick_width;
    int track_width;
    char *line;
    size_t capacity;
} Dump;

static int digits_of(long long number)
{
    return snprintf(NULL, 0, "%lld", number);
}

static bool put_header(const Dump *dump)
{
    const uint16_t division = dump->smf->division;
    char lines[3][32];
    snprintf(lines[0], sizeof *lines, "tuile events %d\n", EVENT_TEXT_VERSION);
    snprintf(lines[1], sizeof *lines, "format %d\n", dump->smf->format);
    if (smf_is_smpte(division)) {
        snprintf(lines[2], sizeof *lines, "smpte %d %d\n", 256 - (division >> 8), division & 0xFF);
    } else {
        snprintf(lines[2], sizeof *lines, "division %d\n", division);
    }
    for (int i = 0; i < 3; i++) {
        if (!dump->sink(dump->context, lines[i], strlen(lines[i]))) {
            return false;
        }
    }
    return true;
}

static bool make_room(Dump *dump, size_t size)
{
    if (size > dump->capacity) {
        free(dump->line);
        dump->line = malloc(size);
        dump->capacity = size;
    }
    return dump->line != NULL;
}

static bool put_event(Dump *dump, const MidiEvent *event)
{
    const size_t words_size = EVENT_WORDS_SIZE + 4 * (size_t)event->size;
    if (!make_room(dump, words_size + MARGINS_SIZE)) {
        return false;
    }
    char *at = dump->line;
    at += sprintf(at, "%*lld  ", dump->tick_width, (long long)event->time);
    if (dump->smf->track_count > 1) {
        at += sprintf(at, "track %-*d  ", dump->track_width, event->track + 1);
    }
    const size_t size = strlen(event_describe(event, at, words_size));
    at += size;
    char position[POSITION_TEXT_SIZE];
    const bool is_control = (event->status & 0xF0) == MIDI_CONTROL;
    const char *remark = is_control ? controller_name(event->data1) : NULL;
    at += sprintf(at, "%*s  # %s%s%s\n", size < WORDS_WIDTH ? WORDS_WIDTH - (int)size : 0, "",
                  describe_position(&dump->bars, event->time, position), remark ? " " : "",
                  remark ? remark : "");
    return dump->sink(dump->context, dump->line, (size_t)(at - dump->line));
}

bool event_text_dump(const Smf *smf, LineSink sink, void *context)
{
    Dump dump = {.smf = smf,
                 .sink = sink,
                 .context = context,
                 .bars = {.smf = smf},
                 .tick_width = digits_of(smf->length),
                 .track_width = digits_of((long long)smf->track_count)};
    SmfMerge *merge = smf_merge_new(smf);
    bool going = merge && put_header(&dump);
    for (MidiEvent event; going && smf_merge_read(merge, &event, 1);) {
        going = put_event(&dump, &event);
    }
    smf_merge_free(merge);
    free(dump.line);
    return going;
}
