// What a voice makes of one record: whether it takes it, and where it sends it.
#include "core/render/route_cache.h"

static void follow_note(Voice *voice, const Record *record)
{
    Mixer *mixer = voice->scheduler->mixer;
    Hold *hold = mixer_find(mixer, &voice->holder, record->note.serial);
    if (hold && mixer->has_zones) {
        hold->seat->channel->last_used = ++mixer->zone_clock;
    }
    if (hold) {
        mixer_follow(mixer, hold, record->word & WORD_DEED);
    }
}

// The patch in force is for the notes after this one.
static void lend_patch(Mixer *mixer, Seat *seat, uint32_t patch, uint16_t track)
{
    seat_prepare(mixer, seat, track);
    const uint32_t usual = instrument_get(&mixer->instrument, setting_on(seat->place, SETS_PATCH));
    seat_restore(mixer, seat, SETS_PATCH, (SettingValue){patch, track, 0});
    seat->patch =
        usual == UNSET ? mixer_default(mixer, setting_on(seat->place, SETS_PATCH)) : usual;
    seat->alert = false;
}

// It also takes an off or aftertouch that has no note.
void voice_strike(Voice *voice, const Record *record, uint32_t patch)
{
    Mixer *mixer = voice->scheduler->mixer;
    const BoundCommand *bound = voice->bound;
    const bool stray = record->kind == RECORD_STRAY;
    const bool drum = !stray && record->drum;
    const Lane *lane =
        &(drum ? bound->command->drum_lanes : bound->command->lanes)[record->status & 0x0F];
    const int pitch = lane_pitch(lane, record->data1);
    if (!lane->kept || record->data1 < lane->low || record->data1 > lane->high ||
        bound->gain == 0) {
        return;
    }
    KeyStrike strike = {pitch >= 0 && pitch < MIDI_KEYS ? (uint8_t)pitch : MAP_OFF_KEYBOARD,
                        stray ? MAP_NO_VELOCITY : gain_velocity(bound->gain, record->data2)};
    const Word unmapped =
        word_on_channel(voice_routed(voice, record->word), lane->channel) & ~WORD_DATA1;
    const Word unmapped_on = unmapped | (Word)strike.key << AT_DATA1;
    strike = map_apply(lane->map, drum, strike);
    if (strike.key >= MIDI_KEYS) {
        mixer->options.losses->counts[LOST_TO_RANGE] += !stray && strike.key == MAP_OFF_KEYBOARD;
        return;
    }
    Word message = unmapped | (Word)strike.key << AT_DATA1;
    if (mixer->has_zones) {
        message = word_on_channel(message, voice_place_key(voice, record, message));
    }
    const NoteName name = note_name(voice, record, bound->command->mirrored);
    if (stray) {
        mixer_stray(mixer, name.path, message);
        return;
    }
    Seat *seat = mixer_seat(mixer, &voice->holder, record->status & 0x0F, message);
    if (!seat) {
        return;
    }
    if (!bound->command->mirrored) {
        route_cache_fill(voice, record, lane, seat, unmapped_on);
    }
    mixer->options.losses->counts[MOVED_DRUMS] |= lane->moves_drums;
    if (patch != UNSET && bound->command->types & TYPE_BIT(TYPE_PROGRAM)) {
        lend_patch(mixer, seat, patch, word_track(message));
    }
    mixer_strike(mixer, seat, name, word_with_value(message, strike.velocity));
    seat->alert |= seat->patch != UNSET;
}

static void play_control(Voice *voice, const Record *record)
{
    const Lane *lane = &voice->bound->command->lanes[record->status & 0x0F];
    if (!lane->kept) {
        return;
    }
    Word message = word_on_channel(voice_routed(voice, record->word), lane->channel);
    if (record->type == TYPE_CONTROL && record->data1 == CC_PORTAMENTO_KEY) {
        message = word_with_value(message, lane_nearest_key(lane, record->data2));
    }
    if (record->type == TYPE_CONTROL && voice->bound->command->controls) {
        const ControlMove move =
            control_map_apply(voice->bound->command->controls,
                              (ControlMove){word_data1(message), word_data2(message)});
        if (move.number == CONTROL_DROPPED) {
            return;
        }
        message = (message & ~(WORD_DATA1 | WORD_DATA2)) | word_of(0, move.number, move.value);
    }
    Setting setting = setting_on(message, message_setting(message));
    if (voice->scheduler->mixer->has_zones &&
        !voice_place_setting(voice, record->status & 0x0F, &setting)) {
        return;
    }
    mixer_control(voice->scheduler->mixer, &voice->holder, record->status & 0x0F,
                  word_on_channel(message, setting.channel), record->change.parameter,
                  record->cause);
}

