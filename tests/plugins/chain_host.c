#include "tests/plugins/chain_host.h"

#include "api/system/plugin_files.h"
#include "core/lang/words.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MUSIC_SIZE = 4096 };

static void say(void *context, const Message *message)
{
    ChainHost *chains = context;
    snprintf(chains->error, sizeof chains->error, "%zu: %s", message->file ? message->column : 0,
             message->text);
}

int chain_host_set_up(void **state)
{
    ChainHost *chains = *state = calloc(1, sizeof *chains);
    if (!chains) {
        return 1;
    }
    chains->registry.searched = true;
    return !plugin_files_add(&chains->registry, BUNDLED_PLUGIN, &(Report){say, chains});
}

int chain_host_tear_down(void **state)
{
    ChainHost *chains = *state;
    arena_free(&chains->arena);
    registry_free(&chains->registry);
    free(chains);
    return 0;
}

static void event_list_add(void *context, const MidiEvent *event)
{
    EventList *list = context;
    list->events = arena_grow(list->arena, list->events, list->count, sizeof *event);
    assert_non_null(list->events);
    MidiEvent *copy = &list->events[list->count++];
    *copy = *event;
    if (event->size) {
        copy->bytes = (uint8_t *)arena_string(list->arena, (const char *)event->bytes, event->size);
    }
}

static bool same_key(const MidiEvent *a, const MidiEvent *b)
{
    return a->data1 == b->data1 && (a->status & 15) == (b->status & 15) && a->track == b->track;
}

PluginSink event_list_sink(EventList *list)
{
    return (PluginSink){event_list_add, list};
}

// A fraction is written with a colon here, as the slash gives a channel.
static int64_t read_time(const char *text, char **after)
{
    const double beats = strtod(text, after);
    const double parts = **after == ':' ? strtod(*after + 1, after) : 1;
    const double ticks = beats * (double)TUILE_TICKS / parts;
    return (int64_t)(ticks + (ticks < 0 ? -0.5 : 0.5));
}

static int number_after(const char *word, char sign, int fallback)
{
    const char *at = strchr(word, sign);
    return at ? (int)strtol(at + 1, NULL, 10) : fallback;
}

// In time order; an off comes before the rest of its instant, unless its note has no length.
static void insert(EventList *list, MidiEvent event, bool first)
{
    event_list_add(list, &event);
    MidiEvent *at = &list->events[list->count - 1];
    for (; at > list->events && (at[-1].time > event.time ||
                                 (first && at[-1].time == event.time && at[-1].status >= 0x90));
         at--) {
        *at = at[-1];
    }
    *at = event;
}

static void read_word(EventList *list, const char *word)
{
    char *after;
    const int value = number_after(word, '=', -1);
    const int channel = number_after(word, '/', 1) - 1;
    MidiEvent event = {.time = read_time(strchr(word, '@') + 1, &after)};
    int status = MIDI_CONTROL;
    int data[2] = {value, value};
    if (midi_parse_pitch(word, strcspn(word, "=@"), &data[0])) {
        status = value < 0 ? MIDI_NOTE_ON : MIDI_KEY_PRESSURE;
        data[1] = value < 0 ? number_after(word, '*', 100) : value;
    } else if (word[0] == 'c') {
        data[0] = (int)strtol(word + 2, NULL, 10);
    } else {
        status = word[0] == 'b' ? MIDI_BEND : word[2] == 'o' ? MIDI_PROGRAM : MIDI_PRESSURE;
        data[0] = value & 0x7F;
        data[1] = value >> 7;
    }
    event.status = (uint8_t)(status | channel);
    event.data1 = (uint8_t)data[0];
    event.data2 = (uint8_t)data[1];
    insert(list, event, false);
    if (*after == '-') {
        const MidiEvent off = {read_time(after + 1, &after), .data1 = event.data1, .data2 = 64,
                               .status = (uint8_t)(MIDI_NOTE_OFF | channel)};
        insert(list, off, off.time > event.time);
    }
}

EventList event_list_read(Arena *arena, const char *music, int64_t *end)
{
    EventList list = {.arena = arena};
    char *rest = arena_string(arena, music, strlen(music));
    *end = 0;
    for (char *word, *after; (word = strtok_r(rest, " ", &rest));) {
        if (strncmp(word, "end@", 4) == 0) {
            *end = read_time(word + 4, &after);
        } else {
            read_word(&list, word);
        }
    }
    return list;
}

static void write_time(char *text, char sign, int64_t time)
{
    char beats[RATIO_TEXT_SIZE];
    char *slash = strchr(ratio_format(ratio(time, TUILE_TICKS), beats), '/');
    if (slash) {
        *slash = ':';
    }
    append(text, MUSIC_SIZE, "%c%s", sign, beats);
}

