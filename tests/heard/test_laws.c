// The laws of what is heard, on real songs and on seeded ones.
#include "tests/heard/improvise.h"
#include "tests/heard/play.h"
#include "tests/heard/receiver.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { TEXT_SIZE = 512, SAME_SOUND = SAME_TIMBRE & ~SAME_PEDALS, SAME_STOP = 32, SAME_TEMPO = 64 };

// A song that a law is being held on.
typedef struct {
    char path[2 * TEXT_SIZE];
    char name[TEXT_SIZE];
    bool seeded;
    bool mpe;
    Song song;    // As `input` plays it, with nothing left down.
    Heard heard;  // Sorted.
    int failures; // Of all songs so far.
} Subject;

static Heard sorted(const Song *song)
{
    Heard heard = hear(song);
    heard_sort(&heard);
    return heard;
}

static Heard heard_of(const char *program, const char *path)
{
    Song song = play(program, path);
    const Heard heard = sorted(&song);
    song_free(&song);
    return heard;
}

static void report(Subject *subject, const char *program, const HeardNote *note, const char *what)
{
    if (++subject->failures <= 20) {
        print_error("%s on %s: key %d of channel %d at %lld: %s\n", program, subject->name,
                    note ? note->key : -1, note ? note->channel + 1 : 0,
                    note ? (long long)note->start : 0, what);
    }
}

// A note that is struck again as it rings is heard until then.
static int64_t ring(const HeardNote *note)
{
    return (note->restruck < note->stop ? note->restruck : note->stop) - note->start;
}

static const char *difference(const HeardNote *wanted, const HeardNote *got, int aspects)
{
    static char text[TEXT_SIZE];
    if (aspects & SAME_STOP && ring(wanted) != ring(got)) {
        snprintf(text, sizeof text, "it rings for %lld, not %lld", (long long)ring(got),
                 (long long)ring(wanted));
        return text;
    }
    if (aspects & SAME_TEMPO && (wanted->tempo != got->tempo || wanted->metre != got->metre)) {
        return "its tempo or metre differs";
    }
    return timbre_difference(&wanted->timbre, &got->timbre, aspects);
}

// The notes of `wanted` that begin in [from, to) must be in `got`, `shift` later.
static void compare(Subject *subject, const char *program, const Heard *wanted, int64_t from,
                    int64_t to, const Heard *got, int64_t shift, int aspects)
{
    const HeardNote *other = got->notes;
    const HeardNote *end = got->notes + got->count;
    for (const HeardNote *note = wanted->notes; note < wanted->notes + wanted->count; note++) {
        if (note->start < from || note->start >= to) {
            continue;
        }
        while (other < end && other->start < note->start + shift) {
            other++;
        }
        const char *what = "it is missing";
        for (const HeardNote *each = other;
             what && each < end && each->start == note->start + shift; each++) {
            if (each->key == note->key && (subject->mpe || each->channel == note->channel)) {
                what = difference(note, each, aspects);
            }
        }
        if (what) {
            report(subject, program, note, what);
            return;
        }
    }
}

static void each_song(void (*law)(Subject *), uint64_t seeds, size_t stride)
{
    Subject subject = {0};
    const uint64_t count = seed_count(seeds);
    const char *real = NULL;
    for (uint64_t i = 0;
         i < count || (real = real_song((i - count) * (count > seeds ? 1 : stride))); i++) {
        subject.seeded = !real;
        subject.mpe = !real && i % 5 == 4;
        snprintf(subject.name, sizeof subject.name, "%s %llu",
                 real ? strrchr(real, '/') + 1 : "seed", (unsigned long long)i);
        Song made = real ? (Song){0} : improvise(i, WITH_ALL | (subject.mpe ? WITH_MPE : 0));
        snprintf(subject.path, sizeof subject.path, "%s",
                 real ? real : scratch_song(&made, "song.mid"));
        song_free(&made);
        // A window on it all, since where a key has too many ons `input` alone leaves that to the
        // player.
        subject.song = play("input.take(100000 beats)", subject.path);
        made = song_read(subject.path);
        subject.song.end = made.end;
        song_free(&made);
        subject.heard = sorted(&subject.song);
        law(&subject);
        heard_free(&subject.heard);
        song_free(&subject.song);
    }
    assert_int_equal(subject.failures, 0);
}

// ---- Each part sounds as it does alone ----

