// bench_accompanist SEEDS FILE PART [FILE PART]...: how far an imported accompaniment is from a
// simulated soloist. docs/figures.md gives the model. No clock is read, so every run is the same.
#include "midi/file/reader.h"
#include "score/import/import.h"
#include "score/performance.h"
#include "tools/cli/cli.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TURN 6.283185307179586
#define WRONG 0.03
#define MISSING 0.03
#define EXTRA 0.02
#define PAUSES 0.02

// In milliseconds.
enum { TOGETHER = 35, INTERLUDE = 2000, JITTER = 15, CLOSE = 50 };

// In onsets.
enum { SHORTEST_PASSAGE = 12, LONGEST_PASSAGE = 60, SOON = 6 };

typedef enum { WITH_NOTE, WITH_MISSING, BETWEEN, ALL, UNFOLLOWED, KINDS } Kind;

typedef struct {
    double *items;
    size_t count;
} Numbers;

// An onset of the soloist's, as it was meant and as it was played. Times are in milliseconds.
typedef struct {
    double time;
    double pause; // Just before it.
    bool missing;
    bool joined; // The accompaniment was there too, just after it.
} Played;

typedef struct {
    Arena arena;
    const Net *net;
    const Solo *solo;
    Numbers dates; // Of the accompaniment's notes, in milliseconds.
    double *times; // When each was reached.
    size_t reached;
    size_t leapt;
    size_t returns; // Times that the accompaniment went back.
    Played *played;
    Performance *performance;
    double now;
    uint64_t seed;
} Trial;

static void add(Arena *arena, Numbers *numbers, double value)
{
    if (!(numbers->items = arena_grow(arena, numbers->items, numbers->count, sizeof value))) {
        exit(1);
    }
    numbers->items[numbers->count++] = value;
}

static double uniform(Trial *trial, double low, double high)
{
    trial->seed = trial->seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(trial->seed >> 11) / 0x1p53;
}

static double normal(Trial *trial)
{
    const double radius = sqrt(-2 * log(1 - uniform(trial, 0, 1)));
    return radius * cos(uniform(trial, 0, TURN));
}

static void ignore(void *context, const Notice *notice)
{
    (void)context, (void)notice;
}

static void enter(void *context, const Stint *stint)
{
    Trial *trial = context;
    trial->returns += stint->rate == RETURNING;
    for (; trial->reached < trial->dates.count; trial->reached++) {
        const int64_t date = (int64_t)trial->dates.items[trial->reached] * MILLISECOND +
                             performance_shift(trial->performance);
        if (date > stint->dates[1]) {
            return;
        }
        trial->times[trial->reached] = (double)stint_time(stint, date) / MILLISECOND;
        trial->leapt += stint_is_leap(stint) && date < stint->dates[1];
    }
}

static void send(Trial *trial, double time, int key, bool down)
{
    const MidiEvent event = {.status = MIDI_NOTE_ON, .data1 = (uint8_t)(key & 0x7F), .data2 = down};
    trial->now = fmax(trial->now, time);
    performance_follow(trial->performance, &event, (int64_t)(trial->now * MILLISECOND));
}

static int slip(Trial *trial, int key)
{
    static const int steps[] = {-2, -1, 1, 2};
    return key + steps[(int)uniform(trial, 0, 4)];
}

// Returns the last key struck, or NONE.
static int strike(Trial *trial, const Onset *onset, Played *played)
{
    int last = NONE;
    double time = played->time;
    played->missing = uniform(trial, 0, 1) < MISSING;
    for (int key = 0; !played->missing && key < MIDI_KEYS; key++) {
        if (key_set_has(&onset->keys, key)) {
            last = uniform(trial, 0, 1) < WRONG ? slip(trial, key) : key;
            send(trial, time, last, true);
            time += uniform(trial, 0, 10);
        }
    }
    if (last != NONE && uniform(trial, 0, 1) < EXTRA) {
        const int extra = slip(trial, last);
        send(trial, time + uniform(trial, 0, 40), extra, true);
        send(trial, trial->now, extra, false);
    }
    return last;
}

static bool after_interlude(const Solo *solo, int index)
{
    const Onset *onset = &solo->onsets[index];
    return index == 0 || (onset->entry && onset->date - onset[-1].date > INTERLUDE);
}

static int64_t written_date(const Trial *trial)
{
    return milliseconds(performance_date(trial->performance) -
                        performance_shift(trial->performance));
}

// A soloist who rests listens, and comes in about when the accompaniment gets there.
static double listen_for(Trial *trial, const Onset *entry)
{
    const double until = trial->now + 4.0 * (double)(entry->date - written_date(trial));
    while (written_date(trial) < entry->date - 150 && trial->now < until) {
        trial->now += 10;
        performance_advance(trial->performance, (int64_t)(trial->now * MILLISECOND));
    }
    return trial->now + uniform(trial, 0, 750);
}

