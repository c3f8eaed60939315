// Runs a program, and lists the notes of its tile in the slow and plain way.
#ifndef TUILE_TESTS_CORE_LANG_TEST_PROGRAM_H
#define TUILE_TESTS_CORE_LANG_TEST_PROGRAM_H

#include "core/lang/builtin.h"
#include "tests/support/test.h"

typedef struct {
    Ratio start;
    Ratio end;
    int pitch;
    int velocity;
    int channel; // From 0.
    Gain gain;
} ListedNote;

typedef struct {
    ListedNote *notes;
    size_t count;
} NoteList;

// A beat lasts half a second, a bar is four beats, and `input` is endless and silent.
typedef struct {
    const char *name; // Of the text; "-e" if left out.

    Arena arena;
    TimeBase base;
    Evaluation evaluation;
    char error[512]; // "LINE:COLUMN: cause", after the file's name if that is not `name`.
    char asked_file[256];
} TestProgram;

// False after an error. The caller frees the arena.
bool test_program_run(TestProgram *subject, const char *program);

// In order of start, then pitch. An endless repeat is cut off after 64 passes.
NoteList test_program_hear(TestProgram *subject, const Tile *tile);

// `expected` is as "c4@0-1 g4@2-3*80/2 =4": each note's pitch, start and end, its velocity unless
// 100 and its channel unless 1; then the duration.
void assert_plays(const char *program, const char *expected);
void assert_same_music(const char *program, const char *other);

// `expected` is how the message begins.
void assert_refused(const char *program, const char *expected);
void assert_test_program_refused(TestProgram *subject, const char *program, const char *expected);

// Each row is a program and what is expected of it.
#define ASSERT_ROWS(check, rows)                                                                   \
    for (size_t row = 0; row < sizeof(rows) / sizeof *(rows); row++) {                             \
        check((rows)[row][0], (rows)[row][1]);                                                     \
    }

#endif
