// How late a live stage may give its output, and still be heard on time: see TUILE_EXT_SLACK.
#ifndef TUILE_CORE_COMPILE_SLACK_H
#define TUILE_CORE_COMPILE_SLACK_H

#include "core/compile/compiler.h"

// A branch that reads a stage plays time t of it no sooner than t plus this, in fine ticks. For one
// that speeds it up or turns it round, it is NO_SLACK.
int64_t slack_of(const Lister *lister, const Branch *branch);

// Gives each stage the least slack of its readers. One that feeds another has that one's too.
//
// Written notes under a player's knob are live, and yet known ahead. Such a stage gets a head start
// for the slack that it lacks, if that is short enough for the knob still to feel quick.
void slack_share(const CommandList *list, const Catalogue *catalogue);

#define NO_SLACK (INT64_MIN / 4)

#endif