// Plays the onsets from `first` up to `end`. `pace` is the mean of real time over written time.
static void play(Trial *trial, double pace, int first, int end)
{
    const Solo *solo = trial->solo;
    const double periods[] = {uniform(trial, 6000, 12000), uniform(trial, 2000, 4000)};
    const double phases[] = {uniform(trial, 0, TURN), uniform(trial, 0, TURN)};
    double meant = trial->now;
    int key = NONE;
    for (int i = first; i < end; i++) {
        const Onset *onset = &solo->onsets[i];
        Played *played = &trial->played[i];
        const double before = meant;
        for (int64_t date = i > first ? onset[-1].date : onset->date; date < onset->date; date++) {
            meant += pace * exp(0.15 * sin(TURN * (double)date / periods[0] + phases[0]) +
                                0.05 * sin(TURN * (double)date / periods[1] + phases[1]));
        }
        played->pause = uniform(trial, 0, 1) < PAUSES ? uniform(trial, 200, 800) : 0;
        const double held = onset->entry ? fmin((meant - before) / 2, 500) : 0.9 * (meant - before);
        const bool lingers = !onset->entry && uniform(trial, 0, 1) < 0.5;
        if (key != NONE) {
            send(trial, before + held + (lingers ? played->pause : 0), key, false);
        }
        meant = after_interlude(solo, i) ? listen_for(trial, onset) : meant + played->pause;
        played->time = fmax(trial->now, meant + JITTER * normal(trial));
        key = strike(trial, onset, played);
        played->joined = llabs(written_date(trial) - onset->date) <= CLOSE;
    }
    if (key != NONE && end < solo->count) {
        send(trial, trial->now + 200, key, false);
    }
}

static bool begin(Trial *trial)
{
    trial->now = 0;
    trial->reached = 0;
    trial->performance =
        performance_new(&trial->arena, trial->net, (NoticeTaker){ignore, trial, .enter = enter});
    return trial->performance != NULL;
}

// The soloist stops, and takes a passage again. Returns how many notes they play alone.
static int rehearse(Trial *trial)
{
    const double pace = exp(uniform(trial, -0.2, 0.2));
    const int count = trial->solo->count;
    const int stop = (int)uniform(trial, count / 4.0, count * 0.9);
    const int again = (int)fmax(stop - uniform(trial, SHORTEST_PASSAGE, LONGEST_PASSAGE), 0);
    play(trial, pace, 0, stop);
    trial->now += uniform(trial, 1500, 5000);
    play(trial, pace, again, stop);
    int alone = 0;
    while (again + alone < stop && !trial->played[again + alone].joined) {
        alone++;
    }
    return again + alone < stop ? alone : LONGEST_PASSAGE;
}

// Notes before the solo, after it and in its long rests have no soloist to be with.
static void judge(Arena *arena, const Trial *trial, double pace, Numbers distances[KINDS])
{
    const Solo *solo = trial->solo;
    int at = NONE;
    int entry = 0;
    for (size_t i = 0; i < trial->dates.count; i++) {
        const double date = trial->dates.items[i];
        while (at + 1 < solo->count && (double)solo->onsets[at + 1].date <= date) {
            at++;
            entry = solo->onsets[at].entry ? at : entry;
        }
        const double past = at == NONE ? 0 : date - (double)solo->onsets[at].date;
        const bool with = past <= TOGETHER;
        if (at == NONE || (!with && (at + 1 == solo->count || after_interlude(solo, at + 1)))) {
            continue;
        }
        const Played *played = &trial->played[at];
        const double due =
            played->time +
            past * (with ? pace
                         : (played[1].time - played[1].pause - played->time) /
                               (double)(solo->onsets[at + 1].date - solo->onsets[at].date));
        const double distance = fabs(trial->times[i] - due);
        const double steady =
            trial->played[entry].time + pace * (date - (double)solo->onsets[entry].date);
        add(arena,
            &distances[!with             ? BETWEEN
                       : played->missing ? WITH_MISSING
                                         : WITH_NOTE],
            distance);
        add(arena, &distances[ALL], distance);
        add(arena, &distances[UNFOLLOWED], fabs(steady - due));
    }
}

