#include "tests/core/lang/test_program.h"

#include "api/system/disk_files.h"
#include "core/lang/words.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PASS_LIMIT = 64, LISTING_SIZE = 1 << 14 };

// The repeats above a tile, innermost first.
typedef struct Pass {
    const Tile *portion;
    int64_t index;
    const struct Pass *outer;
} Pass;

static void add(Arena *arena, NoteList *list, ListedNote note)
{
    list->notes = arena_grow(arena, list->notes, list->count, sizeof note);
    if (!list->notes) {
        abort();
    }
    list->notes[list->count++] = note;
}

static ListedNote moved(ListedNote note, Ratio scale, Ratio offset)
{
    const Ratio start = ratio_add(ratio_mul(note.start, scale), offset);
    const Ratio end = ratio_add(ratio_mul(note.end, scale), offset);
    note.start = ratio_min(start, end);
    note.end = ratio_max(start, end);
    return note;
}

// False if the tile drops the note.
static bool pass_through(const Tile *tile, const Pass *pass, ListedNote *note)
{
    switch (tile->kind) {
    case TILE_MOVE:
        *note = moved(*note, tile->move.scale, tile->move.offset);
        return true;
    case TILE_PORTION:
        while (pass && pass->portion != tile) {
            pass = pass->outer;
        }
        *note = moved(*note, RATIO_ONE, ratio_mul(tile->hop, ratio_int(pass ? -pass->index : 0)));
        return true;
    case TILE_CUT:
    case TILE_WINDOW:
        note->end = tile->kind == TILE_CUT ? ratio_min(note->end, tile->window.to) : note->end;
        return ratio_compare(note->start, tile->window.from) >= 0 &&
               ratio_compare(note->start, tile->window.to) < 0;
    case TILE_TRANSPOSE:
        if (tile->transpose.drums != DRUMS_STAY || note->channel != MIDI_DRUM_CHANNEL) {
            note->pitch += tile->transpose.by;
        }
        return true;
    case TILE_DRONE:
        note->pitch = tile->drone;
        return true;
    case TILE_GAIN:
        note->gain = gain_times(note->gain, tile->gain);
        return note->gain.value > 0;
    case TILE_FILTER:
        return (tile->filter.types & TYPE_BIT(TYPE_NOTE)) &&
               (tile->filter.channels >> note->channel & 1) && note->pitch >= tile->filter.low &&
               note->pitch <= tile->filter.high;
    case TILE_ROUTE:
        note->channel = tile->route.channel < 0 ? note->channel : tile->route.channel;
        return true;
    default:
        return true;
    }
}

static void gather(Arena *arena, const Tile *tile, const Pass *pass, Ratio at, NoteList *all)
{
    NoteList own = {0};
    if (tile->kind == TILE_REPEAT) {
        const bool is_short = !tile->repeat.portion && tile->repeat.count != REPEAT_ENDLESS;
        for (int64_t i = 0; i < (is_short ? tile->repeat.count : PASS_LIMIT); i++) {
            gather(arena, tile->inner, &(Pass){tile->repeat.portion, i, pass},
                   ratio_mul(tile->repeat.step, ratio_int(i)), &own);
        }
    } else if (tile->inner) {
        gather(arena, tile->inner, pass, RATIO_ZERO, &own);
    }
    if (tile->kind == TILE_BOTH) {
        gather(arena, tile->both.other, pass, tile->both.offset, &own);
    }
    for (size_t i = 0; tile->kind == TILE_PHRASE && i < tile->phrase.count; i++) {
        const PhraseNote *note = &tile->phrase.notes[i];
        const ListedNote heard = {ratio_int(note->start), ratio_int(note->end), note->pitch,
                                  note->velocity,         note->channel,        gain_of(RATIO_ONE)};
        add(arena, &own, moved(heard, tile->phrase.step, RATIO_ZERO));
    }
    for (size_t i = 0; i < own.count; i++) {
        if (pass_through(tile, pass, &own.notes[i])) {
            add(arena, all, moved(own.notes[i], RATIO_ONE, at));
        }
    }
}

static int by_start(const void *left, const void *right)
{
    const ListedNote *a = left;
    const ListedNote *b = right;
    const int order = ratio_compare(a->start, b->start);
    return order                  ? order
           : a->pitch != b->pitch ? a->pitch - b->pitch
                                  : ratio_compare(a->end, b->end);
}

NoteList test_program_hear(TestProgram *subject, const Tile *tile)
{
    NoteList list = {0};
    gather(&subject->arena, tile, NULL, RATIO_ZERO, &list);
    if (list.count > 0) {
        qsort(list.notes, list.count, sizeof(ListedNote), by_start);
    }
    return list;
}

