// Seeded performances give the same messages at the same times from the library, whatever the size
// of its blocks, from its released calls, from raw `tuile live`, and from `render --as-live`.
#include "api/tuile.h"
#include "base/system/disk.h"
#include "midi/file/reader.h"
#include "tests/api/timed_message.h"
#include "tests/support/test.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

// A tick of the files is a tenth of a millisecond.
enum { PPQ = 5000, TICK = 100000, MESSAGE_LIMIT = 1 << 14, MOVES = 160, SEEDS = 4 };
#define LENGTH "12s"
static const int64_t length = INT64_C(12000000000);

static const char *const programs[] = {
    "input",
    "input + input.delay(0.5ms)",
    "input + input.delay(1.5ms).transpose(1)",
    "input.echo(1/4 beat)",
    "input.canon(1beat, 0, 7).wrap_keys(c4, c5)",
    "input.every(1beat, x => x.reverse().delay(1beat))",
    "input + input.take(1bar).loop().delay(1bar).to(channel: 3)",
    "input.arp().velocity(90)",
    "input.quantize().delay(1beat)",
    "input.scenes(program(0), x => x.echo(130ms), program(1), x => x.transpose(cc(20, 0, 12)))",
    "input + input.when(pedal(67), x => x.take(1beat).loop(), until: program(1), on: 1beat)",
    "input + input.looper(pedal(67), undo: program(0), stop: program(1)).to(channel: 3)",
    "input + input.transpose(7).looper(pedal(67), stop: program(1), on: 1beat).velocity(90)",
};

typedef struct {
    TimedMessage items[MESSAGE_LIMIT];
    size_t count;
} Messages;

static void add(Messages *messages, TimedMessage message)
{
    assert_in_range(messages->count, 0, MESSAGE_LIMIT - 1);
    messages->items[messages->count++] = message;
}

// Chords, near misses and pauses on a few keys, under pedals, a bend, a knob and program changes.
static void improvise(Messages *played, uint64_t seed)
{
    static const int gaps[] = {1, 12, 400, 2500};
    static const uint8_t controllers[] = {CC_SUSTAIN, CC_SOFT, 20};
    bool down[2][6] = {0};
    int64_t time = TICK;
    played->count = 0;
    for (int i = 0; i < MOVES; i++) {
        time += (int64_t)random_below(&seed, gaps[random_below(&seed, 4)]) * TICK;
        const uint8_t channel = random_below(&seed, 4) == 0;
        const uint8_t value = (uint8_t)(1 + random_below(&seed, 127));
        const int kind = random_below(&seed, 10);
        MidiEvent event = {.status = MIDI_BEND | channel, .data2 = value};
        if (kind < 6) {
            down[channel][kind] ^= true;
            event.status = (down[channel][kind] ? MIDI_NOTE_ON : MIDI_NOTE_OFF) | channel;
            event.data1 = (uint8_t)(60 + kind);
        } else if (kind < 8) {
            event.status = MIDI_CONTROL | channel;
            event.data1 = controllers[random_below(&seed, 3)];
        } else if (kind == 8) {
            event.status = MIDI_PROGRAM | channel;
            event.data1 = value % 2;
        }
        add(played, timed_message(&event, time));
    }
}

static void take(void *context, const TuileMidi *midi)
{
    TimedMessage message = {midi->time, (uint32_t)midi->size, {0}};
    assert_in_range(midi->size, 1, 3);
    memcpy(message.bytes, midi->bytes, midi->size);
    add(context, message);
}

static void refuse(void *context, const TuileNotice *notice)
{
    (void)context;
    if (notice->severity == TUILE_ERROR) {
        fail_msg("%s", notice->text);
    }
}

static Tuile *compile(const char *text)
{
    Tuile *tuile = tuile_new(refuse, NULL);
    assert_true(tuile_set(tuile, "live", "true") && tuile_set(tuile, "length", LENGTH) &&
                tuile_compile(tuile, NULL, text, strlen(text)));
    return tuile;
}

static TuileMidi midi_of(const TimedMessage *message)
{
    return (TuileMidi){message->time, 0, message->bytes, message->size};
}

