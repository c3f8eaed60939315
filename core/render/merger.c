#include "core/render/merger.h"

#include "core/render/keys.h"

enum { NOTES_A_SEAT = 4, SPARE_SEATS = 1024 };

bool merger_init(Merger *merger, Arena *arena, MixerOptions options, size_t notes, size_t inputs)
{
    const size_t all_seats = inputs * options.ports * options.buses * MIDI_CHANNELS;
    const size_t seats = notes / NOTES_A_SEAT + SPARE_SEATS;
    *merger = (Merger){0};
    options.table = &merger->table;
    options.holds = &merger->holds;
    options.seats = &merger->seats;
    options.losses = &merger->losses;
    options.work = &merger->work;
    merger->mixer = mixer_new(arena, &options);
    return merger->mixer && notes_init(&merger->table, arena, false) &&
           pool_init(&merger->holds, arena, notes, sizeof(Hold)) &&
           pool_init(&merger->seats, arena, inputs > 0 && all_seats < seats ? all_seats : seats,
                     sizeof(Seat));
}

// Notes come as plain MIDI, in which an off ends the oldest on its key.
static uint32_t key_serial(const Mixer *mixer, Word word)
{
    return (uint32_t)(mixer_channel_of(mixer, word) - mixer->channels) * MIDI_KEYS +
           word_data1(word);
}

static void end_note(const MergerInput *input, Mixer *mixer, Word word)
{
    Hold *hold = mixer_find(mixer, &input->holder, key_serial(mixer, word));
    if (hold) {
        mixer_follow(mixer, hold, word & WORD_DEED);
    } else {
        mixer_stray(mixer, input->path, word);
    }
}

static void play(MergerInput *input, Mixer *mixer, const MidiEvent *event)
{
    const int kind = event->status & 0xF0;
    if (!midi_has_channel(event->status)) {
        const MidiType type = midi_type(event);
        if (type <= TYPE_KEY) {
            mixer_note_conductor(mixer, type, midi_conductor_value(event));
        }
        if (event->status == MIDI_SYSEX) {
            mixer_sysex(mixer, &input->holder, event, CAUSE_NONE);
        } else {
            mixer_send(mixer, event);
        }
    } else if (kind > MIDI_KEY_PRESSURE) {
        mixer_control(mixer, &input->holder, event->status & 0x0F, event->word, ANY_PARAMETER,
                      CAUSE_NONE);
    } else if (midi_is_note_on(event)) {
        Seat *seat = mixer_seat(mixer, &input->holder, event->status & 0x0F, event->word);
        const NoteName name = {input->path, key_serial(mixer, event->word), .unordered = true};
        if (seat) {
            mixer_strike(mixer, seat, name, event->word);
        }
    } else {
        end_note(input, mixer, event->word);
    }
}

void merger_move(Merger *merger, int64_t time)
{
    merger->now = time_max(merger->now, time);
    mixer_move(merger->mixer, merger->now);
}

bool merger_take(MergerInput *input, const MidiEvent *event, int64_t time)
{
    Mixer *mixer = input->merger->mixer;
    MidiEvent own = *event;
    own.port = input->ports[event->port];
    own.bus = mixer_bus(mixer, event->bus);
    merger_move(input->merger, time);
    if (!input->opens_quietly || event->time != input->opens_at ||
        !instrument_has(&mixer->instrument, &own)) {
        play(input, mixer, &own);
    }
    return !mixer->refused;
}

void merger_join(Merger *merger, MergerInput *input)
{
    input->merger = merger;
    input->path = ++merger->joined;
    holder_init(&input->holder, merger->mixer);
}

void merger_leave(MergerInput *input, int64_t time)
{
    Merger *merger = input->merger;
    merger_move(merger, time);
    mixer_end_notes(merger->mixer, &input->holder);
    mixer_let_go(merger->mixer, &input->holder);
    mixer_leave(merger->mixer, &input->holder);
}

uint64_t merger_held_keys(const Merger *merger, uint64_t pitches[2])
{
    const Channel *channels = merger->mixer->channels;
    uint64_t count = 0;
    for (size_t i = 0; i < merger->mixer->options.ports * MIDI_CHANNELS; i++) {
        const bool sounds = channel_held(merger->mixer, &channels[i]) > 0;
        for (size_t key = 0; sounds && key < MIDI_KEYS; key++) {
            if (channels[i].keys[key].holds.first) {
                count++;
                pitches[key / 64] |= (uint64_t)1 << key % 64;
            }
        }
    }
    return count;
}
