// The band at play. All of it is [real-time].
#include "score/band/state.h"
#include "score/timetable.h"

static Player *player_of(Link *link)
{
    return OWNER_OF(link, Player, member.link);
}

// Rounds up, so that nothing is dated before an instant that has been played.
static int64_t tick_of(const Player *player, int64_t time)
{
    const Wide since = time - player->member.origin;
    return time_held(wide_ceil(since * player->ticks.num, player->ticks.den));
}

// Plays what comes before `time`, and returns the instant at which something may now happen.
static int64_t reach(Band *self, int64_t time)
{
    if (time > self->open) {
        merger_advance(&self->merger, time - 1);
        self->open = time;
    }
    return self->open;
}

// A box opens by sending the programs and controllers that it wants. Of these the merger sends
// only what differs, as a needless program change cuts the sound on some instruments.
static bool restore(MergerInput *member, const MidiEvent *event)
{
    Merger *merger = member->merger;
    const bool program = (event->status & 0xF0) == MIDI_PROGRAM;
    const uint8_t number = event->data1;
    const bool stands_alone = midi_type(event) == TYPE_CONTROL && number < CC_INCREMENT &&
                              number != CC_DATA && number != CC_DATA_FINE &&
                              number != CC_PORTAMENTO_KEY;
    if (event->time > 0 || (!program && !stands_alone)) {
        return false;
    }
    Setting setting = setting_of(event, program ? SETS_PROGRAM : number);
    setting.port = member->ports[event->port];
    merger->now = time_max(merger->now, member->origin);
    mixer_move(merger->mixer, merger->now);
    mixer_restore(merger->mixer, &member->holder, setting.channel, setting,
                  (SettingValue){program ? number : event->data2, event->track});
    return true;
}

bool player_take(void *context, const MidiEvent *events, size_t count)
{
    Player *player = context;
    const Sink sink = merger_input_sink(&player->member);
    bool taken = true;
    for (const MidiEvent *event = events; taken && event < events + count; event++) {
        // A score has its own time, so a file's tempo, metre and track names mean nothing in it.
        const bool foreign = event->status == MIDI_META && midi_type(event) != TYPE_META;
        if (!foreign && !restore(&player->member, event)) {
            taken = sink.take(sink.context, event, 1);
        }
    }
    return taken;
}

bool memory_take(void *context, const MidiEvent *events, size_t count)
{
    const Band *self = context;
    for (size_t i = 0; self->newcomer && i < count; i++) {
        MidiEvent event = events[i];
        event.time = 0;
        renderer_push(self->newcomer->member.renderer, &event);
    }
    return true;
}

static void start(Band *self, Player *player, int64_t time)
{
    Mixer *memory = self->memory.mixer;
    player->member.origin = time;
    merger_join(&self->merger, &player->member);
    renderer_start(player->member.renderer, 0, false);
    mixer_flush(memory);
    self->newcomer = player;
    for (size_t input = 0; input < self->repertoire->input_count; input++) {
        mixer_resend(memory, (uint8_t)input);
    }
    mixer_flush(memory);
    self->newcomer = NULL;
}

static void stop(Player *player, int64_t time)
{
    renderer_stop(player->member.renderer, time - player->member.origin);
    merger_leave(&player->member);
}

void band_fire(Band *self, int point, int64_t time)
{
    Player *player = &self->players[point / 2];
    if (player->member.renderer) {
        time = reach(self, time);
        self->heard = time_max(self->heard, time);
        if (side_of(point) == START) {
            start(self, player, time);
        } else {
            stop(player, time);
        }
    }
}

// When the event's note began. A box knows nothing of a note that began before it did.
static int64_t remember(Band *self, const MidiEvent *event, int64_t time)
{
    const MidiType type = midi_type(event);
    if (type == TYPE_NOTE || type == TYPE_KEY_PRESSURE) {
        int64_t *after = &self->struck[event->port][event->status & 0x0F][event->data1 & 0x7F];
        *after = midi_is_note_on(event) ? time + 1 : *after;
        return *after - 1;
    }
    if (midi_has_channel(event->status)) {
        mixer_control(self->memory.mixer, &self->holders[event->port], event->status & 0x0F,
                      event->word, SETTING_NONE);
    }
    return time;
}

void band_hear(Band *self, const MidiEvent *event)
{
    // Every box would pass the clock on, and the score does not follow it.
    if (event->status == MIDI_META || midi_type(event) == TYPE_CLOCK) {
        return;
    }
    MidiEvent own = *event;
    own.bus = 0;
    const int64_t time = reach(self, event->time);
    const int64_t onset = remember(self, &own, time);
    for (Link *link = self->merger.inputs.first; link; link = link->next) {
        const Player *player = player_of(link);
        const MergerInput *member = &player->member;
        if (onset >= member->origin) {
            own.time = tick_of(player, time);
            renderer_push(member->renderer, &own);
            self->heard =
                time_max(self->heard,
                         member->origin + renderer_arrival(member->renderer, own.port, own.time));
        }
    }
}

int64_t band_advance(Band *self, int64_t now)
{
    reach(self, time_max(now, self->heard) + 1);
    mixer_flush(self->merger.mixer);
    const int64_t deadline = merger_deadline(&self->merger);
    return deadline < TIME_FAR ? time_max(deadline, self->open) : NEVER;
}

void band_stop(Band *self, int64_t now)
{
    now = reach(self, now);
    while (self->merger.inputs.first) {
        stop(player_of(self->merger.inputs.first), now);
    }
    mixer_flush(self->merger.mixer);
}

void band_lose_input(Band *self, size_t input, int64_t now)
{
    now = reach(self, now);
    mixer_let_go(self->memory.mixer, &self->holders[input]);
    for (Link *link = self->merger.inputs.first; link; link = link->next) {
        renderer_lose_input(player_of(link)->member.renderer, input, tick_of(player_of(link), now));
    }
}

void band_resend(Band *self, size_t output)
{
    mixer_resend(self->merger.mixer, (uint8_t)output);
    mixer_flush(self->merger.mixer);
}