static void say(void *context, const Message *message)
{
    TestProgram *subject = context;
    const bool elsewhere = message->file && strcmp(message->file, subject->name) != 0;
    assert_string_equal(subject->error, "");
    snprintf(subject->error, sizeof subject->error, "%s%s%zu:%zu: %s",
             elsewhere ? message->file : "", elsewhere ? ":" : "", message->line, message->column,
             message->text);
}

static const Tile *open_file(void *context, const char *path, Place place)
{
    TestProgram *subject = context;
    snprintf(subject->asked_file, sizeof subject->asked_file, "%s from %s", path, place.text->name);
    return tile_rest(&subject->arena, ratio_int(8));
}

static bool find_onsets(void *context, const Tile *x, Place place, Ratio times[2])
{
    (void)place;
    const NoteList list = test_program_hear(context, x);
    times[0] = times[1] = RATIO_ENDLESS;
    for (size_t i = list.count; i-- > 0;) {
        if (!ratio_equal(list.notes[i].start, times[0])) {
            times[1] = times[0];
            times[0] = list.notes[i].start;
        }
    }
    return true;
}

bool test_program_run(TestProgram *subject, const char *program)
{
    const Report report = {say, subject};
    subject->name = subject->name ? subject->name : "-e";
    subject->error[0] = '\0';
    const Text *text =
        text_decode(&subject->arena, subject->name, (const uint8_t *)program, strlen(program));
    const Syntax *syntax = lang_parse(&subject->arena, text, &disk_files, &report);
    EvaluationStatus status = syntax ? EVALUATION_NEEDS_SECONDS : EVALUATION_FAILED;
    for (int per_unit = 1; status == EVALUATION_NEEDS_SECONDS && per_unit <= 2; per_unit++) {
        subject->base = per_unit == 1 ? BASE_BEATS : BASE_SECONDS;
        const World world = {subject->base, ratio(1, per_unit), ratio(4, per_unit),   RATIO_ENDLESS,
                             subject,       open_file,          .onsets = find_onsets};
        status = lang_evaluate(&subject->arena, syntax, &world, &subject->evaluation, &report);
    }
    assert_int_equal(status == EVALUATION_DONE, subject->error[0] == '\0');
    return status == EVALUATION_DONE;
}

// A note that is there twice is listed once, as it sounds.
static void list_music(const char *program, char text[LISTING_SIZE])
{
    TestProgram subject = {0};
    char word[RATIO_TEXT_SIZE];
    if (!test_program_run(&subject, program)) {
        fail_msg("%s\nfails: %s", program, subject.error);
        return;
    }
    const NoteList list = test_program_hear(&subject, subject.evaluation.tile);
    for (size_t i = 0; i < list.count; i++) {
        const ListedNote *note = &list.notes[i];
        const int velocity = gain_velocity(gain_fixed(note->gain), (uint8_t)note->velocity);
        if (i > 0 && by_start(note, note - 1) == 0) {
            continue;
        }
        append(text, LISTING_SIZE, "%s", midi_pitch_name((uint8_t)note->pitch, word));
        append(text, LISTING_SIZE, "@%s", ratio_format(note->start, word));
        append(text, LISTING_SIZE, "-%s", ratio_format(note->end, word));
        if (velocity != 100) {
            append(text, LISTING_SIZE, "*%d", velocity);
        }
        append(text, LISTING_SIZE, note->channel ? "/%d " : " ", note->channel + 1);
    }
    append(text, LISTING_SIZE, "=%s", ratio_format(subject.evaluation.tile->dur, word));
    assert_in_range(strlen(text), 1, LISTING_SIZE - 2);
    arena_free(&subject.arena);
}

void assert_plays(const char *program, const char *expected)
{
    char text[LISTING_SIZE] = "";
    list_music(program, text);
    if (strcmp(text, expected) != 0) {
        fail_msg("%s\nplays %s\nnot   %s", program, text, expected);
    }
}

void assert_same_music(const char *program, const char *other)
{
    char text[LISTING_SIZE] = "";
    list_music(other, text);
    assert_plays(program, text);
}

void assert_test_program_refused(TestProgram *subject, const char *program, const char *expected)
{
    if (test_program_run(subject, program) ||
        strncmp(subject->error, expected, strlen(expected)) != 0) {
        fail_msg("%.200s\nsays \"%s\"\nnot  \"%s\"", program, subject->error, expected);
    }
    arena_free(&subject->arena);
}

void assert_refused(const char *program, const char *expected)
{
    assert_test_program_refused(&(TestProgram){0}, program, expected);
}
