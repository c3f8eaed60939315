#include "core/render/merger.h"

#include "core/render/keys.h"

bool merger_init(Merger *merger, Arena *arena, MixerOptions options, size_t notes)
{
    *merger = (Merger){0};
    options.table = &merger->table;
    options.holds = &merger->holds;
    options.grips = &merger->grips;
    options.losses = &merger->losses;
    options.work = &merger->work;
    merger->mixer = mixer_new(arena, &options);
    return merger->mixer && notes_init(&merger->table, arena, false) &&
           pool_init(&merger->holds, arena, notes, sizeof(Hold)) &&
           pool_init(&merger->grips, arena, notes, sizeof(Grip));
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
        // Its bytes last only for this call.
        mixer_send(mixer, event);
        mixer_flush(mixer);
    } else if (kind > MIDI_KEY_PRESSURE) {
        mixer_control(mixer, &input->holder, event->status & 0x0F, event->word, SETTING_NONE);
    } else if (midi_is_note_on(event)) {
        mixer_strike(mixer, &input->holder,
                     (NoteName){input->path, key_serial(mixer, event->word), .unordered = true},
                     mixer_channel_of(mixer, event->word), event->word);
    } else {
        end_note(input, mixer, event->word);
    }
}

static bool take(void *context, const MidiEvent *events, size_t count)
{
    MergerInput *input = context;
    Mixer *mixer = input->merger->mixer;
    for (size_t i = 0; i < count; i++) {
        MidiEvent event = events[i];
        event.port = input->ports[event.port];
        event.bus = mixer_bus(mixer, event.bus);
        event.track += input->first_track;
        input->merger->now = time_max(input->merger->now, event.time + input->origin);
        mixer_move(mixer, input->merger->now);
        play(input, mixer, &event);
    }
    return !mixer->refused;
}

Sink merger_input_sink(MergerInput *input)
{
    return (Sink){take, input};
}

void merger_join(Merger *merger, MergerInput *input)
{
    input->merger = merger;
    input->path = ++merger->joined;
    holder_init(&input->holder, merger->mixer);
    list_append(&merger->inputs, &input->link);
}

void merger_leave(MergerInput *input)
{
    Merger *merger = input->merger;
    mixer_end_notes(merger->mixer, &input->holder);
    mixer_let_go(merger->mixer, &input->holder);
    list_remove(&merger->inputs, &input->link);
}

int64_t merger_deadline(const Merger *merger)
{
    int64_t earliest = TIME_FAR;
    for (const Link *link = merger->inputs.first; link; link = link->next) {
        const MergerInput *input = OWNER_OF(link, MergerInput, link);
        const int64_t own = renderer_deadline(input->renderer);
        earliest = time_min(earliest, own < TIME_FAR ? own + input->origin : own);
    }
    return earliest;
}

static void advance_all(const Merger *merger, int64_t until)
{
    for (const Link *link = merger->inputs.first; link; link = link->next) {
        const MergerInput *input = OWNER_OF(link, MergerInput, link);
        merger->mixer->options.work->done += WORK_RECORD;
        renderer_advance(input->renderer, until - input->origin);
    }
}

void merger_advance(Merger *merger, int64_t until)
{
    until = time_min(until, TIME_FAR - 1);
    if (merger->inputs.first != merger->inputs.last) {
        for (int64_t due = merger_deadline(merger);
             due < until && !merger->mixer->refused && !work_is_spent(&merger->work);
             due = merger_deadline(merger)) {
            advance_all(merger, due);
        }
    }
    advance_all(merger, until);
    mixer_flush(merger->mixer);
}
