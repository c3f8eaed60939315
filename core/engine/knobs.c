#include "core/engine/saved_section.h"
#include "core/engine/state.h"

#include <math.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static double value_of(uint64_t bits)
{
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

// The place of a wish, or the count of places.
static size_t find_wish(const SharedKnobs *knobs, uint64_t identity)
{
    size_t place = 0;
    while (place < COUNT(knobs->wishes) && knobs->wishes[place].knob.identity != identity) {
        place = knobs->wishes[place].knob.identity ? place + 1 : COUNT(knobs->wishes);
    }
    return place;
}

// A place that was never used, or else one whose wish has been taken, or else any.
static size_t claim_wish(SharedKnobs *knobs, uint64_t identity)
{
    for (int round = 0; round < 2; round++) {
        for (size_t place = 0; place < COUNT(knobs->wishes); place++) {
            uint64_t old = knobs->wishes[place].knob.identity;
            const bool is_free = round == 0 ? old == 0 : !knobs->wishes[place].waits;
            if ((is_free && atomic_compare_exchange_strong(&knobs->wishes[place].knob.identity,
                                                           &old, identity)) ||
                old == identity) {
                return place;
            }
        }
    }
    const size_t place = identity % COUNT(knobs->wishes);
    knobs->wishes[place].knob.identity = identity;
    return place;
}

void engine_ask_knob(Engine *engine, uint64_t identity, double value)
{
    SharedKnobs *knobs = &engine->shared.knobs;
    if (isfinite(value) && identity != 0) {
        const size_t found = find_wish(knobs, identity);
        const size_t place = found < COUNT(knobs->wishes) ? found : claim_wish(knobs, identity);
        knobs->wishes[place].knob.value = bits_of(value);
        knobs->wishes[place].waits = true;
        engine->shared.asked = true;
    }
}

double engine_knob(const Engine *engine, uint64_t identity)
{
    const SharedKnobs *knobs = &engine->shared.knobs;
    const size_t wish = find_wish(knobs, identity);
    if (wish < COUNT(knobs->wishes) && knobs->wishes[wish].waits) {
        return value_of(knobs->wishes[wish].knob.value);
    }
    for (size_t i = 0; i < knobs->told_count; i++) {
        const uint64_t value = knobs->told[i].knob.value;
        if (knobs->told[i].knob.identity == identity) {
            return value_of(value);
        }
    }
    return NAN;
}

// A controller is saved with all the others, and no foot will be down when the state comes back.
static bool is_shared(const KnobInput *input)
{
    return input && input->kind != KNOB_CONTROLLER && input->kind != KNOB_HELD;
}

// For the captured loops that they still play.
static void set_in_older(Engine *engine, uint64_t identity, double value)
{
    FOR_EACH_INSTANCE (engine, older) {
        const Catalogue *catalogue = &older->program->compiled.catalogue;
        for (size_t i = 0; i < catalogue->knob_count && renderer_lingers(older->renderer); i++) {
            if (is_shared(catalogue->knobs[i]) && catalogue->knobs[i]->identity == identity) {
                renderer_set_knob(older->renderer, catalogue->knobs[i], value,
                                  instances_stamp(engine, older));
            }
        }
    }
}

void knobs_apply(Engine *engine, const ProgramInstance *instance, int64_t stamp, bool restored)
{
    SharedKnobs *knobs = &engine->shared.knobs;
    const Catalogue *catalogue = &instance->program->compiled.catalogue;
    for (size_t i = 0; i < catalogue->knob_count; i++) {
        const KnobInput *input = catalogue->knobs[i];
        if (!is_shared(input)) {
            continue;
        }
        double value = 0;
        const size_t wish = find_wish(knobs, input->identity);
        if (wish < COUNT(knobs->wishes) && atomic_exchange(&knobs->wishes[wish].waits, false)) {
            value = value_of(knobs->wishes[wish].knob.value);
            renderer_set_knob(instance->renderer, input, value, stamp);
            set_in_older(engine, input->identity, value);
        } else if (restored && knob_values_latest(renderer_knobs(instance->renderer), i, &value)) {
            renderer_set_knob(instance->renderer, input, input->start, stamp);
        }
    }
    controllers_give(&engine->controllers, instance, stamp, restored);
    knobs_publish(engine, instance);
}

void knobs_publish(Engine *engine, const ProgramInstance *instance)
{
    SharedKnobs *knobs = &engine->shared.knobs;
    const Catalogue *catalogue = &instance->program->compiled.catalogue;
    const KnobValues *values = renderer_knobs(instance->renderer);
    const bool replaces = values != knobs->values;
    if (!replaces && (!values || knob_values_version(values) == knobs->version)) {
        return;
    }
    knobs->values = values;
    knobs->version = values ? knob_values_version(values) : 0;
    knobs->edition += replaces;
    size_t count = 0;
    for (size_t i = 0; i < catalogue->knob_count; i++) {
        double value = 0;
        if (is_shared(catalogue->knobs[i])) {
            knobs->told[count].moved = knob_values_latest(values, i, &value);
            knobs->told[count].knob.value = bits_of(value);
            knobs->told[count++].knob.identity = catalogue->knobs[i]->identity;
        }
    }
    knobs->told_count = count;
    knobs->edition += replaces;
}

// ---- In a saved state ----

enum { WORD = 8, ENTRY_SIZE = 2 * WORD };

// What still waits comes last, and so counts when it is restored.
static void write_knobs(const Engine *engine, SavedWriter *writer)
{
    const SharedKnobs *knobs = &engine->shared.knobs;
    const size_t start = writer->size;
    for (unsigned edition = 1; edition % 2 || edition != knobs->edition;) {
        writer->size = start;
        edition = knobs->edition;
        for (size_t i = 0; i < knobs->told_count; i++) {
            if (knobs->told[i].moved) {
                saved_put(writer, knobs->told[i].knob.identity, WORD);
                saved_put(writer, knobs->told[i].knob.value, WORD);
            }
        }
    }
    for (size_t i = 0; i < COUNT(knobs->wishes); i++) {
        if (knobs->wishes[i].waits) {
            saved_put(writer, knobs->wishes[i].knob.identity, WORD);
            saved_put(writer, knobs->wishes[i].knob.value, WORD);
        }
    }
}

static bool are_knobs(Bytes section)
{
    bool valid =
        section.size % ENTRY_SIZE == 0 && section.size / ENTRY_SIZE <= (size_t)3 * KNOB_INPUT_LIMIT;
    for (SavedReader reader = {section, false}; valid && reader.rest.size > 0;) {
        valid = saved_take(&reader, WORD) != 0 && isfinite(value_of(saved_take(&reader, WORD)));
    }
    return valid;
}

static void restore_knobs(Engine *engine, Bytes section)
{
    for (size_t i = 0; i < COUNT(engine->shared.knobs.wishes); i++) {
        engine->shared.knobs.wishes[i].waits = false;
    }
    for (SavedReader reader = {section, false}; reader.rest.size > 0;) {
        const uint64_t identity = saved_take(&reader, WORD);
        engine_ask_knob(engine, identity, value_of(saved_take(&reader, WORD)));
    }
}

// The identity and the value of each slider, count and memory that has moved.
const SavedSection saved_knobs = {"KNOB", write_knobs, are_knobs, NULL, restore_knobs};