static void play_conductor(Voice *voice, const Record *record, const MidiEvent *event)
{
    Mixer *mixer = voice->scheduler->mixer;
    const Command *command = voice->bound->command;
    const uint32_t own = midi_conductor_value(event);
    const uint32_t value = command_conductor_value(command, record->type, own);
    // A lead that enters late, or again, need not repeat what is in force.
    if (voice->holder.echoes && record->time == voice->first &&
        mixer->has_conductor[record->type] && mixer->conductor[record->type] == value) {
        return;
    }
    if (value != own) {
        mixer_conduct(mixer, command, record->type, (SmfChange){0, value, record->track});
    } else {
        mixer_note_conductor(mixer, record->type, value);
        mixer_send(mixer, event);
    }
}

static void play_bytes(Voice *voice, const Record *record)
{
    Mixer *mixer = voice->scheduler->mixer;
    const MidiEvent event = {0, record->data.bytes, record->data.size,
                             .word = voice_routed(voice, record->word)};
    if (record->type <= TYPE_KEY) {
        play_conductor(voice, record, &event);
    } else if (record->type == TYPE_CLOCK) {
        if (voice->bound->command->system & message_type(&event)) {
            mixer_send(mixer, &event);
        }
    } else if (record->status != MIDI_SYSEX) {
        mixer_send(mixer, &event);
    } else if (mixer_sysex(mixer, &voice->holder, &event, record->data.cause) &&
               !(record->data.cause & CAUSE_OWN) && midi_reset_standard(&event)) {
        voice_restore_others(voice);
    }
}

void voice_play(Voice *voice, const Record *record)
{
    const Command *command = voice->bound->command;
    const bool own = record->kind == RECORD_BYTES && record->data.cause & CAUSE_OWN;
    if (!command_takes(command, record->type, record->track) && !(own && command->own_sysex)) {
        return;
    }
    if (record->kind == RECORD_FOLLOWER) {
        follow_note(voice, record);
    } else if (record->kind <= RECORD_STRAY) {
        voice_strike(voice, record, UNSET);
    } else if (record->kind == RECORD_CONTROL && record->cause & CAUSE_PAST) {
        voice_follow_pedal(voice, record);
    } else if (record->kind == RECORD_CONTROL) {
        play_control(voice, record);
    } else if (record->kind == RECORD_BYTES) {
        play_bytes(voice, record);
    }
}

// It follows the pedal only on its way up, but a transform is told of presses too, so that it can
// treat the last notes as it would if there were no seam.
void voice_follow_pedal(Voice *voice, const Record *record)
{
    const Command *command = voice->bound->command;
    Mixer *mixer = voice->scheduler->mixer;
    const uint8_t origin = record->status & 0x0F;
    if (record->change.slot == NO_SLOT || !command->lanes[origin].kept ||
        !command_takes(command, TYPE_PEDAL, record->track)) {
        return;
    }
    const Word place =
        word_on_channel(voice_routed(voice, record->word), command->lanes[origin].channel);
    const Lever pedal = lever_of(voice->tape->instrument->names[record->change.slot].what);
    const LeverValue value = {(uint16_t)record->change.after, word_track(place)};
    const bool hands_over = voice_hands_over(voice);
    Seat *seat = hands_over ? mixer_seat(mixer, &voice->holder, origin, place)
                            : holder_seat(&voice->holder, mixer, origin, place);
    if (seat && hands_over) {
        seat_move(mixer, seat, pedal, value, CAUSE_PAST);
    } else if (seat) {
        seat_ease(mixer, seat, pedal, value);
    }
}
