// The table of open notes, against a plain list.
#include "midi/notes.h"
#include "tests/support/test.h"

enum { NOTES = 20000, SETS = 3, IDS = 1500 };

// Ids far apart share buckets, and many notes share an id.
static uint32_t id_of(int number)
{
    return (uint32_t)(number % 500 + number / 500 * 4096);
}

// `notes` are in the order in which they were added, and one that has gone has no set.
static void require_all(const NoteTable *table, const NoteSet *set, const NoteEntry *notes)
{
    const NoteEntry *found[IDS] = {0};
    const NoteEntry *in_set = note_set_first(set);
    for (const NoteEntry *note = notes; note < notes + NOTES; note++) {
        if (note->set == set) {
            assert_ptr_equal(in_set, note);
            in_set = note_set_next(set, note);
            assert_ptr_equal(notes_find(table, set, note_id(note), found[note->next_id]), note);
            found[note->next_id] = note;
        }
    }
    assert_null(in_set);
    for (int number = 0; number < IDS; number++) {
        assert_null(notes_find(table, set, id_of(number), found[number]));
    }
}

// Returns its buckets at the end.
static size_t add_and_remove(bool grows)
{
    Arena arena = {0};
    NoteEntry *notes = ARENA_NEW(&arena, NoteEntry, NOTES);
    NoteTable table;
    NoteSet sets[SETS];
    uint64_t seed = 1;
    assert_true(notes_init(&table, &arena, grows));
    for (size_t i = 0; i < SETS; i++) {
        note_set_init(&sets[i], &table);
    }
    for (int i = 0; i < NOTES; i++) {
        const int number = random_below(&seed, IDS);
        notes[i].next_id = (uint32_t)number;
        notes_add(&table, &sets[random_below(&seed, SETS)], &notes[i], id_of(number));
        NoteEntry *gone = &notes[random_below(&seed, i + 1)];
        if (gone->set) {
            notes_remove(&table, gone);
            gone->set = NULL;
        }
        if (i % 2000 == 1999) {
            require_all(&table, &sets[i % SETS], notes);
        }
    }
    arena_free(&arena);
    return (size_t)table.mask + 1;
}

static void notes_are_found_oldest_first_whether_it_grows_or_not(void **state)
{
    (void)state;
    assert_true(add_and_remove(true) > add_and_remove(false));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notes_are_found_oldest_first_whether_it_grows_or_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
