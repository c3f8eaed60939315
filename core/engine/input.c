// What the player does with its inputs: clock goes round the acts, and the rest goes to them all.
#include "core/engine/state.h"

void player_panic(Player *player)
{
    static const uint8_t controllers[] = {CC_NOTES_OFF, CC_SUSTAIN, CC_SOSTENUTO, CC_SOFT, CC_HOLD};
    const uint64_t outputs = UINT64_MAX >> (PORT_LIMIT - player->options.outputs);
    cast_silence(player, true);
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        for (size_t i = 0; i < sizeof controllers; i++) {
            cast_send(player, outputs,
                      (MidiEvent){player->now, .status = (uint8_t)(MIDI_CONTROL | channel),
                                  .data1 = controllers[i]});
        }
    }
    mixer_flush(player->merger.mixer);
}

// Like any cue, the one for panic is not played, nor is its release.
static bool hear_panic(Player *player, const MidiEvent *event)
{
    if (!cue_concerns(&player->options.panic, event) ||
        !(player->options.panic_inputs >> event->port & 1)) {
        return false;
    }
    if (cue_fires(&player->options.panic, event, player->panic_values)) {
        player_panic(player);
    }
    return true;
}

// It goes round the renderers, so that it leaves at once even while they wait or change places.
// An output that has our own clock gets no second one.
static void pass_clock(Player *player, const MidiEvent *event)
{
    const CommandList *list = &player->act->program->compiled.list;
    uint64_t outputs = 0;
    for (size_t i = 0; i < list->output_count; i++) {
        outputs |= (list->clock_outputs >> i & 1) << player->act->member.ports[i];
    }
    if (event->status == MIDI_SONG_POSITION ||
        (event->status >= MIDI_CLOCK && event->status <= MIDI_STOP)) {
        outputs &= ~player->options.clock_outputs;
    }
    cast_play(player, true);
    cast_send(player, outputs, *event);
    mixer_flush(player->merger.mixer);
}

void player_hear(Player *player, const MidiEvent *event)
{
    if (!player_reach(player, event->time) || hear_panic(player, event)) {
        return;
    }
    if (midi_is_note_on(event) && player->motion == MOTION_WAITING) {
        motion_roll(player, rate_at_bpm(player->options.bpm));
    }
    player->options.host.heard(player->options.host.context, event);
    if (event->status > MIDI_SYSEX) {
        pass_clock(player, event);
        if (player->options.sync == SYNC_CLOCK) {
            sync_hear_clock(player, event);
        }
        return;
    }
    player->played_still |= player->motion == MOTION_STOPPED && midi_is_note_on(event);
    dials_follow(&player->dials, event);
    const bool inherited = hands_follow(&player->hands[event->port], event);
    for (Act *act = oldest_act(player); act; act = newer_act(act)) {
        if (act != player->act || !inherited) {
            MidiEvent own = *event;
            own.time = cast_stamp(player, act);
            renderer_push(act->member.renderer, &own);
        }
    }
    // At one instant an older act plays first, which must not change the order of the input.
    if (player->act_count > 1) {
        cast_play(player, true);
    }
}

void player_lose_input(Player *player, size_t input, int64_t now)
{
    if (player_reach(player, now)) {
        cast_let_go(player, input);
        for (Act *act = oldest_act(player); act; act = newer_act(act)) {
            renderer_lose_input(act->member.renderer, input, cast_stamp(player, act));
        }
    }
}

void player_end_inputs(Player *player, int64_t now)
{
    if (player_reach(player, now)) {
        player->inputs_ended = true;
        for (Act *act = oldest_act(player); act; act = newer_act(act)) {
            for (size_t input = 0; input < player->options.inputs; input++) {
                renderer_end_input(act->member.renderer, input, cast_stamp(player, act));
            }
        }
    }
}
