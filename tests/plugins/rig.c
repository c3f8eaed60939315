#include "tests/plugins/rig.h"

#include "api/system/plugin_files.h"
#include "core/lang/words.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MUSIC_SIZE = 4096 };

static void say(void *context, const Message *message)
{
    Rig *rig = context;
    snprintf(rig->error, sizeof rig->error, "%zu: %s", message->file ? message->column : 0,
             message->text);
}

int rig_set_up(void **state)
{
    Rig *rig = *state = calloc(1, sizeof *rig);
    if (!rig) {
        return 1;
    }
    rig->registry.searched = true;
    return !plugin_files_add(&rig->registry, BUNDLED_PLUGIN, &(Report){say, rig});
}

int rig_tear_down(void **state)
{
    Rig *rig = *state;
    arena_free(&rig->arena);
    registry_free(&rig->registry);
    free(rig);
    return 0;
}

static void take_add(void *context, const MidiEvent *event)
{
    Take *take = context;
    take->events = arena_grow(take->arena, take->events, take->count, sizeof *event);
    assert_non_null(take->events);
    MidiEvent *copy = &take->events[take->count++];
    *copy = *event;
    if (event->size) {
        copy->bytes = (uint8_t *)arena_string(take->arena, (const char *)event->bytes, event->size);
    }
}

static bool same_key(const MidiEvent *a, const MidiEvent *b)
{
    return a->data1 == b->data1 && (a->status & 15) == (b->status & 15) && a->track == b->track;
}

PluginSink take_sink(Take *take)
{
    return (PluginSink){take_add, take};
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
static void insert(Take *take, MidiEvent event, bool first)
{
    take_add(take, &event);
    MidiEvent *at = &take->events[take->count - 1];
    for (; at > take->events && (at[-1].time > event.time ||
                                 (first && at[-1].time == event.time && at[-1].status >= 0x90));
         at--) {
        *at = at[-1];
    }
    *at = event;
}

static void read_word(Take *take, const char *word)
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
    insert(take, event, false);
    if (*after == '-') {
        const MidiEvent off = {read_time(after + 1, &after), .data1 = event.data1, .data2 = 64,
                               .status = (uint8_t)(MIDI_NOTE_OFF | channel)};
        insert(take, off, off.time > event.time);
    }
}

Take take_read(Arena *arena, const char *music, int64_t *end)
{
    Take take = {.arena = arena};
    char *rest = arena_string(arena, music, strlen(music));
    *end = 0;
    for (char *word, *after; (word = strtok_r(rest, " ", &rest));) {
        if (strncmp(word, "end@", 4) == 0) {
            *end = read_time(word + 4, &after);
        } else {
            read_word(&take, word);
        }
    }
    return take;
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

const char *take_write(const Take *take)
{
    char *text = ARENA_NEW(take->arena, char, MUSIC_SIZE);
    bool *paired = ARENA_NEW(take->arena, bool, take->count + 1);
    for (size_t i = 0; i < take->count; i++) {
        const MidiEvent *event = &take->events[i];
        if (midi_is_note_off(event)) {
            assert_true(paired[i]);
            continue;
        }
        append(text, MUSIC_SIZE, "%s", *text ? " " : "");
        write_message(text, event);
        for (size_t j = i; midi_is_note_on(event) && j < take->count; j++) {
            if (!paired[j] && midi_is_note_off(&take->events[j]) &&
                same_key(&take->events[j], event)) {
                paired[j] = true;
                write_time(text, '-', take->events[j].time);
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

const Tile *rig_tile(Rig *rig, const char *program)
{
    rig->error[0] = '\0';
    return test_input_tile(&rig->arena, &rig->registry, program, &rig->tempo, &(Report){say, rig});
}

Take rig_play(Rig *rig, const Tile *tile, Take input, int64_t end, PluginMode mode)
{
    if (tile->kind == TILE_INPUT) {
        rig->counts = (PluginCounts){0};
        return input;
    }
    assert_true(tile->kind == TILE_STAGE || tile->kind == TILE_MAP);
    input = rig_play(rig, tile->inner, input, end, mode);
    Take output = {.arena = input.arena};
    PluginRun *run = plugin_run_new(tile->stage, rig->tempo, mode, take_sink(&output));
    assert_non_null(run);
    test_input_play(run, input.events, input.count, end);
    const PluginCounts counts = plugin_run_counts(run);
    plugin_run_free(run);
    rig->counts.invalid += counts.invalid;
    rig->counts.out_of_range += counts.out_of_range;
    rig->counts.flooded += counts.flooded;
    rig->counts.forgotten += counts.forgotten;
    for (size_t i = 1; i < output.count; i++) {
        assert_true(output.events[i - 1].time <= output.events[i].time);
    }
    return output;
}

void assert_cases(Rig *rig, const Case *cases, size_t count, PluginMode mode)
{
    size_t failures = 0;
    for (const Case *each = cases; each < cases + count; each++) {
        char program[MUSIC_SIZE];
        int64_t end;
        snprintf(program, sizeof program, "input.%s", each->calls);
        const Tile *tile = rig_tile(rig, program);
        const Take input = take_read(&rig->arena, each->input, &end);
        const Take output = tile ? rig_play(rig, tile, input, end, mode) : input;
        const char *heard = tile ? take_write(&output) : rig->error;
        const PluginCounts counts = rig->counts;
        if (strcmp(heard, each->expected) != 0 ||
            counts.invalid + counts.flooded + counts.forgotten > 0) {
            print_error("%s\n      on %s\n   gives %s\n     not %s\n", program, each->input, heard,
                        each->expected);
            failures++;
        }
    }
    assert_int_equal(failures, 0);
}
