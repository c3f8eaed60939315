#include "core/render/ensemble.h"

#include "core/render/keys.h"

bool ensemble_init(Ensemble *ensemble, Arena *arena, MixerOptions options, size_t notes)
{
    *ensemble = (Ensemble){0};
    options.holds = &ensemble->holds;
    options.grips = &ensemble->grips;
    options.losses = &ensemble->losses;
    options.work = &ensemble->work;
    ensemble->mixer = mixer_new(arena, &options);
    return ensemble->mixer && pool_init(&ensemble->holds, arena, notes, sizeof(Hold)) &&
           pool_init(&ensemble->grips, arena, notes, sizeof(Grip));
}

static void play(Member *member, Mixer *mixer, const MidiEvent *event)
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
        mixer_control(mixer, &member->holder, event->status & 0x0F, event->word, SETTING_NONE);
    } else if (midi_is_note_on(event)) {
        mixer_strike(mixer, &member->holder, (NoteName){member->path, 0, true},
                     mixer_channel_of(mixer, event->word), event->word);
    } else if (!mixer_follow(mixer, &member->holder, NULL, event->word)) {
        mixer_stray(mixer, member->path, event->word);
    }
}

static bool take(void *context, const MidiEvent *events, size_t count)
{
    Member *member = context;
    Mixer *mixer = member->ensemble->mixer;
    for (size_t i = 0; i < count; i++) {
        MidiEvent event = events[i];
        event.port = member->ports[event.port];
        event.bus = mixer_bus(mixer, event.bus);
        event.track += member->first_track;
        member->ensemble->now = time_max(member->ensemble->now, event.time + member->origin);
        mixer_move(mixer, member->ensemble->now);
        play(member, mixer, &event);
    }
    return !mixer->refused;
}

Sink member_sink(Member *member)
{
    return (Sink){take, member};
}

void ensemble_join(Ensemble *ensemble, Member *member)
{
    member->ensemble = ensemble;
    member->path = ++ensemble->joined;
    holder_init(&member->holder, member->path);
    list_append(&ensemble->members, &member->link);
}

void ensemble_leave(Member *member)
{
    Ensemble *ensemble = member->ensemble;
    mixer_end_notes(ensemble->mixer, &member->holder);
    mixer_let_go(ensemble->mixer, &member->holder);
    list_remove(&ensemble->members, &member->link);
}

int64_t ensemble_deadline(const Ensemble *ensemble)
{
    int64_t earliest = TIME_FAR;
    for (const Link *link = ensemble->members.first; link; link = link->next) {
        const Member *member = OWNER_OF(link, Member, link);
        const int64_t own = renderer_deadline(member->renderer);
        earliest = time_min(earliest, own < TIME_FAR ? own + member->origin : own);
    }
    return earliest;
}

static void advance_all(const Ensemble *ensemble, int64_t until)
{
    for (const Link *link = ensemble->members.first; link; link = link->next) {
        const Member *member = OWNER_OF(link, Member, link);
        ensemble->mixer->options.work->done += WORK_RECORD;
        renderer_advance(member->renderer, until - member->origin);
    }
}

void ensemble_advance(Ensemble *ensemble, int64_t until)
{
    until = time_min(until, TIME_FAR - 1);
    if (ensemble->members.first != ensemble->members.last) {
        for (int64_t due = ensemble_deadline(ensemble);
             due < until && !ensemble->mixer->refused && !work_is_spent(&ensemble->work);
             due = ensemble_deadline(ensemble)) {
            advance_all(ensemble, due);
        }
    }
    advance_all(ensemble, until);
    mixer_flush(ensemble->mixer);
}
