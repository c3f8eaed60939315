// Events are paired lane by lane, so that one wrong note is one difference. Once all are paired,
// those whose order can be heard must come in the same order on both sides.
#include "tools/cases/compare.h"

#include "midi/file/tempo.h"

#include <math.h>
#include <string.h>

enum { DIFFERENCES_SHOWN = 6 };

typedef struct {
    const Heard *expected; // Either may be NULL.
    const Heard *played;
} Difference;

typedef struct {
    const Transcript *expected;
    const Transcript *played;
    Tolerance tolerance;
    bool by_track;
    bool meta_matters[UINT8_MAX + 1];
    size_t *partners;                        // Of each expected event, among those played.
    Difference first[DIFFERENCES_SHOWN + 1]; // In order of time; the last is spare.
    size_t differences;
} Comparison;

// In beats; or in seconds, if either file has no beats.
static double tick_size(const Comparison *self, const Smf *file)
{
    int64_t num = 1;
    int64_t den = file->division;
    if (smf_is_smpte(file->division)) {
        smpte_tick_seconds(file->division, &num, &den);
    } else if (smf_is_smpte(self->expected->file->division | self->played->file->division)) {
        den *= 2;
    }
    return (double)num / (double)den;
}

// Each side has been rounded to its own ticks, which is allowed for.
static bool is_on_time(const Comparison *self, const Heard *expected, const Heard *played)
{
    const double margin = 1e-9;
    const Tolerance *tolerance = &self->tolerance;
    const double tick = tick_size(self, self->expected->file);
    const double other_tick = tick_size(self, self->played->file);
    const bool smpte = smf_is_smpte(self->expected->file->division | self->played->file->division);
    const double seconds = fabs(expected->seconds - played->seconds);
    const double gap =
        smpte ? seconds
              : fabs((double)expected->event.time * tick - (double)played->event.time * other_tick);
    const double allowed = tolerance->ticks * tick + tolerance->beats / (smpte ? 2 : 1);
    return gap < (tick + other_tick) / 2 * 0.999 || gap <= allowed + margin ||
           (tolerance->seconds > 0 && seconds <= tolerance->seconds + margin);
}

static bool is_same(const Comparison *self, const MidiEvent *a, const MidiEvent *b)
{
    return a->status == b->status && a->data1 == b->data1 && a->data2 == b->data2 &&
           a->size == b->size && (a->size == 0 || memcmp(a->bytes, b->bytes, a->size) == 0) &&
           (!self->by_track || a->track == b->track || midi_type(a) <= TYPE_KEY);
}

static double time_of(Difference difference)
{
    return (difference.expected ? difference.expected : difference.played)->seconds;
}

static void differ(Comparison *self, const Heard *expected, const Heard *played)
{
    const Difference difference = {expected, played};
    size_t at = self->differences < DIFFERENCES_SHOWN ? self->differences : DIFFERENCES_SHOWN;
    for (; at > 0 && time_of(self->first[at - 1]) > time_of(difference); at--) {
        self->first[at] = self->first[at - 1];
    }
    self->first[at] = difference;
    self->differences++;
}

static bool comes_before(const Comparison *self, const Heard *expected, const Heard *played)
{
    return smf_is_smpte(self->expected->file->division | self->played->file->division)
               ? expected->seconds < played->seconds
               : expected->event.time * self->played->file->division <
                     played->event.time * self->expected->file->division;
}

static void pair(Comparison *self, const LaneEntry *wanted, const LaneEntry *got)
{
    const LaneEntry *wanted_end = wanted + self->expected->count;
    const LaneEntry *got_end = got + self->played->count;
    while (wanted < wanted_end || got < got_end) {
        const bool has_wanted =
            wanted < wanted_end && (got == got_end || wanted->lane <= got->lane);
        const bool has_got = got < got_end && (wanted == wanted_end || got->lane <= wanted->lane);
        const Heard *expected = has_wanted ? &self->expected->items[wanted->index] : NULL;
        const Heard *played = has_got ? &self->played->items[got->index] : NULL;
        if (expected && played && expected->event.status == played->event.status &&
            is_on_time(self, expected, played)) {
            if (!is_same(self, &expected->event, &played->event)) {
                differ(self, expected, played);
            }
            self->partners[wanted++->index] = got++->index;
        } else if (expected && (!played || comes_before(self, expected, played))) {
            differ(self, expected, NULL);
            wanted++;
        } else if (played) {
            if (played->event.status != MIDI_META || self->meta_matters[played->event.data1]) {
                differ(self, NULL, played);
            }
            got++;
        }
    }
}

static bool is_control(const MidiEvent *event, uint8_t low, uint8_t high)
{
    return (event->status & 0xF0) == MIDI_CONTROL && event->data1 >= low && event->data1 <= high;
}

