#include "tools/plugin_check/test_input.h"

#include "core/lang/lang.h"

#include <string.h>

enum { FINGERS = 10 };

typedef struct {
    uint64_t seed;
    MidiEvent fingers[FINGERS]; // The note-on that each holds down, or zeros.
} Hands;

static uint8_t pick(Hands *hands, unsigned below)
{
    hands->seed = hands->seed * 6364136223846793005U + 1442695040888963407U;
    return (uint8_t)((hands->seed >> 33) % below);
}

static void move_finger(Hands *hands, MidiEvent *event)
{
    MidiEvent *finger = &hands->fingers[pick(hands, FINGERS)];
    if (!finger->status) {
        event->status |= MIDI_NOTE_ON;
        event->data1 = (uint8_t)(pick(hands, 8)   ? 54 + pick(hands, 14)
                                 : pick(hands, 2) ? pick(hands, 128)
                                                  : 127 * pick(hands, 2));
        event->data2 = event->data2 ? event->data2 : 1;
        *finger = *event;
        return;
    }
    const uint8_t type = pick(hands, 6) ? MIDI_NOTE_OFF : MIDI_KEY_PRESSURE;
    event->status = type | (finger->status & 0x0F);
    event->track = finger->track;
    event->data1 = finger->data1;
    finger->status = type == MIDI_NOTE_OFF ? 0 : finger->status;
}

static void move_control(Hands *hands, MidiEvent *event)
{
    static const uint8_t controllers[] = {0,  1,  33, 6,  38, 7,   64,  64,  64, 66,
                                          74, 74, 96, 98, 99, 100, 101, 121, 123};
    static const uint8_t others[] = {MIDI_BEND, MIDI_PRESSURE, MIDI_PROGRAM};
    static const uint8_t identity_request[] = {0x7E, 0x7F, 0x06, 0x01, 0xF7};
    const uint8_t choice = pick(hands, 12);
    if (choice == 0) {
        *event = (MidiEvent){event->time, identity_request, sizeof identity_request,
                             .status = MIDI_SYSEX};
    } else if (choice <= sizeof others) {
        event->status |= others[choice - 1];
        event->data1 = pick(hands, 128);
        event->data2 = midi_data_size(event->status) == 2 ? event->data2 : 0;
    } else {
        event->status |= MIDI_CONTROL;
        event->data1 = controllers[pick(hands, sizeof controllers)];
        event->data2 = pick(hands, 3) ? event->data2 : 0;
    }
}

void test_input_compose(uint64_t seed, MidiEvent *events, size_t count)
{
    static const uint8_t channels[] = {0, 0, 0, 0, 1, 2, 9, 15};
    Hands hands = {.seed = seed};
    int64_t time = pick(&hands, 2) ? 0 : -TUILE_TICKS / 2;
    for (size_t i = 0; i < count; i++) {
        events[i] = (MidiEvent){.time = time};
        events[i].track = pick(&hands, 6) == 0;
        events[i].status = channels[pick(&hands, sizeof channels)];
        events[i].data2 = pick(&hands, 128);
        (pick(&hands, 3) ? move_finger : move_control)(&hands, &events[i]);
        time += pick(&hands, 2) ? 0 : pick(&hands, 48) * (TUILE_TICKS / 96);
    }
}

static void advance_before(PluginRun *run, int64_t time)
{
    for (int64_t due; (due = plugin_run_deadline(run)) < time;) {
        plugin_run_advance(run, due);
    }
}

void test_input_play(PluginRun *run, const MidiEvent *events, size_t count, int64_t end)
{
    for (size_t i = 0; i < count; i++) {
        advance_before(run, events[i].time);
        plugin_run_knob(run, &events[i]);
        plugin_run_feed(run, &events[i]);
    }
    plugin_run_flush(run, end);
    advance_before(run, TUILE_NEVER);
}

static const Tile *no_file(void *context, const char *path, Place place)
{
    report_error(context, place, "an example may not read %s: use input", path);
    return NULL;
}

static bool no_onsets(void *context, const Tile *x, Place place, Ratio times[2])
{
    (void)x;
    (void)times;
    return report_error(context, place, "an example may not use head or tail");
}

// Nothing here can play a tile, so every rhythm is this one: a pickup, a chord, a note of no length
// and one that outlasts the loop.
static bool made_up_strokes(void *context, const Tile *x, Place place, size_t most,
                            Strokes *strokes)
{
    static const Stroke items[] = {{{-1, 8}, {0, 1}, 70},
                                   {{1, 4}, {1, 2}, 100},
                                   {{1, 4}, {1, 3}, 127},
                                   {{2, 3}, {2, 3}, 1},
                                   {{3, 4}, {9, 1}, 100}};
    (void)context, (void)x, (void)place, (void)most;
    *strokes = (Strokes){items, sizeof items / sizeof *items, false};
    return true;
}

const Tile *test_input_tile(Arena *arena, Registry *registry, const char *program,
                            PluginTempo *tempo, const Report *report)
{
    const Text *text = text_decode(arena, "example", (const uint8_t *)program, strlen(program));
    if (!text) {
        report_no_memory(report);
        return NULL;
    }
    const Syntax *syntax = lang_parse(arena, text, NULL, report);
    EvaluationStatus status = syntax ? EVALUATION_NEEDS_SECONDS : EVALUATION_FAILED;
    Evaluation evaluation = {0};
    for (int beats = 1; beats <= 2 && status == EVALUATION_NEEDS_SECONDS; beats++) {
        const World world = {.base = beats == 1 ? BASE_BEATS : BASE_SECONDS,
                             .beat = ratio(1, beats),
                             .bar = ratio(4, beats),
                             .second = ratio(2, beats),
                             .input_dur = RATIO_ENDLESS,
                             .context = (void *)report,
                             .file = no_file,
                             .onsets = no_onsets,
                             .strokes = made_up_strokes,
                             .plugins = registry};
        *tempo = (PluginTempo){TEST_INPUT_TEMPO.beat / beats, TEST_INPUT_TEMPO.bar / beats,
                               TEST_INPUT_TEMPO.second / beats};
        status = lang_evaluate(arena, syntax, &world, &evaluation, report);
    }
    return status == EVALUATION_DONE ? evaluation.tile : NULL;
}
