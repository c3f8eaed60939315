// What the compiler's files share.
#ifndef TUILE_CORE_COMPILE_COMPILER_H
#define TUILE_CORE_COMPILE_COMPILER_H

#include "core/compile/compile.h"
#include "core/compile/lead.h"
#include "core/compile/route.h"
#include "core/formula/code.h"

enum { COMPILE_WORK_LIMIT = 20000000 }; // Tiles visited, and steps folded.

// A tile still to be compiled, with all that the tiles above it do.
typedef struct {
    const Tile *tile;
    Placement placement;
    Route route;
    MidiTypes withheld; // What the outside world gives in place of its sources.
    Side *side;         // Of the nearest `+` above it, or NULL.
    size_t depth;       // How many of the list's steps lie above it.
    double latency;     // Of the stages above it that were skipped, in the output's time.
    double place;       // How far into sequences the list's path has led: see KnobOrigin.
    bool hurries;       // At some point it was sped up, or turned round.
    bool in_sequence;   // A `%` lies between it and that `+`.
    bool staged;        // Its tile is a stage, and the paths that bypass that are compiled.
} Branch;

typedef struct CompiledStage CompiledStage;
typedef struct CompiledEffect CompiledEffect;

typedef struct {
    const void *key;
    uint32_t index; // In the catalogue, plus one.
    CompiledStage *stages;
    CompiledEffect *effects;
    const Tile *recorded; // See record_passes(). For a looper, its stage.
} Slot;

// For the whole program.
typedef struct {
    Arena *arena;
    Arena scratch;
    const CompileOptions *options;
    const Report *report;
    Compiled *compiled;
    Slot *slots; // What is known of each source; open addressing.
    size_t slot_count;
    size_t slots_used;
    size_t work;
    int stage_depth;
} Compiler;

// For one list of commands: the program's own, or a stage's.
typedef struct {
    Compiler *compiler;
    CommandList *list;
    Surround surround;
    Branch *branches; // A stack of our own, as a long `%` is a deep tile.
    size_t branch_count;
    size_t branch_room;
    Step *steps;
    size_t step_room;
    Leads leads;
} Lister;

// compile.c
bool lister_add(Lister *lister, Branch branch);
bool lister_step(Lister *lister, Branch *branch);
void lister_free(Lister *lister);

// path.c
Slot *compiler_slot(Compiler *compiler, const void *key); // NULL when memory runs out.
bool add_command(Lister *lister, const Branch *branch, const Source *source, const void *key);
bool add_inputs(Lister *lister, const Branch *branch);

// Notes that the program listens to the input `name`, or to all for NULL.
bool want_input(Compiler *compiler, const char *name);

// Finds the switch in the catalogue, or adds it. `index` is 0 to begin with.
bool share_switch(Compiler *compiler, const Switch *cues, size_t *index);

// looper.c
bool add_looper(Lister *lister, const Branch *branch);

// tracks.c: the commands of a path that has reached its source.
bool add_path(Lister *lister, const Branch *branch, const Source *source, const void *key);

// effect.c: compiles it once for all the paths with that key and input. NULL after an error.
const Source *effect_source(Lister *lister, const Branch *branch, const Tile *tile, const void *key,
                            const char *input);

// sound.c
bool add_sound(Lister *lister, const Branch *branch, const Source *source, const void *key);
bool add_effect(Lister *lister, const Branch *branch);
bool place_tapers(Lister *lister, const Branch *branch, Command *command);

// knob_origin.c: sets what a surround says of knobs, once it has its repeats.
void knob_origin_find(const Lister *lister, const Branch *branch, Surround *surround);

// Sets the `at_once` of each stage that only plain repeats and scenes play anew.
void knob_origin_count_runs(const CommandList *list, const Catalogue *catalogue);

// knobs.c: notes the knobs and the inputs that a stage's formulas read.
bool add_formulas(Compiler *compiler, const Stage *stage);
bool add_code(Compiler *compiler, const Code *code);

// cursor.c: sets the branch that feeds a cursor, and replaces the stage by one that knows how.
bool cursor_prepare(const Lister *feeder, Branch *branch, const Stage **stage);

// The unit of the time base by which it has ended, if it is fed until `fed`.
Wide cursor_last_unit(const Stage *stage, Wide fed, bool live);

// stage.c

// Any pass of a stage may still be sounding, so each window over a repeat of stages would have to
// run every pass from the first. Under another repeat, this instead plays the passes once, into a
// stage that only records them. False when memory runs out.
bool record_passes(Lister *lister, Branch *branch);

// The system messages that go through the chain which ends with `tile`, as some rule must see them.
MessageTypes chain_judges(Compiler *compiler, const Tile *tile);
bool add_stage(Lister *lister, const Branch *branch);
bool stage_surround(const Lister *lister, const Branch *branch, Place place, Surround *surround);
void stage_follow(StagePlan *plan, const Surround *surround);
uint32_t stage_renewing(const Surround *surround); // The repeats that play written music anew.

// stage_extent.c: sets the times of a stage whose list is compiled. `latest` has room for an item
// for each transform.
void stage_measure(Source *source, StagePlan *plan, const Tile *tile, const CompileOptions *options,
                   int64_t *latest);

// Where the commands that carry any of `types` are heard, rounded inwards to ticks of that length.
Range stage_heard(const CommandList *list, MidiTypes types, double tick);

#endif
