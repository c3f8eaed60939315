#include "score/import/solo.h"

#include "midi/file/reader.h"
#include "midi/text/join.h"
#include "score/import/sections.h"
#include "score/score.h"

// In milliseconds.
enum {
    CHORD_SPREAD = 35, // Notes that begin within this of one another are a chord.
    LONG_REST = 700,   // A note after this much silence is an entry, as is one after a beat's.
    // If an entry is left out, the soloist's next note gets things going again. Where that is
    // further off than this, the soloist would be waiting to hear the accompaniment,
    LONE_NOTE = 2000,
    LONE_WAIT = 4000, // so it waits no longer than this.
};

typedef struct {
    Arena *arena;
    const Smf *smf;
    const TempoMap *tempo;
    Solo *solo;
    uint8_t down[MIDI_CHANNELS][MIDI_KEYS];
    int keys_down;
    int64_t silent_from; // A tick.
} Listing;

static bool is_chosen(const SoloChoice *choice, const MidiEvent *event)
{
    return midi_has_channel(event->status) &&
           choice->channels[event->track] >> (event->status & 0x0F) & 1;
}

static bool is_entry(const Listing *listing, int64_t tick, int64_t date)
{
    const Smf *smf = listing->smf;
    // A sequencer may end a note a little late, but a staccato quarter is no rest.
    const bool beat = !smf_is_smpte(smf->division) &&
                      10 * (tick - listing->silent_from) >= 9 * (int64_t)smf->division;
    const bool rested =
        beat || date - file_date(smf, listing->tempo, listing->silent_from) >= LONG_REST;
    return listing->solo->count == 0 || (listing->keys_down == 0 && rested);
}

static bool list_note(Listing *listing, const MidiEvent *event)
{
    Solo *solo = listing->solo;
    uint8_t *down = &listing->down[event->status & 0x0F][event->data1];
    if (midi_is_note_off(event) && *down) {
        *down = false;
        listing->keys_down--;
        listing->silent_from = event->time;
    }
    if (!midi_is_note_on(event)) {
        return true;
    }
    const int64_t date = file_date(listing->smf, listing->tempo, event->time);
    if (solo->count == 0 || date - solo->onsets[solo->count - 1].date > CHORD_SPREAD) {
        solo->onsets = arena_grow(listing->arena, solo->onsets, (size_t)solo->count, sizeof(Onset));
        if (!solo->onsets) {
            return false;
        }
        solo->onsets[solo->count] =
            (Onset){date, .entry = is_entry(listing, event->time, date), .late = NO_DATE};
        solo->count++;
    }
    key_set_add(&solo->onsets[solo->count - 1].keys, event->data1);
    listing->keys_down += !*down;
    *down = true;
    return true;
}

static void limit_waits(Solo *solo)
{
    for (int i = 1; i < solo->count; i++) {
        Onset *onset = &solo->onsets[i];
        if (onset->entry && (i + 1 == solo->count || onset[1].date - onset->date > LONE_NOTE)) {
            onset->late = LONE_WAIT;
        }
    }
}

// `others` gets the channels on which the accompaniment has notes.
static bool list_solo(Listing *listing, const SoloChoice *choice, SmfMerge *merge, unsigned *others)
{
    for (MidiEvent event;
         listing->solo->count <= ONSET_LIMIT && smf_merge_read(merge, &event, 1) == 1;) {
        if (is_chosen(choice, &event) && !list_note(listing, &event)) {
            return false;
        }
        if (!is_chosen(choice, &event) && midi_is_note_on(&event)) {
            *others |= 1U << (event.status & 0x0F);
        }
    }
    limit_waits(listing->solo);
    return true;
}

// The soloist's pedals and programs go with their notes, unless another part shares the channel.
static void copy_rest(const Smf *smf, const SoloChoice *choice, unsigned others, SmfWriter *writer)
{
    for (size_t track = 0; track < smf->track_count; track++) {
        SmfReader reader = smf_reader(smf, track);
        for (MidiEvent event; smf_read(&reader, &event);) {
            const bool shared = others >> (event.status & 0x0F) & 1;
            const bool of_key = midi_is_note_on(&event) || midi_is_note_off(&event) ||
                                (event.status & 0xF0) == MIDI_KEY_PRESSURE;
            if (!is_chosen(choice, &event) || (shared && !of_key)) {
                smf_write(writer, track, event.time, &event);
            }
        }
    }
}

static bool check_parts(const Piece *piece, const Solo *solo, unsigned others, const Report *report)
{
    if (solo->count > ONSET_LIMIT) {
        return report_error(report, NOWHERE,
                            "the solo of %s has more than the limit of %d notes and chords",
                            piece->name, ONSET_LIMIT);
    }
    return others != 0 ||
           report_error(report, NOWHERE,
                        "%s has no notes but the soloist's, so there is nothing to accompany with",
                        piece->name);
}

bool solo_extract(Arena *arena, const Piece *piece, const SoloChoice *choice, Solo *solo,
                  Bytes *accompaniment, const Report *report)
{
    const Smf *smf = piece->smf;
    const bool smpte = smf_is_smpte(smf->division);
    TempoMap *tempo = smpte ? NULL : tempo_map_new(smf);
    SmfMerge *merge = smf_merge_new(smf);
    SmfWriter *writer = smf_writer_new(smf->track_count);
    Listing listing = {arena, smf, tempo, .solo = solo};
    unsigned others = 0;
    *solo = (Solo){choice->name, .patience = USUAL_PATIENCE, .channels = UINT16_MAX};
    bool done = (smpte || tempo) && merge && writer && list_solo(&listing, choice, merge, &others)
                    ? check_parts(piece, solo, others, report)
                    : report_no_memory(report);
    if (done) {
        copy_rest(smf, choice, others, writer);
        done = join_written(arena, writer, 0, smf->division, accompaniment, report);
    }
    smf_writer_free(writer);
    smf_merge_free(merge);
    tempo_map_free(tempo);
    return done;
}