static void parts_sound_alone(Subject *subject)
{
    const int all = SAME_SOUND | SAME_TEMPO | SAME_STOP;
    const int64_t length = subject->song.end;
    const int64_t cut = 6 * (int64_t)subject->song.division;
    Heard heard = heard_of("input.repeat(2)", subject->path);
    compare(subject, "pass 1", &subject->heard, 0, length, &heard, 0, all);
    compare(subject, "pass 2", &subject->heard, 0, length, &heard, length, all);
    heard_free(&heard);

    Song other = improvise(1000 + (uint64_t)length % 7, WITH_ALL);
    other.division = subject->song.division;
    scratch_song(&other, "other.mid");
    Heard alone = sorted(&other);
    heard = heard_of("file(\"other.mid\") % input % file(\"other.mid\")", subject->path);
    compare(subject, "after another", &subject->heard, 0, length, &heard, other.end, all);
    compare(subject, "another after it", &alone, 0, NEVER, &heard, other.end + length, all);
    heard_free(&heard);
    heard_free(&alone);
    song_free(&other);

    heard = heard_of("input.drop(6 beats)", subject->path);
    compare(subject, "drop", &subject->heard, cut, NEVER, &heard, -cut, all);
    heard_free(&heard);
    heard = heard_of("input.take(6 beats)", subject->path);
    compare(subject, "take", &subject->heard, 0, cut, &heard, 0, SAME_SOUND | SAME_TEMPO);
    heard_free(&heard);
    heard = heard_of("input % input.drop(6 beats).quantize(1/100 beat, 0)", subject->path);
    compare(subject, "drop, after it all", &subject->heard, cut, NEVER, &heard, length - cut, all);
    heard_free(&heard);
}

static void each_part_sounds_as_it_does_alone(void **state)
{
    (void)state;
    each_song(parts_sound_alone, 60, 3);
}

// ---- Seams are silent ----

static void compare_cut(Subject *subject, const char *cut, const char *whole, bool live)
{
    Song wanted = (live ? play_live : play)(whole, subject->path);
    Song got = (live ? play_live : play)(cut, subject->path);
    Heard a = sorted(&wanted);
    Heard b = sorted(&got);
    compare(subject, cut, &a, 0, NEVER, &b, 0, SAME_SOUND | SAME_TEMPO | SAME_STOP);
    if (a.count != b.count || got.count * 100 > wanted.count * 102 + (subject->seeded ? 300 : 0)) {
        char text[TEXT_SIZE];
        snprintf(text, sizeof text, "%zu messages, not %zu", got.count, wanted.count);
        report(subject, cut, NULL, text);
    }
    heard_free(&a);
    heard_free(&b);
    song_free(&wanted);
    song_free(&got);
}

static void seams_do_not_sound(Subject *subject)
{
    static const char *const transforms[] = {"transpose(2)", "velocity(40, 100)", "quantize()",
                                             "swing()", "chord()"};
    char cut[TEXT_SIZE];
    char whole[TEXT_SIZE];
    for (size_t i = 0; i < COUNT(transforms); i++) {
        snprintf(whole, sizeof whole, "input.take(100000 beats).%s", transforms[i]);
        snprintf(cut, sizeof cut, "input.every(4 beats, x => x.%s)", transforms[i]);
        compare_cut(subject, cut, whole, false);
        if (subject->seeded) {
            compare_cut(subject, cut, whole, true);
        }
        snprintf(cut, sizeof cut, "input.take(8 beats).%s %% input.drop(8 beats).%s", transforms[i],
                 transforms[i]);
        compare_cut(subject, cut, whole, false);
    }
    compare_cut(subject, "input.keys(0, b3) + input.keys(c4, 127)", "input.take(100000 beats)",
                false);
}

static void every_sounds_as_its_transform_does(void **state)
{
    (void)state;
    each_song(seams_do_not_sound, 40, 5);
}

// ---- A moved note keeps its patch and its pedal ----

static int by_key(const void *left, const void *right)
{
    const HeardNote *a = left;
    const HeardNote *b = right;
    const int64_t order[] = {a->channel - b->channel, a->key - b->key, a->start - b->start,
                             a->velocity - b->velocity};
    size_t i = 0;
    while (i + 1 < COUNT(order) && !order[i]) {
        i++;
    }
    return (order[i] > 0) - (order[i] < 0);
}

static size_t notes_on_key(const Heard *heard, size_t first)
{
    size_t end = first;
    while (end < heard->count && heard->notes[end].key == heard->notes[first].key &&
           heard->notes[end].channel == heard->notes[first].channel) {
        end++;
    }
    return end - first;
}

// Notes are matched by their order on a key. That is not known where two are close or overlap.
static bool is_plain_key(const Subject *subject, const HeardNote *notes, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        if (notes[i].start - notes[i - 1].release < subject->song.division / 3) {
            return false;
        }
    }
    return true;
}

