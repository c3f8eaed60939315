// Compile, then render. The input is a program, a NUL, two bytes of set-up and a performance.
//
// Each four bytes of a performance are a wait, a gesture and two values. It is made into a file
// and rendered, or played into a live renderer, where some gestures are the live calls.
// Either way time must not go back, and in the end no note or pedal may be down.
#include "core/program/loading.h"
#include "midi/file/reader.h"
#include "midi/text/join.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <string.h>

enum { PPQ = 48, STEP_SIZE = 4, TRACKS = 2, PORTS_HEARD = 4, EVENTS_HEARD = 200000 };
enum { PLAYS_LIVE = 1, AS_LIVE = 2, HAS_LENGTH = 4, TINY_LIMITS = 8, SKIPS = 16, ODD_PPQ = 32 };
enum { LOSE_INPUT = 26, PANIC, HUSH, WIND_DOWN, SET_TEMPO, END_INPUT, GESTURES };

// An instrument on each of the first outputs.
typedef struct {
    int64_t time;
    size_t heard;
    uint32_t notes[PORTS_HEARD][MIDI_CHANNELS][MIDI_KEYS];
    bool pedals[PORTS_HEARD][MIDI_CHANNELS][CC_HOLD - CC_SUSTAIN + 1];
} Listener;

static void hear_message(Listener *self, const MidiEvent *event)
{
    const uint8_t channel = event->status & 0x0F;
    uint32_t *notes = self->notes[event->port][channel];
    bool *pedals = self->pedals[event->port][channel];
    const bool is_control = (event->status & 0xF0) == MIDI_CONTROL;
    REQUIRE(event->data1 < 0x80 && event->data2 < 0x80);
    if (midi_is_note_on(event)) {
        notes[event->data1]++;
    } else if (midi_is_note_off(event)) {
        notes[event->data1] -= notes[event->data1] > 0;
    } else if (is_control && midi_is_pedal(event->data1)) {
        pedals[event->data1 - CC_SUSTAIN] = event->data2 > 0;
    } else if (is_control && event->data1 == CC_RESET) {
        memset(pedals, 0, sizeof self->pedals[0][0]);
    } else if (is_control && midi_ends_notes(event->data1)) {
        memset(notes, 0, sizeof self->notes[0][0]);
    }
}

static bool hear(void *context, const MidiEvent *events, size_t count)
{
    Listener *self = context;
    for (const MidiEvent *event = events; event < events + count; event++) {
        if (fuzz_talks()) {
            fprintf(stderr, "out %lld: port %d, track %d, %02X %d %d\n", (long long)event->time,
                    event->port, event->track, event->status, event->data1, event->data2);
        }
        REQUIRE(event->time >= self->time);
        self->time = event->time;
        if (midi_has_channel(event->status) && event->port < PORTS_HEARD) {
            hear_message(self, event);
        } else if (event->status == MIDI_SYSEX && event->port < PORTS_HEARD &&
                   midi_reset_standard(event)) {
            memset(self->pedals[event->port], 0, sizeof self->pedals[0]);
        }
    }
    self->heard += count;
    return self->heard < EVENTS_HEARD;
}

static void require_silence(const Listener *self)
{
    static const Listener silent;
    if (self->heard < EVENTS_HEARD) {
        REQUIRE(memcmp(self->notes, silent.notes, sizeof silent.notes) == 0);
        REQUIRE(memcmp(self->pedals, silent.pedals, sizeof silent.pedals) == 0);
    }
}

static int64_t wait_of(const uint8_t *step)
{
    return step[0] < 128 ? step[0] % 4 * PPQ / 4 : step[0] - 128;
}