static bool chooses_sound(const MidiEvent *event)
{
    return midi_type(event) == TYPE_PROGRAM || is_control(event, CC_BANK, CC_BANK) ||
           is_control(event, CC_BANK_FINE, CC_BANK_FINE);
}

static bool sets_parameter(const MidiEvent *event)
{
    return is_control(event, CC_INCREMENT, CC_RPN) || is_control(event, CC_DATA, CC_DATA) ||
           is_control(event, CC_DATA_FINE, CC_DATA_FINE);
}

// Whether `a` can change what `b` does, on one channel.
static bool bears_on(const MidiEvent *a, const MidiEvent *b)
{
    const MidiType type = midi_type(a);
    const bool is_fine_half = is_control(a, 0, CC_BANK_FINE - 1) &&
                              is_control(b, a->data1 + CC_BANK_FINE, a->data1 + CC_BANK_FINE);
    if (type == TYPE_NOTE || type == TYPE_KEY_PRESSURE) {
        return false;
    }
    if (is_control(a, CC_SOUND_OFF, INT8_MAX) || is_fine_half) {
        return true;
    }
    if (midi_is_note_on(b)) {
        return !is_control(a, CC_SUSTAIN, CC_SUSTAIN);
    }
    if (midi_is_note_off(b)) {
        return type == TYPE_PEDAL && a->data2 > 0; // It catches the note, or does not.
    }
    return (chooses_sound(a) && chooses_sound(b)) || (sets_parameter(a) && sets_parameter(b));
}

static bool order_is_heard(const MidiEvent *a, const MidiEvent *b)
{
    if (a->status == MIDI_META || b->status == MIDI_META || a->port != b->port ||
        a->bus != b->bus) {
        return false;
    }
    if (!midi_has_channel(a->status) || !midi_has_channel(b->status)) {
        return midi_type(a) == TYPE_SYSEX || midi_type(b) == TYPE_SYSEX;
    }
    return (a->status & 0x0F) == (b->status & 0x0F) && (bears_on(a, b) || bears_on(b, a));
}

static bool keeps_order(const Comparison *self, Arena *arena, const Report *report)
{
    const Transcript *expected = self->expected;
    const size_t *partners = self->partners;
    size_t *latest = ARENA_NEW(arena, size_t, expected->count + 1); // Of the partners so far.
    if (!latest) {
        return report_no_memory(report);
    }
    for (size_t i = 0; i < expected->count; i++) {
        latest[i + 1] = partners[i] > latest[i] ? partners[i] : latest[i];
        for (size_t j = i; j > 0 && latest[j] > partners[i]; j--) {
            const Heard *before = &expected->items[j - 1];
            if (partners[j - 1] > partners[i] &&
                order_is_heard(&before->event, &expected->items[i].event)) {
                char text[2][HEARD_TEXT_SIZE];
                return report_error(
                    report, NOWHERE, "out of order: %s should come before %s",
                    heard_text(self->played, &self->played->items[partners[j - 1]], text[0]),
                    heard_text(self->played, &self->played->items[partners[i]], text[1]));
            }
        }
    }
    return true;
}

static void report_differences(const Comparison *self, const Report *report)
{
    char text[HEARD_TEXT_SIZE];
    for (size_t i = 0; i < self->differences && i < DIFFERENCES_SHOWN; i++) {
        const Difference *each = &self->first[i];
        if (each->expected) {
            report_error(report, NOWHERE, "%-11s %s", each->played ? "expected:" : "missing:",
                         heard_text(self->expected, each->expected, text));
        }
        if (each->played) {
            report_error(report, NOWHERE, "%-11s %s", each->expected ? "but got:" : "unexpected:",
                         heard_text(self->played, each->played, text));
        }
    }
    if (self->differences > DIFFERENCES_SHOWN) {
        report_error(report, NOWHERE, "and %zu more", self->differences - DIFFERENCES_SHOWN);
    }
}

bool transcripts_agree(Arena *arena, const Transcript *expected, const Transcript *played,
                       Tolerance tolerance, const Report *report)
{
    Comparison self = {expected,
                       played,
                       tolerance,
                       .by_track = expected->file->track_count > 1 && !played->played->output_count,
                       .meta_matters = {[META_TEMPO] = true},
                       .partners = ARENA_NEW(arena, size_t, expected->count + 1)};
    const LaneEntry *wanted = transcript_lanes(arena, expected);
    const LaneEntry *got = transcript_lanes(arena, played);
    if (!self.partners || !wanted || !got) {
        return report_no_memory(report);
    }
    for (size_t i = 0; i < expected->count; i++) {
        const MidiEvent *event = &expected->items[i].event;
        self.meta_matters[event->data1] |= event->status == MIDI_META;
    }
    pair(&self, wanted, got);
    report_differences(&self, report);
    return self.differences == 0 && keeps_order(&self, arena, report);
}
