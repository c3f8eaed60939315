// An interactive score: boxes in time, relations between them, and the cues of the performer.
//
// The model is that of Antoine Allombert's "Un format de partitions interactives" (2008).
// Dates are in milliseconds.
#ifndef TUILE_SCORE_SCORE_H
#define TUILE_SCORE_SCORE_H

#include "score/message.h"
#include "score/solo/solo.h"
#include "score/xml.h"

#define DATE_LIMIT INT64_C(1000000000) // Eleven days and a half.
#define NO_DATE INT64_MAX
#define MILLISECOND INT64_C(1000000) // A performance counts nanoseconds.

enum { NONE = -1 }; // For an index.

// The receiver of OSC messages.
typedef struct {
    const char *id;
    const char *host;
    int port;
    const Element *element;
} Application;

typedef enum { START, END } Side;

// A box's start or end. Those of box `i` are numbered by point_of().
typedef struct {
    int64_t date; // From the start of the score.
    const OscMessage *messages;
    size_t message_count;
    int *cues; // Indexes into the score's. A point that has any is interactive.
    size_t cue_count;
    int64_t early; // How long before its date it may fire, or NO_DATE.
    int64_t late;  // How long after its date it waits, or NO_DATE.
} Point;

typedef struct {
    const char *id;
    const char *name; // The id, if it has no name.
    int parent;       // Or NONE. A box comes before its children.
    int application;  // Or NONE.
    Point points[2];
    const Element *expression; // Or NULL.
    const Element *element;
} Box;

typedef enum { BEFORE, MEETS, OVERLAPS, STARTS, FINISHES, DURING, EQUALS, ALLEN_COUNT } Allen;

// "mother overlaps child"
typedef struct {
    Allen type;
    int mother;
    int child;
    const Element *element;
} Relation;

typedef struct {
    Document document;
    const char *title;
    Application *applications;
    int application_count;
    Box *boxes;
    int box_count;
    Relation *relations;
    int relation_count;
    ScoreCue *cues; // Each once, in the order of cue_compare().
    int cue_count;
    Solo solo;
    int port; // Where OSC cues come: NONE if unsaid, 0 for any that is free.
} Score;

// Checks everything but the relations' sense, which is net_compile()'s work. NULL after an error.
Score *score_read(Arena *arena, const char *name, Bytes file, const Report *report);
Score *score_load(Arena *arena, const char *path, const Report *report);

// Reads milliseconds: 1500, 1500ms or 1.5s, rounded to the nearest, from 0 to DATE_LIMIT.
bool date_parse(const char *text, size_t size, int64_t *date);

// The box with this id, or else the only one of this name. NONE after an error.
int score_find_box(const Score *score, const char *name, const Report *report);

// [real-time] Finds the score's cues that a message gives, and returns how many.
enum { MATCH_LIMIT = 2 }; // The message itself, and its address alone.
size_t score_match(const Score *score, const OscMessage *given, int cues[MATCH_LIMIT]);

// The date of the last end.
int64_t score_length(const Score *score);

static inline bool score_takes_osc(const Score *score)
{
    return score->cue_count > 0 && cue_is_osc(score->cues);
}

static inline bool score_takes_midi(const Score *score)
{
    return score->solo.count > 0 ||
           (score->cue_count > 0 && !cue_is_osc(&score->cues[score->cue_count - 1]));
}

static inline int point_of(int box, Side side)
{
    return 2 * box + (int)side;
}

static inline Side side_of(int point)
{
    return point % 2 ? END : START;
}

static inline const char *side_name(int point)
{
    return side_of(point) == END ? "end" : "start";
}

static inline const Box *box_at(const Score *score, int point)
{
    return &score->boxes[point / 2];
}

static inline const Point *point_at(const Score *score, int point)
{
    return &box_at(score, point)->points[side_of(point)];
}

// The date from which a box's own dates are written.
static inline int64_t box_origin(const Score *score, const Box *box)
{
    return box->parent == NONE ? 0 : score->boxes[box->parent].points[START].date;
}

#endif