// With a `seed`, each block has a random size up to `size`.
static void play_blocks(const char *text, const Messages *played, int64_t size, uint64_t *seed,
                        Messages *sent)
{
    Tuile *tuile = compile(text);
    TuileProgram *program = tuile_program(tuile);
    TuileEngine *engine =
        tuile_engine_new(program, &(TuileEngineOptions){sizeof(TuileEngineOptions), sent, refuse,
                                                        take, .ends_at_length = true});
    TuileMidi events[MOVES];
    TuileBlock block = {sizeof block, .events = events};
    size_t next = 0;
    sent->count = 0;
    do {
        block.start = block.end;
        block.end += seed ? random_below(seed, 3) * (int64_t)random_below(seed, (int)size) : size;
        for (block.event_count = 0; next < played->count && played->items[next].time < block.end;) {
            events[block.event_count++] = midi_of(&played->items[next++]);
        }
    } while (tuile_engine_process(engine, &block) != TUILE_FINISHED);
    tuile_engine_free(engine);
    tuile_program_free(program);
    tuile_free(tuile);
}

static void play_released_calls(const char *text, const Messages *played, Messages *sent)
{
    Tuile *tuile = compile(text);
    sent->count = 0;
    assert_true(tuile_start(tuile, take, sent));
    for (size_t i = 0; i < played->count; i++) {
        const TuileMidi midi = midi_of(&played->items[i]);
        assert_true(tuile_feed(tuile, &midi));
    }
    tuile_stop(tuile, length - 1);
    tuile_free(tuile);
}

// It reads the file `in`, and writes `out` and `sent`. Returns the first of those.
static Bytes run(Arena *arena, const char *const *words)
{
    const int flags = O_WRONLY | O_CREAT | O_TRUNC;
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "in", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "out", flags, 0600);
    posix_spawn_file_actions_addopen(&files, SENT_DESCRIPTOR, "sent", flags, 0600);
    pid_t child = 0;
    int status = -1;
    assert_int_equal(posix_spawn(&child, words[0], &files, NULL, (char *const *)words, environ), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    posix_spawn_file_actions_destroy(&files);
    Bytes out;
    assert_true(disk_read(arena, "out", SMF_SIZE_LIMIT, &out, &(Report){refuse, NULL}));
    return out;
}