// Few keys and controllers, so that they meet. `bytes` is lent to the event.
static MidiEvent event_of(const uint8_t *step, uint8_t bytes[4])
{
    static const uint8_t statuses[GESTURES] = {0x90, 0x90, 0x90, 0x90, 0x90, 0x90, 0x90, 0x90, 0x80,
                                               0x80, 0x80, 0x80, 0x80, 0x80, 0xB0, 0xB0, 0xB0, 0xB0,
                                               0xB0, 0xA0, 0xC0, 0xC0, 0xD0, 0xE0, 0xF0, 0xF8};
    static const uint8_t controls[] = {64, 64, 64, 66, 67,  69,  1,   74,  6,  38,
                                       0,  32, 98, 99, 100, 101, 120, 121, 123};
    static const uint8_t channels[] = {0, 0, 1, 9};
    MidiEvent event = {.status = statuses[step[1] % GESTURES], .track = step[1] >> 7};
    const uint8_t value = step[2] & 0x7F;
    if (event.status == 0) {
        const uint32_t tempo = 1 + ((uint32_t)step[2] << 16 | step[3]);
        return midi_conductor_event(TYPE_TEMPO, tempo, bytes);
    }
    if (event.status == MIDI_SYSEX) {
        event.bytes = memcpy(bytes, (uint8_t[]){0x7E, value, step[3] & 0x7F, MIDI_ESCAPE}, 4);
        event.size = 4;
    } else if (midi_has_channel(event.status)) {
        event.data1 = step[2] >= 128                 ? value
                      : event.status == MIDI_CONTROL ? controls[value % sizeof controls]
                      : event.status < MIDI_CONTROL  ? 60 + value % 5
                                                     : value % 3;
        event.data2 = midi_data_size(event.status) == 2 ? step[3] & 0x7F : 0;
        event.status |= channels[step[1] >> 5 & 3];
    }
    return event;
}

static RenderLimits limits_of(const uint8_t setup[2])
{
    RenderLimits limits = fuzz_limits;
    if (setup[0] & TINY_LIMITS) {
        limits.voices >>= setup[1] & 1 ? 6 : 0;
        limits.notes >>= setup[1] & 2 ? 6 : 0;
        limits.history >>= setup[1] & 4 ? 10 : 0;
        limits.pending >>= setup[1] & 8 ? 8 : 0;
        limits.passes >>= setup[1] & 16 ? 9 : 0;
    }
    return limits;
}

// ---- Into a file ----

static Smf *file_of(Arena *arena, Bytes steps)
{
    SmfWriter *writer = smf_writer_new(TRACKS);
    int64_t tick = 0;
    for (size_t at = 0; at + STEP_SIZE <= steps.size; at += STEP_SIZE) {
        uint8_t bytes[4];
        const MidiEvent event = event_of(steps.bytes + at, bytes);
        tick += wait_of(steps.bytes + at);
        smf_write(writer, event.track, tick, &event);
    }
    Bytes file;
    REQUIRE(join_written(arena, writer, 1, PPQ, &file, &fuzz_report));
    Smf *smf = smf_load(file.bytes, file.size, &fuzz_report);
    smf_writer_free(writer);
    REQUIRE(smf);
    return smf;
}

// A note ends in its own track. A pedal may be lifted in any, so there the order is the file's.
static void require_silent_file(const Smf *smf, bool one_output, Listener *listener)
{
    MidiEvent event;
    for (size_t track = 0; track < smf->track_count; track++) {
        listener->time = 0;
        for (SmfReader reader = smf_reader(smf, track); smf_read(&reader, &event);) {
            hear(listener, &event, 1);
        }
        memset(listener->pedals, 0, sizeof listener->pedals);
        require_silence(listener);
    }
    SmfMerge *merge = smf_merge_new(smf);
    for (listener->time = 0; one_output && smf_merge_read(merge, &event, 1);) {
        hear(listener, &event, 1);
    }
    smf_merge_free(merge);
    require_silence(listener);
}

static void render(Arena *arena, const Text *text, const uint8_t setup[2], Bytes steps,
                   Listener *listener)
{
    const ProgramInput input = {DEFAULT_INPUT, .file = file_of(arena, steps)};
    const ProgramOptions options = {&input,
                                    1,
                                    .live = setup[0] & AS_LIVE,
                                    .ppq = setup[0] & ODD_PPQ ? 7 : 0,
                                    .plugins = fuzz_plugins(),
                                    .work = fuzz_limits.work};
    const Duration length = {ratio(1 + setup[1] / 8, 3),
                             setup[0] & SKIPS ? UNIT_SECONDS : UNIT_BARS};
    const FileOptions file = {setup[0] & HAS_LENGTH ? &length : NULL, .limits = limits_of(setup)};
    Program *program = program_load(text, &options, &fuzz_report);
    Rendering rendering = {0};
    if (program && render_file(program, &file, &rendering, &fuzz_report)) {
        Smf *output = rendering_load(&rendering, &fuzz_report);
        REQUIRE(output && output->repair_count == 0);
        require_silent_file(output, program->compiled.list.output_count == 1, listener);
        smf_free(output);
    }
    rendering_free(&rendering);
    program_free(program);
    smf_free((Smf *)input.file);
}