// A reset in mid-song is for all tracks, so it cannot stand between the notes of two in one tick.
// Nor can a part stay drums through it backwards.
static bool is_near_reset(const Subject *subject, const HeardNote *note)
{
    const Song *song = &subject->song;
    for (const SongMessage *each = song->messages; each < song->messages + song->count; each++) {
        if (each->bytes[0] == 0xF0 && each->tick > 0 && each->tick >= note->start &&
            each->tick <= (note->timbre.drums ? note->release : note->start + song->division / 8)) {
            return true;
        }
    }
    return false;
}

static size_t compare_moved(Subject *subject, const char *program, bool backwards)
{
    Heard *wanted = &subject->heard;
    Heard got = heard_of(program, subject->path);
    size_t judged = 0;
    qsort(wanted->notes, wanted->count, sizeof *wanted->notes, by_key);
    qsort(got.notes, got.count, sizeof *got.notes, by_key);
    for (size_t i = 0, k = 0, count = 0; i < wanted->count;
         i += count, k += notes_on_key(&got, k)) {
        count = notes_on_key(wanted, i);
        const char *what = NULL;
        const bool plain = is_plain_key(subject, wanted->notes + i, count);
        for (size_t n = 0; plain && !what && n < count; n++) {
            const HeardNote *note = &wanted->notes[i + n];
            const HeardNote *moved = &got.notes[k + (backwards ? count - 1 - n : n)];
            what = notes_on_key(&got, k) != count ? "it is missing"
                                                  : difference(note, moved, SAME_PATCH);
            // The judge sees no press in a note whose off is on the tick of the lift.
            const bool held = note->press == moved->press || moved->stop == note->stop ||
                              (moved->press == NO_PRESS &&
                               note->stop - note->release <= subject->song.division / 8);
            what = what || backwards || held ? what : "another press holds it";
            if (what && !is_near_reset(subject, note)) {
                report(subject, program, note, what);
            }
            judged++;
        }
    }
    heard_free(&got);
    return judged;
}

static void moved_notes_keep_their_sound(Subject *subject)
{
    static const char *const programs[] = {"input.quantize()", "input.humanize(1/16 beat)",
                                           "input.swing()", "input.stretch(3/2)",
                                           "input.reverse()"};
    for (size_t i = 0; i < COUNT(programs); i++) {
        assert_true(compare_moved(subject, programs[i], i + 1 == COUNT(programs)) > 0);
    }
}

static void a_moved_note_has_its_own_patch_and_press(void **state)
{
    (void)state;
    each_song(moved_notes_keep_their_sound, 100, 3);
}

// ---- The player wins ----

// What the player has set goes into `kept` as tick, status and data, channel by channel.
static size_t players_messages(const Song *song, int64_t until, int64_t *kept)
{
    size_t count = 0;
    for (size_t i = 0; i < 16 * song->count; i++) {
        const SongMessage *each = &song->messages[i % song->count];
        const int kind = each->bytes[0] - (int)(i / song->count);
        if ((kind == 0xB0 || kind == 0xC0) && each->tick < until) {
            kept[count++] = each->tick << 24 | each->bytes[0] << 16 | each->bytes[1] << 8 |
                            (kind == 0xB0 ? each->bytes[2] : 0);
        }
    }
    return count;
}

static void the_players_messages_go_out(Subject *subject)
{
    static const char *const programs[] = {"input.echo(3/4 beat)", "input.canon(1beat, 7, 12)",
                                           "input + input.take(2 beats).loop().take(64 beats)"};
    const Song *song = &subject->song;
    for (size_t i = 0; i < COUNT(programs) * 2 && !subject->mpe; i++) {
        Song got = (i % 2 ? play_live : play)(programs[i / 2], subject->path);
        int64_t *both = calloc(song->count + got.count, sizeof *both);
        assert_non_null(both);
        const size_t count = players_messages(song, song->end, both);
        const size_t sent = players_messages(&got, song->end, both + count);
        size_t same = 0;
        while (same < count && same < sent && both[same] == both[count + same]) {
            same++;
        }
        if (same < count || same < sent) {
            const HeardNote place = {.start = both[same < sent ? count + same : same] >> 24};
            report(subject, programs[i / 2], &place, "a message is not the player's");
        }
        free(both);
        song_free(&got);
    }
}

static void the_players_pedal_and_settings_go_out_as_played(void **state)
{
    (void)state;
    each_song(the_players_messages_go_out, 60, 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_part_sounds_as_it_does_alone),
        cmocka_unit_test(every_sounds_as_its_transform_does),
        cmocka_unit_test(a_moved_note_has_its_own_patch_and_press),
        cmocka_unit_test(the_players_pedal_and_settings_go_out_as_played),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
