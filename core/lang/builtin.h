// Functions written in C.
//
// Each is declared once, in the table of its topic. That row serves evaluation, errors, `tuile
// help` and the reference page. To add a topic, list it in builtin.c. A plugin's transform is the
// same row, made at run time by plugin_builtins.c.
#ifndef TUILE_CORE_LANG_BUILTIN_H
#define TUILE_CORE_LANG_BUILTIN_H

#include "core/lang/type.h"

typedef struct {
    const char *name;
    const Type *type;
    // As a program would write it: a number, a duration, true, false, a choice, or a list of
    // those. NULL if the argument is required, and NO_DEFAULT if it can simply be left out.
    const char *fallback;
    // Parameters that repeat stand together, and take the remaining arguments in turn, with any
    // list among them spread out. Those that follow go by name.
    bool repeats;
} Parameter;

#define NO_DEFAULT ""

// clang-format off
#define NEEDS(name, type) {name, &(type), NULL, false}
#define MAY(name, type, fallback) {name, &(type), fallback, false}
#define MANY(name, type) {name, &(type), NULL, true}
#define PARAMETERS(...) (const Parameter[]){__VA_ARGS__, {0}}
// clang-format on

typedef struct {
    Value value;
    Place place;
    bool given; // The program wrote it, so it is no default.
} Argument;

typedef struct Evaluator Evaluator;

// The arguments have been checked against their types.
typedef struct {
    Evaluator *evaluator;
    Arena *arena;
    const World *world;
    const Builtin *builtin;
    Place place;
    Argument *arguments; // One for each parameter; empty for one that repeats.
    Argument *repeated;  // If parameters repeat, one or more values for each of them.
    size_t repeated_count;
    Value result;
} Call;

struct Builtin {
    const char *name;
    bool (*run)(Call *call);     // Sets the result, or reports an error.
    const Parameter *parameters; // Up to one with no name. NULL for a constant, such as `input`.
    const char *help;            // One line.
    const char *example;         // A whole program.
    const void *data;            // For `run`.
};

// clang-format off
#define BUILTIN(name, run, parameters, help, example) {name, run, parameters, help, example, NULL}
// clang-format on

typedef struct {
    const char *title;
    const Builtin *builtins; // Up to one with no name.
} Topic;

// Ends with NULL.
extern const Topic *const topics[];

const Builtin *builtin_find(const char *name);
const Builtin *builtin_find_reserved(const char *name); // One that yields to no plugin.

// Writes `echo(x, d, repeats: 3)`, and returns `text`.
enum { SIGNATURE_SIZE = 512 };
const char *builtin_signature(const Builtin *builtin, char text[SIGNATURE_SIZE]);

// For `run`. Those that return a bool have reported an error when it is false.

static inline const Tile *tile_at(const Call *call, size_t index)
{
    return call->arguments[index].value.tile;
}

static inline Ratio number_at(const Call *call, size_t index)
{
    return call->arguments[index].value.number;
}

static inline int64_t whole_at(const Call *call, size_t index)
{
    return number_at(call, index).num;
}

// For a port and a channel that may be left out: the name is then NULL, and the mask has all 16.
bool port_at(const Call *call, size_t index, const char **name);
bool input_at(const Call *call, size_t index, const char **name);
uint16_t channels_at(const Call *call, size_t index);

// Takes NULL as lack of memory, and checks for overflow.
bool give_tile(Call *call, const Tile *tile);

__attribute__((format(printf, 3, 4))) bool call_fail(const Call *call, Place place,
                                                     const char *format, ...);
bool call_no_memory(const Call *call);

// Counts work against the limits. Call it in any loop whose length the program decides.
bool call_spend(const Call *call, size_t steps);

// `place`, or the user's call if that is within the library.
Place call_user_place(const Call *call, Place place);

// Calls an argument that is a function. Its result must be of the kind `due`, unless that is NULL.
bool call_function(Call *call, const Argument *function, Value argument, const Kind *due,
                   Value *result);
bool call_function_of_two(Call *call, const Argument *function, Value first, Value second,
                          Value *result);

// Asks the world; see lang.h. `path` is a string.
const Tile *call_file(Call *call, Value path);
bool call_onsets(Call *call, const Tile *x, Ratio times[2]);
bool call_song_map(Call *call, const Tile *x, Ratio until, const SongMap **song_map);
bool call_outline(Call *call, const Tile *x, OutlineGoal goal, Outline *outline);
const Tile *call_conductor(Call *call, MidiType type, const uint32_t *values, size_t count,
                           Ratio dur);

// The number of bars in a duration that was written as whole bars, more than none. Else 0.
int64_t call_whole_bars(const Call *call, Value duration);

// The bar lines of `x`, at least through so many bars or for 0 through all. NULL if all its bars
// are the program's.
bool call_bar_lines(Call *call, const Tile *x, int64_t bars, const SongMap **song_map);

bool call_add_reader(Call *call, Reader reader);

#endif
