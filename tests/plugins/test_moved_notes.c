// The law of the transforms that move notes, as a receiver hears it: each note has its own patch,
// and is held by its own press of the pedal and by no other.
#include "tests/heard/improvise.h"
#include "tests/heard/play.h"
#include "tests/heard/receiver.h"
#include "tests/support/test.h"

#include <stdlib.h>

enum { SETTINGS = SAME_PATCH | SAME_CONTROLLERS | SAME_PARAMETERS | SAME_BEND };

typedef struct {
    const char *program;
    int reach;   // No note moves further than a beat divided by this.
    int aspects; // What each note begins with as in its source. Outside MPE, notes that change
                 // places cannot both have their own controllers.
} Mover;

static const Mover movers[] = {
    {"input.quantize()", 8, SETTINGS},
    {"input.humanize(1/12 beat, seed: 3)", 12, SAME_PATCH},
    {"input.swing()", 6, SETTINGS},
    {"input.quantize(1/3 beat, strength: 0.7)", 6, SETTINGS},
    {"input.quantize(1/8 beat, ends: true)", 6, SETTINGS},
    {"input.quantize(1/6 beat, forward: true)", 6, SETTINGS},
    {"input.groove(notes('(c4 ~ ~ c4 ~ ~ c4 ~ c4 ~ ~ ~)'))", 12, SAME_PATCH},
    {"input.strum(1/48 beat, wait: 1/16 beat)", 4, SAME_PATCH},
    {"input.swing(0.6).quantize(1/6 beat).humanize(1/48 beat)", 4, SAME_PATCH},
};

enum { MOVERS = sizeof movers / sizeof *movers, MAIN_MOVERS = 3, TIMBRE = 74 };

static int by_key(const void *left, const void *right)
{
    const HeardNote *a = left;
    const HeardNote *b = right;
    const int keys = (a->channel - b->channel) * 128 + a->key - b->key;
    return keys ? keys : (a->start > b->start) - (a->start < b->start);
}

// Hears the song, and frees it. The notes are sorted by key. A note's `press` goes by the order of
// the messages, so that it also names a press that lifts on the very tick of the note's off.
static Heard hear_by_key(Song song)
{
    Heard heard = hear(&song);
    for (size_t i = 0; i < song.count; i++) {
        song.messages[i].tick = (int64_t)i;
    }
    Heard spaced = hear(&song);
    for (size_t i = 0; i < heard.count; i++) {
        heard.notes[i].press = spaced.notes[i].press;
    }
    heard_free(&spaced);
    song_free(&song);
    qsort(heard.notes, heard.count, sizeof *heard.notes, by_key);
    return heard;
}

static bool same_key(const HeardNote *a, const HeardNote *b)
{
    return a->channel == b->channel && a->key == b->key;
}

// Whether a move could bring the note together with another on its key. The output then merges
// them, and it ends with the other.
static bool is_crowded(const Heard *source, const HeardNote *note, int64_t reach)
{
    const HeardNote *next = note + 1;
    if (next < source->notes + source->count && same_key(next, note) &&
        next->start - 2 * reach <= note->release) {
        return true;
    }
    for (const HeardNote *other = note; other > source->notes && same_key(--other, note);) {
        if (other->release >= note->start - 2 * reach) {
            return true;
        }
    }
    return false;
}

static const char *difference(const HeardNote *wanted, const HeardNote *got, int aspects,
                              bool crowded)
{
    if (!crowded && wanted->release != NEVER && got->press != wanted->press) {
        return "it is under another press of the pedal";
    }
    if (!crowded && wanted->timbre.member) {
        aspects |= SAME_BEND;
        if (got->timbre.controllers[TIMBRE] != wanted->timbre.controllers[TIMBRE]) {
            return "it has another timbre";
        }
    }
    return timbre_difference(&wanted->timbre, &got->timbre, crowded ? 0 : aspects);
}

// Two notes that come to start together on one key are struck once, so a crowded note need only
// find some note near it.
static void judge(const Mover *mover, const char *path, bool live, const char *what, size_t number)
{
    const Song song = song_read(path);
    for (size_t i = 0; i < song.count; i++) {
        song.messages[i].track = 0;
        song.messages[i].order = (int)i;
    }
    path = scratch_song(&song, "one_track.mid");
    const int64_t reach = song.division / mover->reach + 1;
    Heard source = hear_by_key(song);
    Heard output = hear_by_key((live ? play_live : play)(mover->program, path));
    const HeardNote *end = output.notes + output.count;
    const HeardNote *first = output.notes;
    for (const HeardNote *note = source.notes; note < source.notes + source.count; note++) {
        const HeardNote earliest = {note->start - reach, .channel = note->channel,
                                    .key = note->key};
        while (first < end && by_key(first, &earliest) < 0) {
            first++;
        }
        const bool crowded = is_crowded(&source, note, reach);
        const char *fault = "it is lost";
        for (const HeardNote *got = first;
             fault && got < end && same_key(got, note) && got->start <= note->start + reach;
             got++) {
            fault = timbre_difference(&note->timbre, &got->timbre, SAME_PATCH);
            fault = fault ? fault : difference(note, got, mover->aspects, crowded);
        }
        if (fault) {
            fail_msg("%s%s on %s %zu, key %d of channel %d at %lld: %s", mover->program,
                     live ? ", live," : "", what, number, note->key, note->channel + 1,
                     (long long)note->start, fault);
        }
    }
    assert_true(source.count > 0);
    heard_free(&source);
    heard_free(&output);
}

static void judge_improvised(unsigned with, bool live)
{
    for (uint64_t seed = 0; seed < seed_count(25); seed++) {
        Song song = improvise(seed, with);
        const char *path = scratch_song(&song, "input.mid");
        song_free(&song);
        for (size_t i = 0; i < MOVERS; i++) {
            judge(&movers[i], path, live, "seed", seed);
        }
    }
}

static void in_random_music(void **state)
{
    (void)state;
    judge_improvised(WITH_ALL, false);
}

static void in_an_mpe_zone(void **state)
{
    (void)state;
    judge_improvised(WITH_ALL | WITH_MPE, false);
}

static void live(void **state)
{
    (void)state;
    judge_improvised(WITH_ALL & ~WITH_TEMPO, true);
    judge_improvised((WITH_ALL & ~WITH_TEMPO) | WITH_MPE, true);
}

static void in_real_songs(void **state)
{
    (void)state;
    for (size_t song = 0; real_song(song); song++) {
        for (size_t i = 0; i < MAIN_MOVERS; i++) {
            judge(&movers[i], real_song(song), false, real_song(song), song);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_random_music),
        cmocka_unit_test(in_an_mpe_zone),
        cmocka_unit_test(live),
        cmocka_unit_test(in_real_songs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
