// dedupe: joins notes that overlap on a key, and drops values that change nothing.
#include "controls.h"

enum { LAST_BEND = CC_MODES, LAST_PRESSURE, LAST_PROGRAM, LAST_COUNT };

typedef struct {
    int64_t start; // These three are of the note that sounds on it.
    uint32_t note;
    uint32_t route;
    uint32_t presses; // How many notes of the input are down on it. None sounds if this is 0.
} Key;

typedef struct {
    Part part;
    Key keys[KEYS];
    uint64_t sysex_count;      // When `last` was written.
    uint32_t route;            // Of `last`. Tracks may be parted later, so each keeps its values.
    uint16_t last[LAST_COUNT]; // Each value plus 1, or 0 if it is not known.
} DedupePart;

typedef struct {
    Parts parts;
    uint64_t sysex_count; // Any SysEx may have reset the synthesizer.
} Dedupe;

// Data entry is not a value of its own, and a new bank or coarse half renews what depends on it.
static bool repeats(uint16_t last[LAST_COUNT], const TuileEvent *event)
{
    const int cc = event->data1;
    int slot = event->type == TUILE_BEND       ? LAST_BEND
               : event->type == TUILE_PRESSURE ? LAST_PRESSURE
                                               : LAST_PROGRAM;
    if (event->type == TUILE_CONTROL) {
        if (cc == CC_RESET) {
            memset(last, 0, LAST_COUNT * sizeof *last);
        }
        if (cc == CC_DATA || cc == CC_DATA + CC_FINE || cc == CC_PORTAMENTO_KEY || cc >= CC_MODES ||
            (cc >= CC_INCREMENT && cc <= CC_RPN)) {
            return false;
        }
        slot = cc;
    }
    const uint16_t value = (uint16_t)(bend_of(event) + 1);
    if (last[slot] == value) {
        return true;
    }
    last[slot] = value;
    if (slot < CC_FINE) {
        last[slot + CC_FINE] = 0;
    }
    if (slot == CC_BANK || slot == CC_BANK + CC_FINE) {
        last[LAST_PROGRAM] = 0;
    }
    return false;
}

static void end_key(const Key *key, const TuileHost *host, const TuileEvent *event)
{
    TuileEvent on = *event;
    on.note = key->note;
    on.route = key->route;
    emit_off(host, &on, host->now);
}

static void dedupe_note(Key *key, const TuileHost *host, const TuileEvent *event)
{
    const TuileValue *within = &host->args[0];
    if (event->type == TUILE_NOTE_OFF) {
        if (key->presses > 0 && --key->presses == 0) {
            end_key(key, host, event);
        }
        return;
    }
    const bool again = key->presses && within->present && event->time - key->start > within->whole;
    if (again) {
        end_key(key, host, event);
    }
    if (key->presses++ == 0 || again) {
        *key = (Key){event->time, event->note, event->route, key->presses};
        host->emit(host, event);
    }
}

static void dedupe(void *state, const TuileHost *host, const TuileEvent *event)
{
    Dedupe *seen = state;
    if (event->type == TUILE_SYSEX || event->type == TUILE_KEY_PRESSURE) {
        seen->sysex_count += event->type == TUILE_SYSEX;
        host->emit(host, event);
        return;
    }
    DedupePart *part = part_of(&seen->parts, host, event, sizeof *part);
    if (!part) {
        return;
    }
    if (is_of_note(event)) {
        dedupe_note(&part->keys[event->data1], host, event);
        return;
    }
    if (part->route != event->route || part->sysex_count != seen->sysex_count) {
        part->route = event->route;
        part->sysex_count = seen->sysex_count;
        memset(part->last, 0, sizeof part->last);
    }
    if (!repeats(part->last, event)) {
        host->emit(host, event);
    }
}

const TuileTransform dedupe_transform = {
    .name = "dedupe",
    .help = "Joins a note to one that already sounds on its key, and drops repeated values.",
    .example = "input.dedupe(within: 1/16 beat)",
    PARAMS({"within", TUILE_DURATION, 0, "", "0s",
            .help = "A note that starts later than this after the other is struck again."}),
    .state_size = sizeof(Dedupe),
    .process = dedupe,
};
