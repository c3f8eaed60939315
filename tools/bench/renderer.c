// renderer SONG: the renderer alone, fed from memory as from a port. Prints lines NAME VALUE.
// TUILE_PLUGIN_PATH must lead to the transform `passes` of the tests.
#include "api/state.h"
#include "base/system/disk.h"
#include "midi/file/reader.h"
#include "midi/text/load.h"
#include "tools/bench/stopwatch.h"
#include "tools/cli/cli.h"

#include <string.h>
#include <sys/mman.h>

enum {
    ROUNDS = 9,
    ENTRANT_LIMIT = 5,
    IDLE_COMMANDS = 9996,
    VOICES = 64,
    PENDING = 100000,
    NOTES = 200000,
    TEXT_SIZE = 1 << 20
};

typedef struct {
    Tuile *tuile;
    Renderer *renderer;
    size_t sent;
} Rig;

typedef struct {
    MidiEvent *events;
    size_t count;
} Song;

typedef struct {
    const char *name;
    const char *program;
} Entrant;

static void need(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "renderer: %s\n", what);
        exit(EXIT_BAD_INPUT);
    }
}

static bool count_events(void *context, const MidiEvent *events, size_t count)
{
    (void)events;
    ((Rig *)context)->sent += count;
    return true;
}

static void rig_start(Rig *rig, const char *program)
{
    *rig = (Rig){.tuile = tuile_new(terminal.say, NULL)};
    need(rig->tuile && tuile_set(rig->tuile, "live", "true") &&
             tuile_compile(rig->tuile, "-e", program, strlen(program)),
         "no program");
    RenderOptions options = program_render_options(rig->tuile->program);
    options.sink = (Sink){count_events, rig};
    rig->renderer = renderer_new(&rig->tuile->program->compiled, &options, &terminal);
    need(rig->renderer, "no renderer");
    renderer_start(rig->renderer, 0, false);
}

static void rig_free(Rig *rig)
{
    renderer_free(rig->renderer);
    tuile_free(rig->tuile);
}

static Song read_messages(Arena *arena, const char *path)
{
    Bytes content;
    need(disk_read(arena, path, SMF_SIZE_LIMIT, &content, &terminal), "no song");
    Smf *file = load_midi_or_text(arena, path, content, NOWHERE, &terminal);
    SmfMerge *merge = file ? smf_merge_new(file) : NULL;
    Song song = {merge ? ARENA_NEW(arena, MidiEvent, file->event_count) : NULL, 0};
    need(song.events, "no song");
    for (MidiEvent event; smf_merge_read(merge, &event, 1) == 1;) {
        event.time *= FINE_TICKS / file->division;
        event.track = event.bus = 0;
        song.events[song.count] = event;
        song.count += midi_has_channel(event.status);
    }
    smf_merge_free(merge);
    smf_free(file);
    return song;
}

// Nanoseconds for each event fed.
static double play(const char *program, Song song, size_t *sent)
{
    Rig rig;
    rig_start(&rig, program);
    const double start = nanoseconds();
    for (size_t i = 0; i < song.count; i++) {
        renderer_push(rig.renderer, &song.events[i]);
    }
    renderer_advance(rig.renderer, song.events[song.count - 1].time);
    const double time = nanoseconds() - start;
    *sent = rig.sent;
    rig_free(&rig);
    return time / (double)song.count;
}

// Behind a transform, a stray off or a repeated setting may be left out.
static bool is_near(size_t a, size_t b)
{
    return (a > b ? a - b : b - a) <= b / 100;
}

// Programs take turns, and must send about as many events as each other.
static void compare(const Entrant *entrants, size_t count, Song song)
{
    double times[ENTRANT_LIMIT][ROUNDS];
    size_t sent[ENTRANT_LIMIT] = {0};
    for (size_t i = 0; i < count * ROUNDS; i++) {
        times[i % count][i / count] = play(entrants[i % count].program, song, &sent[i % count]);
    }
    for (size_t i = 0; i < count; i++) {
        need(is_near(sent[i], sent[0]) && sent[i] >= song.count - song.count / 100,
             "the outputs differ");
        printf("%s %.1f\n", entrants[i].name, quantile(times[i], ROUNDS, 0.5));
    }
}