static bool list_notes(Trial *trial, Bytes midi)
{
    Smf *smf = smf_load(midi.bytes, midi.size, &terminal);
    TempoMap *tempo = smf && !smf_is_smpte(smf->division) ? tempo_map_new(smf) : NULL;
    SmfMerge *merge = tempo ? smf_merge_new(smf) : NULL;
    for (MidiEvent event; merge && smf_merge_read(merge, &event, 1) == 1;) {
        if (midi_is_note_on(&event)) {
            add(&trial->arena, &trial->dates, (double)file_date(smf, tempo, event.time));
        }
    }
    smf_merge_free(merge);
    tempo_map_free(tempo);
    smf_free(smf);
    return trial->dates.count > 0;
}

// The score goes through its XML, as a user's does.
static bool import_piece(Trial *trial, const char *path, const char *part)
{
    Arena *arena = &trial->arena;
    Bytes file;
    Import import;
    Markup xml = {0};
    if (!disk_read(arena, path, SMF_SIZE_LIMIT, &file, &terminal) ||
        !import_read(arena, path, file, (ImportOptions){0, &part, 1}, &import, &terminal)) {
        return false;
    }
    import_write(&import, "accompaniment.mid", NULL, &xml);
    const Score *score =
        markup_bytes(&xml, &file, &terminal) ? score_read(arena, path, file, &terminal) : NULL;
    markup_free(&xml);
    trial->net = score ? net_compile(arena, score, &terminal) : NULL;
    trial->solo = score ? &score->solo : NULL;
    return trial->net && list_notes(trial, import.midi) &&
           (trial->times = ARENA_NEW(arena, double, trial->dates.count)) &&
           (trial->played = ARENA_NEW(arena, Played, (size_t)score->solo.count));
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void print_row(const char *name, Numbers numbers)
{
    size_t close = 0;
    if (numbers.count == 0) {
        return;
    }
    qsort(numbers.items, numbers.count, sizeof(double), compare);
    while (close < numbers.count && numbers.items[close] <= CLOSE) {
        close++;
    }
    printf("%-48s %8zu %8.0f %8.0f %8.0f %7.1f%%\n", name, numbers.count,
           numbers.items[numbers.count / 2], numbers.items[numbers.count * 95 / 100],
           numbers.items[numbers.count * 99 / 100], 100.0 * (double)close / (double)numbers.count);
}

static void print_rehearsals(Numbers alone)
{
    size_t soon = 0;
    size_t never = 0;
    for (size_t i = 0; i < alone.count; i++) {
        soon += alone.items[i] < SOON;
        never += alone.items[i] == LONGEST_PASSAGE;
    }
    printf("of %zu passages taken again, it joined %zu within %d notes, and %zu not at all\n",
           alone.count, soon, SOON, never);
}

int main(int argc, char **argv)
{
    static const char *const names[KINDS] = {"with a note of the soloist's",
                                             "with one that is missing", "between their notes",
                                             "all", "all, at a steady tempo from each entry"};
    const long seeds = argc > 1 ? strtol(argv[1], NULL, 10) : 0;
    if (seeds < 1 || argc < 4 || argc % 2) {
        fputs("usage: bench_accompanist SEEDS FILE PART [FILE PART]...\n", stderr);
        return 2;
    }
    Arena arena = {0};
    Numbers distances[KINDS] = {{0}};
    Numbers alone = {0};
    size_t leapt = 0;
    size_t mistakes = 0;
    printf("%-48s %8s %8s %8s %8s %8s\n", "ms from the soloist", "notes", "median", "95%", "99%",
           "<= 50");
    for (int i = 2; i < argc; i += 2) {
        Trial trial = {.seed = (uint64_t)i};
        const size_t first = distances[ALL].count;
        if (!import_piece(&trial, argv[i], argv[i + 1])) {
            return 1;
        }
        for (long seed = 0; seed < seeds; seed++) {
            if (!begin(&trial)) {
                return 1;
            }
            const double pace = exp(uniform(&trial, -0.2, 0.2));
            play(&trial, pace, 0, trial.solo->count);
            performance_end_solo(trial.performance);
            performance_advance(trial.performance, INT64_MAX / 4);
            judge(&arena, &trial, pace, distances);
        }
        leapt += trial.leapt;
        mistakes += trial.returns;
        for (long seed = 0; seed < seeds && begin(&trial); seed++) {
            add(&arena, &alone, rehearse(&trial));
        }
        print_row(argv[i], (Numbers){distances[ALL].items + first, distances[ALL].count - first});
        arena_free(&trial.arena);
    }
    putchar('\n');
    for (Kind kind = 0; kind < KINDS; kind++) {
        print_row(names[kind], distances[kind]);
    }
    printf("notes that the accompaniment leapt over: %zu\n", leapt);
    printf("times that it went back though the soloist had not: %zu\n", mistakes);
    print_rehearsals(alone);
    arena_free(&arena);
    return 0;
}
