// An engine as a DAW plays it: in blocks with a transport, and forty at once on several threads.
#include "tests/core/engine/host.h"

#include "base/text.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { ENGINES = 40, THREADS = 4, BLOCKS = 400, SWAP_BLOCK = 250 };
#define BLOCK (10 * MS)

static const char *const texts[] = {
    "input.echo(1/4 beat) + tumbao.loop()",
    "input.arp().humanize(1/48 beat)",
    "input.every(1beat, x => x.reverse().delay(1beat)) + input",
    "input.scenes(program(0), x => x.canon(1/2 beat, 0, 7), program(1), x => x.wrap_keys(c3, c4))",
    "input + input.take(1beat).loop().transpose(12)",
};
enum { PROGRAMS = sizeof texts / sizeof *texts };

// It asserts nothing, since cmocka is for one thread.
typedef struct {
    TuileEngine *engine;
    uint64_t seed;
    int64_t position;
    uint64_t digest; // Of all that was sent.
    size_t ons;
    bool down[MIDI_CHANNELS][MIDI_KEYS];
    size_t faults;
    bool swapped;
} Track;

static void digest(void *context, const TuileMidi *midi)
{
    Track *track = context;
    track->digest = track->digest * 1000003 + (uint64_t)midi->time;
    for (size_t i = 0; i < midi->size; i++) {
        track->digest = track->digest * 257 + midi->bytes[i];
    }
    const int kind = midi->bytes[0] & 0xF0;
    track->ons += kind == MIDI_NOTE_ON;
    if (kind == MIDI_NOTE_ON || kind == MIDI_NOTE_OFF) {
        track->down[midi->bytes[0] & 0x0F][midi->bytes[1]] = kind == MIDI_NOTE_ON;
    }
}

static TuileEngine *new_engine(TuileProgram *program, TuileTaker send, void *context)
{
    return tuile_engine_new(program,
                            &(TuileEngineOptions){sizeof(TuileEngineOptions), context, .send = send,
                                                  .sync = TUILE_SYNC_TRANSPORT});
}

static void open_track(Track *track, TuileProgram *const *programs, size_t number)
{
    *track = (Track){new_engine(programs[number % PROGRAMS], digest, track), .seed = number};
    tuile_engine_prepare(track->engine, programs[(number + 1) % PROGRAMS], NULL);
}

static void process(TuileEngine *engine, int64_t index, int64_t position, const TuileMidi *midi)
{
    const TuileTransport transport = {
        sizeof transport, true, 120, true, position, .beat = (double)position / (500 * MS)};
    tuile_engine_process(engine,
                         &(TuileBlock){sizeof(TuileBlock), index * BLOCK, (index + 1) * BLOCK, midi,
                                       midi != NULL, &transport});
}

// Now and then there is a seek, a panic or a scene.
static void play_block(Track *track, int64_t index)
{
    const size_t before = real_time_faults();
    const int choice = random_below(&track->seed, 100);
    const uint8_t bytes[] = {choice % 2 ? MIDI_NOTE_ON : MIDI_NOTE_OFF,
                             (uint8_t)(60 + random_below(&track->seed, 5)), 100};
    if (choice < 2) {
        track->position = random_below(&track->seed, 8000) * MS;
    } else if (choice == 2) {
        tuile_engine_panic(track->engine);
    } else if (choice < 6) {
        tuile_engine_set_scene(track->engine, 0, (size_t)choice % 2);
    }
    track->swapped |= index == SWAP_BLOCK && tuile_engine_swap(track->engine);
    process(track->engine, index, track->position,
            &(TuileMidi){index * BLOCK + choice * MS / 10, 0, bytes, sizeof bytes});
    track->position += BLOCK;
    if (index == BLOCKS - 1) {
        tuile_engine_stop(track->engine, BLOCKS * BLOCK);
    }
    track->faults += real_time_faults() - before;
}

static int compile_all(void **state)
{
    static TuileProgram *programs[PROGRAMS];
    for (size_t i = 0; i < PROGRAMS; i++) {
        programs[i] = host_compile(texts[i], (HostOptions){0});
    }
    *state = programs;
    return 0;
}