static void write_message(char *text, const MidiEvent *event)
{
    char name[8];
    const int type = event->status & 0xF0;
    if (type == MIDI_NOTE_ON || type == MIDI_KEY_PRESSURE) {
        append(text, MUSIC_SIZE, type == MIDI_NOTE_ON ? "%s" : "%s=%d",
               midi_pitch_name(event->data1, name), event->data2);
    } else if (type == MIDI_CONTROL) {
        append(text, MUSIC_SIZE, "cc%d=%d", event->data1, event->data2);
    } else if (midi_has_channel(event->status)) {
        append(text, MUSIC_SIZE, "%s=%d",
               type == MIDI_BEND      ? "bend"
               : type == MIDI_PROGRAM ? "program"
                                      : "pressure",
               event->data2 << 7 | event->data1);
    } else {
        append(text, MUSIC_SIZE, "%02X", event->status);
        for (size_t i = 0; i < event->size; i++) {
            append(text, MUSIC_SIZE, "%02X", event->bytes[i]);
        }
    }
    write_time(text, '@', event->time);
}

const char *event_list_write(const EventList *list)
{
    char *text = ARENA_NEW(list->arena, char, MUSIC_SIZE);
    bool *paired = ARENA_NEW(list->arena, bool, list->count + 1);
    for (size_t i = 0; i < list->count; i++) {
        const MidiEvent *event = &list->events[i];
        if (midi_is_note_off(event)) {
            assert_true(paired[i]);
            continue;
        }
        append(text, MUSIC_SIZE, "%s", *text ? " " : "");
        write_message(text, event);
        for (size_t j = i; midi_is_note_on(event) && j < list->count; j++) {
            if (!paired[j] && midi_is_note_off(&list->events[j]) &&
                same_key(&list->events[j], event)) {
                paired[j] = true;
                write_time(text, '-', list->events[j].time);
                break;
            }
        }
        if (midi_is_note_on(event) && event->data2 != 100) {
            append(text, MUSIC_SIZE, "*%d", event->data2);
        }
        if (midi_has_channel(event->status) && (event->status & 15)) {
            append(text, MUSIC_SIZE, "/%d", (event->status & 15) + 1);
        }
    }
    return text;
}

const Tile *chain_host_tile(ChainHost *chains, const char *program)
{
    chains->error[0] = '\0';
    return test_input_tile(&chains->arena, &chains->registry, program, &chains->tempo,
                           &(Report){say, chains});
}

EventList chain_host_play(ChainHost *chains, const Tile *tile, EventList input, int64_t end,
                          PluginMode mode)
{
    if (tile->kind == TILE_INPUT) {
        chains->counts = (PluginCounts){0};
        return input;
    }
    assert_true(tile->kind == TILE_STAGE || tile->kind == TILE_MAP);
    input = chain_host_play(chains, tile->inner, input, end, mode);
    EventList output = {.arena = input.arena};
    PluginRun *run = plugin_run_new(tile->stage, chains->tempo, mode, event_list_sink(&output));
    assert_non_null(run);
    test_input_play(run, input.events, input.count, end);
    const PluginCounts counts = plugin_run_counts(run);
    plugin_run_free(run);
    chains->counts.invalid += counts.invalid;
    chains->counts.out_of_range += counts.out_of_range;
    chains->counts.flooded += counts.flooded;
    chains->counts.forgotten += counts.forgotten;
    for (size_t i = 1; i < output.count; i++) {
        assert_true(output.events[i - 1].time <= output.events[i].time);
    }
    return output;
}

void assert_cases(ChainHost *chains, const Case *cases, size_t count, PluginMode mode)
{
    size_t failures = 0;
    for (const Case *each = cases; each < cases + count; each++) {
        char program[MUSIC_SIZE];
        int64_t end;
        snprintf(program, sizeof program, "input.%s", each->calls);
        const Tile *tile = chain_host_tile(chains, program);
        const EventList input = event_list_read(&chains->arena, each->input, &end);
        const EventList output = tile ? chain_host_play(chains, tile, input, end, mode) : input;
        const char *heard = tile ? event_list_write(&output) : chains->error;
        const PluginCounts counts = chains->counts;
        if (strcmp(heard, each->expected) != 0 ||
            counts.invalid + counts.flooded + counts.forgotten > 0) {
            print_error("%s\n      on %s\n   gives %s\n     not %s\n", program, each->input, heard,
                        each->expected);
            failures++;
        }
    }
    assert_int_equal(failures, 0);
}
