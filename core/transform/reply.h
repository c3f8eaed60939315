// Sends what a rule puts in place of the event that its instance is processing. Times are those of
// the input: a rule's latency is added here. All of it is [real-time].
#ifndef TUILE_CORE_TRANSFORM_REPLY_H
#define TUILE_CORE_TRANSFORM_REPLY_H

#include "core/transform/knobs.h"
#include "core/transform/rule.h"

// Sends the event as it is.
void reply_pass(Instance *instance, int64_t time);

static inline bool reply_is_sent(const Reply *reply, const Registers *registers)
{
    const Register condition = reply->parts[PART_CONDITION];
    return condition == NO_REGISTER || registers->of[condition] != 0;
}

// The event's type is set. Parts that the reply lacks stay as they are.
void reply_fill(TuileEvent *event, const Reply *reply, const Registers *registers);

// Whether the registers say which replies to send, and all that is in them.
bool replies_are_known(const Rule *rule, const Registers *registers);

// With NULL `registers` there are none. `pedal` is what is kept of the event if it is a pedal: as
// an off goes where its on went, a lift goes wherever the press did.
void replies_send(Instance *instance, const Registers *registers, int64_t time, Kept *pedal);

#endif
