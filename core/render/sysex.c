// SysEx on its way out. The mixer remembers which messages each output has had since its last reset
// by another source, so that a window sends a set-up only where it is missing.
#include "core/render/seat.h"

#include <string.h>

static uint64_t hash_of(const MidiEvent *event, const Source *root)
{
    uint64_t hash = (event->word & (WORD_BUS | WORD_PORT)) ^ (root ? root->first_track + 1U : 0);
    for (uint32_t i = 0; i < event->size; i++) {
        hash = (hash ^ event->bytes[i]) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 32;
    }
    return hash;
}

// False if it was there already.
static bool remember(SentSysex *sent, uint64_t hash)
{
    const uint32_t key = (uint32_t)hash | 1;
    size_t at = (size_t)(hash >> 40) % SENT_SYSEX_LIMIT;
    for (; sent->hashes[at]; at = (at + 1) % SENT_SYSEX_LIMIT) {
        if (sent->hashes[at] == key) {
            return false;
        }
    }
    if (sent->count < SENT_SYSEX_LIMIT * 3 / 4) {
        sent->hashes[at] = key;
        sent->count++;
    }
    return true;
}

void sent_sysex_clear(SentSysex *sent)
{
    if (sent->count > 0) {
        memset(sent, 0, sizeof *sent);
    }
}

bool mixer_sysex(Mixer *mixer, Holder *holder, const MidiEvent *event, Cause cause)
{
    const Source *root = holder->reading.root;
    const uint64_t hash = hash_of(event, root);
    const bool resets = midi_reset_standard(event) != STANDARD_NONE;
    mixer->options.work->done += event->size / WORK_BYTES_A_STEP;
    if (holder->has_twin && mixer_has_repeated(mixer, holder, hash)) {
        return false;
    }
    SentSysex *sent = &mixer->sysex;
    if (!remember(sent, hash) && cause & CAUSE_RESTORED) {
        return false;
    }
    sent->mixed |= sent->root != root && sent->count > 1;
    sent->root = root;
    // Two readings that go on in portions must not reset each other at every seam.
    if (resets && sent->mixed && !(cause & CAUSE_RESTORED && holder->is_continued)) {
        sent_sysex_clear(sent);
        remember(sent, hash);
        sent->root = root;
    }
    holder_begin(holder, mixer);
    mixer_tell(mixer, holder, NULL, event, cause);
    FOR_EACH_SEAT (seat, holder->seats, in_holder) {
        if (resets && !((seat->place ^ event->word) & (WORD_BUS | WORD_PORT))) {
            seat_reset(mixer, seat, true, event->track);
        }
    }
    return true;
}