// ---- Live ----

static void make_gesture(Renderer *renderer, const Program *program, const uint8_t *step,
                         int64_t now, bool *winds_down)
{
    const size_t input = program->input_count ? (step[1] >> 7) % program->input_count : 0;
    const int gesture = step[1] % GESTURES;
    uint8_t bytes[4];
    MidiEvent event = event_of(step, bytes);
    if (fuzz_talks()) {
        fprintf(stderr, "in %lld: gesture %d, %02X %d %d\n", (long long)now, gesture, event.status,
                event.data1, event.data2);
    }
    if (gesture == PANIC) {
        renderer_panic(renderer, now);
    } else if (gesture == HUSH) {
        renderer_hush(renderer, now);
    } else if (gesture == WIND_DOWN && !*winds_down) {
        *winds_down = true;
        renderer_wind_down(renderer, now);
    } else if (gesture == SET_TEMPO) {
        renderer_set_tempo(renderer,
                           tempo_changed(program_render_options(program).tempo,
                                         program->base == BASE_BEATS, 0.05 + step[2] / 64.0));
    } else if (program->input_count == 0) {
        return;
    } else if (gesture == LOSE_INPUT) {
        renderer_lose_input(renderer, input, now);
    } else if (gesture == END_INPUT) {
        renderer_end_input(renderer, input, now);
    } else if (gesture < LOSE_INPUT) {
        event.time = now;
        event.track = 0;
        event.port = (uint8_t)input;
        renderer_push(renderer, &event);
    }
}

static void perform(Renderer *renderer, const Program *program, int64_t now, Bytes steps)
{
    bool winds_down = false;
    for (size_t at = 0; at + STEP_SIZE <= steps.size; at += STEP_SIZE) {
        const int64_t wait = wait_of(steps.bytes + at) * (FINE_TICKS / PPQ);
        if (wait > 0 && steps.bytes[at + 3] & 0x80) {
            renderer_advance(renderer, now + wait / 2);
            REQUIRE(renderer_deadline(renderer) > now + wait / 2 || renderer_refused(renderer));
        }
        now += wait;
        make_gesture(renderer, program, steps.bytes + at, now, &winds_down);
    }
    now += 8 * (int64_t)FINE_TICKS;
    renderer_advance(renderer, now);
    if (!renderer_finished(renderer)) {
        renderer_stop(renderer, now + 1);
    }
    REQUIRE(renderer_finished(renderer));
}

static void play_live(const Text *text, const uint8_t setup[2], Bytes steps, Listener *listener)
{
    const ProgramOptions options = {
        .live = true, .makes_ports = true, .plugins = fuzz_plugins(), .work = fuzz_limits.work};
    Program *program = program_load(text, &options, &fuzz_report);
    if (!program) {
        return;
    }
    RenderOptions render = program_render_options(program);
    render.limits = limits_of(setup);
    render.limits.passes_renew = setup[0] & TINY_LIMITS;
    Work work = {.limit = fuzz_limits.work};
    render.work = &work;
    render.one_bus = true;
    render.merge_window = setup[0] & ODD_PPQ ? FINE_TICKS / 500 : 0;
    render.sink = (Sink){hear, listener};
    Renderer *renderer = renderer_new(&program->compiled, &render, &fuzz_report);
    if (renderer) {
        const int64_t now = setup[0] & HAS_LENGTH ? setup[1] * (int64_t)(FINE_TICKS / 32) : 0;
        renderer_start(renderer, now, setup[0] & SKIPS);
        perform(renderer, program, now, steps);
        if (!work_is_spent(&work)) {
            require_silence(listener);
        }
    }
    renderer_free(renderer);
    program_free(program);
}

void fuzz_engine(Bytes input)
{
    const uint8_t *end = input.size > 2 ? memchr(input.bytes, 0, input.size - 2) : NULL;
    if (!end) {
        return;
    }
    Arena arena = {0};
    const size_t size = (size_t)(end - input.bytes);
    const Text *text = text_decode(&arena, "program", input.bytes, size);
    const Bytes steps = {end + 3, input.size - size - 3};
    Listener *listener = ARENA_NEW(&arena, Listener, 1);
    if (end[1] & PLAYS_LIVE) {
        play_live(text, end + 1, steps, listener);
    } else {
        render(&arena, text, end + 1, steps, listener);
    }
    arena_free(&arena);
}
