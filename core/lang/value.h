// What an expression gives.
#ifndef TUILE_CORE_LANG_VALUE_H
#define TUILE_CORE_LANG_VALUE_H

#include "base/duration.h"
#include "core/lang/lang.h"

// A kind is known by its address, so any file can add one: its values keep their own in `data`.
typedef struct {
    const char *name; // With its article, for messages.
} Kind;

extern const Kind kind_number, kind_duration, kind_truth, kind_string, kind_list, kind_function,
    kind_tile;

enum { IN_SECONDS = 1 << UNIT_SECONDS, IN_BEATS = 1 << UNIT_BEATS, IN_BARS = 1 << UNIT_BARS };

typedef struct Value Value;
typedef struct Frame Frame;
typedef struct Node Node;

struct Value {
    const Kind *kind; // NULL for an optional argument that was left out.
    union {
        Ratio number; // Finite. Also a duration, in the time base.
        bool truth;
        struct {
            const char *chars;
            Place place; // Of the first of them.
        } string;
        struct {
            const Value *items;
            size_t count;
        } list;
        struct {
            const Builtin *builtin; // Or NULL, and then it is `node` in `frame`.
            const Node *node;
            const Frame *frame;
        } function;
        const Tile *tile;
        const void *data;
    };
    unsigned units; // Of a duration: a bit for each Unit that went into it.
    bool is_drum;   // Of a number: it is a drum's name, so its notes go to channel 10.
};

#endif