// `first`, and `term` so many times with its number from 1 in place of each #.
static const char *sum_of(Arena *arena, const char *first, const char *term, int count)
{
    char *text = arena_array(arena, TEXT_SIZE, 1);
    need(text, "no memory");
    size_t size = (size_t)snprintf(text, TEXT_SIZE, "%s", first);
    for (int i = 1; i <= count; i++) {
        for (const char *letter = term; *letter; letter++) {
            size += (size_t)snprintf(text + size, TEXT_SIZE - size, *letter == '#' ? "%d" : "%c",
                                     *letter == '#' ? i : *letter);
        }
    }
    return text;
}

// One more voice plays everything a day later, so all that has been played is pending.
static double *time_notes(Arena *arena)
{
    Rig rig;
    double *times = ARENA_NEW(arena, double, NOTES);
    need(times, "no memory");
    rig_start(&rig, sum_of(arena, "input.delay(86400s)", " + input.transpose(#)", VOICES));
    // As tuile live does, where it may: else the rare case is the first touch of a page.
    mlockall(MCL_CURRENT);
    for (int i = 0; i < PENDING + NOTES; i++) {
        const MidiEvent event = {.time = (int64_t)(i + 1) * (FINE_TICKS / 100),
                                 .status = i % 2 ? MIDI_NOTE_OFF : MIDI_NOTE_ON,
                                 .data1 = (uint8_t)(i / 2 % 48),
                                 .data2 = 100};
        const double start = nanoseconds();
        renderer_push(rig.renderer, &event);
        renderer_advance(rig.renderer, event.time);
        times[i < PENDING ? 0 : i - PENDING] = (nanoseconds() - start) / 1000;
    }
    need(rig.sent == (size_t)VOICES * (PENDING + NOTES), "notes were lost");
    rig_free(&rig);
    return times;
}

static void time_one_note(Arena *arena)
{
    // A note makes the same work in both runs, and is seldom interrupted in both.
    double *times = time_notes(arena);
    double *lesser = time_notes(arena);
    for (int i = 0; i < NOTES; i++) {
        lesser[i] = times[i] < lesser[i] ? times[i] : lesser[i];
    }
    printf("note_own %.2f\n", quantile(lesser, NOTES, 0.999));
    const double median = quantile(times, NOTES, 0.5);
    printf("note_median %.2f\nnote_rare %.2f\n", median, quantile(times, NOTES, 0.999));
    // What the machine's own interruptions do to a wait of that length.
    for (int i = 0; i < NOTES; i++) {
        const double start = nanoseconds();
        do {
            times[i] = (nanoseconds() - start) / 1000;
        } while (times[i] < median);
    }
    printf("idle_rare %.2f\n", quantile(times, NOTES, 0.999));
}

int main(int argc, char **argv)
{
    static const char four[] = "input + input.to(\"a\") + input.to(\"b\") + input.to(\"c\")";
    Arena arena = {0};
    need(argc == 2, "give a song");
    const Song song = read_messages(&arena, argv[1]);
    const char *idle =
        sum_of(&arena, four, " + input.take(1beat).delay((1000000 + #) * 1bar)", IDLE_COMMANDS);
    static const Entrant transforms[ENTRANT_LIMIT] = {
        {"transpose", "input.transpose(2)"},
        {"map", "input.velocity(40, 100).transpose(2)"},
        {"four_maps", "input.velocity(40, 100).invert().add_velocity(5).invert().transpose(2)"},
        {"plugin", "input.passes().transpose(2)"},
        {"four_plugins", "input.passes().passes().passes().passes().transpose(2)"},
    };
    compare(transforms, ENTRANT_LIMIT, song);
    // Each rule keeps all that it is given, but is asked as any other would be.
    static const Entrant rules[ENTRANT_LIMIT] = {
        {"no_rule", "input.transpose(2)"},
        {"where", "input.where(e => e.key >= 1 and e.velocity > 0).transpose(2)"},
        {"where_either", "input.where(e => e.key < c4 or e.velocity > 0).transpose(2)"},
        {"on", "input.on(control(11), e => control(74, 127 - e.value)).transpose(2)"},
        {"on_knob",
         "input.on(control(11), e => control(74, e.value + count(pedal(20)))).transpose(2)"},
    };
    compare(rules, ENTRANT_LIMIT, song);
    compare((Entrant[]){{"four", four}, {"ten_thousand", idle}}, 2, song);
    time_one_note(&arena);
    arena_free(&arena);
    return EXIT_DONE;
}
