// What staging.c and staging_knobs.c share.
#ifndef TUILE_CORE_LANG_STAGING_H
#define TUILE_CORE_LANG_STAGING_H

#include "core/lang/plugin_builtins.h"
#include "core/transform/literal.h"

// One argument on its way.
typedef struct {
    Call *call;
    const TuileParam *param;
    const Parameter *parameter;
    Place place;
} Slot;

// staging.c
Ratio in_time_base(const World *world, Literal literal);
bool set_value(const Slot *slot, Value given, TuileValue *value); // With no kind, the default.

// staging_knobs.c

// Adds a knob to the stage, and sets `value` to where it starts.
bool set_knob(const Slot *slot, Value given, Stage *stage, TuileValue *value);

// The transform's own check of its arguments.
bool check_together(const Call *call, const Stage *stage, TuileValue *args);

// For a call of `echo` that has a knob.
bool give_moving_echo(Call *call);

#endif