static void write_input(const void *bytes, size_t size)
{
    FILE *file = fopen("in", "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static void play_raw(const char *text, const Messages *played, Messages *sent)
{
    Arena arena = {0};
    write_input(played->items, played->count * sizeof *played->items);
    const Bytes out = run(&arena, (const char *[]){SIMULATED_TUILE, "live", "--backend", "raw",
                                                   "-e", text, "--length", LENGTH, NULL});
    Bytes log;
    assert_true(disk_read(&arena, "sent", sizeof sent->items, &log, &(Report){refuse, NULL}));
    memcpy(sent->items, log.bytes, log.size);
    sent->count = log.size / sizeof *sent->items;
    size_t at = 0;
    for (size_t i = 0; i < sent->count; at += sent->items[i++].size) {
        assert_in_range(at + sent->items[i].size, 0, out.size);
        assert_memory_equal(out.bytes + at, sent->items[i].bytes, sent->items[i].size);
    }
    assert_int_equal(at, out.size);
    arena_free(&arena);
}

static void write_recording(const Messages *played)
{
    enum { HEAD = 22 };
    uint8_t file[HEAD + 6 * (MOVES + 1)] = "MThd\0\0\0\6\0\0\0\1..MTrk";
    size_t size = HEAD;
    int64_t time = 0;
    for (size_t i = 0; i <= played->count; i++) {
        const TimedMessage message =
            i < played->count ? played->items[i]
                              : (TimedMessage){2 * length, 3, {MIDI_META, META_END_OF_TRACK}};
        const int64_t delta = (message.time - time) / TICK;
        for (int shift = 14; shift >= 0; shift -= 7) {
            file[size++] = (uint8_t)((delta >> shift & 0x7F) | (shift ? 0x80 : 0));
        }
        memcpy(file + size, message.bytes, message.size);
        size += message.size;
        time = message.time;
    }
    file[12] = PPQ >> 8;
    file[13] = PPQ & 0xFF;
    file[HEAD - 2] = (uint8_t)((size - HEAD) >> 8);
    file[HEAD - 1] = (uint8_t)(size - HEAD);
    write_input(file, size);
}

static void play_as_live(const char *text, const Messages *played, Messages *sent)
{
    Arena arena = {0};
    write_recording(played);
    const Bytes out = run(&arena, (const char *[]){TUILE, "render", "--as-live", "-e", text, "-i",
                                                   "in", "-o", "-", "--length", LENGTH, NULL});
    Smf *file = smf_load(out.bytes, out.size, &(Report){refuse, NULL});
    SmfMerge *merge = smf_merge_new(file);
    sent->count = 0;
    for (MidiEvent event; smf_merge_read(merge, &event, 1) == 1;) {
        if (event.status != MIDI_META) {
            add(sent, timed_message(&event, event.time * TICK));
        }
    }
    smf_merge_free(merge);
    smf_free(file);
    arena_free(&arena);
}

static int by_bytes(const void *a, const void *b)
{
    return memcmp(((const TimedMessage *)a)->bytes, ((const TimedMessage *)b)->bytes, 3);
}

// The releases at the very end may come in any order, and only a port has its bends centred there.
static void sort_the_end(Messages *messages)
{
    size_t first = messages->count;
    while (first > 0 && messages->items[first - 1].time > length - TICK) {
        first--;
    }
    qsort(messages->items + first, messages->count - first, sizeof(TimedMessage), by_bytes);
    while (messages->count > first && messages->items[messages->count - 1].bytes[0] >= MIDI_BEND) {
        messages->count--;
    }
}

// `slack` is in nanoseconds: an end comes just before its time, and a file rounds to its ticks.
static void require_same(const char *what, const char *text, const Messages *expected,
                         const Messages *got, int64_t slack)
{
    for (size_t i = 0; i < expected->count && i < got->count; i++) {
        const TimedMessage *a = &expected->items[i];
        const TimedMessage *b = &got->items[i];
        if (llabs(a->time - b->time) > slack || memcmp(a->bytes, b->bytes, sizeof a->bytes) != 0) {
            fail_msg("%s of %s: message %zu is %02X%02X%02X at %lld, not %02X%02X%02X at %lld",
                     what, text, i, b->bytes[0], b->bytes[1], b->bytes[2], (long long)b->time,
                     a->bytes[0], a->bytes[1], a->bytes[2], (long long)a->time);
        }
    }
    if (got->count != expected->count) {
        fail_msg("%s of %s: %zu messages, not %zu", what, text, got->count, expected->count);
    }
}

static void every_host_gives_the_same_messages(void **state)
{
    (void)state;
    // 64 frames at 48 kHz, a size on whose edges many events fall, and all at once.
    static const int64_t sizes[] = {1333333, 1000000, 125000000, INT64_C(20000000000)};
    static Messages played;
    static Messages expected;
    static Messages got;
    const char *times = getenv("TUILE_CASES");
    const size_t count = sizeof programs / sizeof *programs;
    for (uint64_t seed = 0; seed < count * SEEDS * (times ? strtoul(times, NULL, 10) : 1); seed++) {
        const char *text = programs[seed % count];
        improvise(&played, seed);
        play_blocks(text, &played, 20000000, &(uint64_t){seed}, &expected);
        assert_true(expected.count > MOVES / 2);
        for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
            play_blocks(text, &played, sizes[i], NULL, &got);
            require_same("other blocks", text, &expected, &got, 0);
        }
        play_raw(text, &played, &got);
        require_same("tuile live", text, &expected, &got, 0);
        play_released_calls(text, &played, &got);
        require_same("tuile_feed()", text, &expected, &got, 10);
        play_as_live(text, &played, &got);
        sort_the_end(&expected);
        sort_the_end(&got);
        require_same("--as-live", text, &expected, &got, TICK / 2);
    }
}

int main(void)
{
    char folder[] = "one_engine.XXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0) {
        return 1;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_host_gives_the_same_messages)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink("in");
    unlink("out");
    unlink("sent");
    return failures + (chdir("..") != 0 || rmdir(folder) != 0);
}