static int free_all(void **state)
{
    for (size_t i = 0; i < PROGRAMS; i++) {
        tuile_program_free(((TuileProgram **)*state)[i]);
    }
    return 0;
}

static Track play_alone(TuileProgram *const *programs, size_t number)
{
    Track track;
    open_track(&track, programs, number);
    for (int64_t index = 0; index < BLOCKS; index++) {
        play_block(&track, index);
    }
    tuile_engine_free(track.engine);
    return track;
}

static void processing_panic_seek_and_swap_neither_allocate_nor_lock(void **state)
{
    for (size_t number = 0; number < PROGRAMS; number++) {
        const size_t before = real_time_faults();
        const Track track = play_alone(*state, number);
        assert_true(real_time_faults() > before); // So the count does work.
        assert_true(track.swapped && track.ons > 20);
        assert_int_equal(track.faults, 0);
        assert_memory_equal(track.down, (bool[sizeof track.down]){0}, sizeof track.down);
    }
}

static void list_ons(void *context, const TuileMidi *midi)
{
    if (midi->bytes[0] == MIDI_NOTE_ON) {
        append(context, 256, "%d:%d ", (int)(midi->time / MS), midi->bytes[1]);
    }
}

static void a_loop_of_the_host_needs_no_other_thread(void **state)
{
    (void)state;
    char ons[256] = "";
    TuileProgram *program = host_compile("notes(\"c4 d4 e4 f4\")", (HostOptions){0});
    TuileEngine *engine = new_engine(program, list_ons, ons);
    for (int64_t index = 0; index < 400; index++) {
        REAL_TIME(process(engine, index, 500 * MS + index % 100 * BLOCK, NULL));
    }
    assert_string_equal(ons, "0:62 500:64 1000:62 1500:64 2000:62 2500:64 3000:62 3500:64 ");
    tuile_engine_free(engine);
    tuile_program_free(program);
}

typedef struct {
    TuileProgram *const *programs;
    Track tracks[ENGINES];
    atomic_size_t next_thread;
    atomic_size_t opened;
    atomic_size_t finished;
} Song;

static void *play_tracks(void *context)
{
    Song *song = context;
    const size_t first = song->next_thread++;
    for (size_t number = first; number < ENGINES; number += THREADS) {
        open_track(&song->tracks[number], song->programs, number);
    }
    song->opened++;
    while (song->opened < THREADS + 1) {
        sched_yield();
    }
    for (int64_t index = 0; index < BLOCKS; index++) {
        for (size_t number = first; number < ENGINES; number += THREADS) {
            play_block(&song->tracks[number], index);
        }
    }
    song->finished++;
    return NULL;
}

static bool discard(void *context, const void *bytes, size_t size)
{
    (void)context;
    return bytes && size > 0;
}

// Eight engines share each program, and meanwhile the main thread collects and saves them.
static void forty_engines_play_as_each_does_alone(void **state)
{
    static Song song;
    pthread_t threads[THREADS];
    song.programs = *state;
    for (size_t i = 0; i < THREADS; i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, play_tracks, &song), 0);
    }
    while (song.opened < THREADS) {
        sched_yield();
    }
    song.opened++;
    bool saved = true;
    for (size_t turn = 0; turn < ENGINES || song.finished < THREADS; turn++) {
        TuileEngine *engine = song.tracks[turn % ENGINES].engine;
        tuile_engine_collect(engine);
        saved &= tuile_engine_save(engine, &(TuileOutput){sizeof(TuileOutput), .write = discard});
        sched_yield();
    }
    for (size_t i = 0; i < THREADS; i++) {
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    }
    assert_true(saved);
    for (size_t number = 0; number < ENGINES; number++) {
        const Track *track = &song.tracks[number];
        tuile_engine_free(track->engine);
        assert_true(track->ons > 20);
        assert_int_equal(track->faults, 0);
        assert_int_equal(track->digest, play_alone(*state, number).digest);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(processing_panic_seek_and_swap_neither_allocate_nor_lock),
        cmocka_unit_test(a_loop_of_the_host_needs_no_other_thread),
        cmocka_unit_test(forty_engines_play_as_each_does_alone),
    };
    return cmocka_run_group_tests(tests, compile_all, free_all);
}
