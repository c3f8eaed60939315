// What the parts of score_read() share.
#ifndef TUILE_SCORE_READER_H
#define TUILE_SCORE_READER_H

#include "score/score.h"

typedef struct {
    const char *id;
    int index;
    const Element *element;
} Name;

// A point's cue, before equal cues are made one.
typedef struct {
    ScoreCue cue;
    int point;
} CueUse;

typedef struct {
    Arena *arena;
    Score *score;
    const Report *report;
    Name *applications; // Sorted.
    CueUse *uses;
    size_t use_count;
    ScoreCue *calls; // The cues written as in programs, each once.
    size_t call_count;
    bool said_unsent;
} Reader;

// NONE if there is no such id.
int name_find(const Name *sorted, int count, const char *id);

// The element after `last` that `owner` holds by this name, whether directly or in the lists that
// bear its plural: a <box>, or a <box> in <boxes>. The first, if `last` is NULL.
const Element *next_listed(const Element *owner, const Element *last, const char *name);

#define EACH_LISTED(each, owner, name)                                                             \
    for (const Element *(each) = NULL; ((each) = next_listed((owner), (each), (name)));)

// Leaves `date` alone if the attribute is absent.
bool read_date(const Reader *reader, const Element *element, const char *name, int64_t *date);

// `element` may be NULL.
bool read_solo(const Reader *reader, const Element *element);

// Adds the boxes that `owner` holds, each followed by its own.
bool read_boxes(Reader *reader, const Element *owner, int parent);

#endif
