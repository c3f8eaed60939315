// What a voice makes of one record: whether it takes it, and where it sends it.
#include "core/render/route_cache.h"

// The record's message on the output's track, bus and port.
static inline Word routed(const Voice *voice, const Record *record)
{
    const Command *command = voice->bound->command;
    return (record->word & (WORD_CHANNEL | WORD_DATA1 | WORD_DEED)) |
           (Word)(uint16_t)(command->source->first_track + record->track) << AT_TRACK |
           (Word)mixer_bus(voice->scheduler->mixer, record->bus) << AT_BUS |
           (Word)command_port(command, record->port) << AT_PORT;
}

static void follow_note(Voice *voice, const Record *record)
{
    Mixer *mixer = voice->scheduler->mixer;
    Hold *hold = mixer_find(mixer, &voice->holder, record->note.serial);
    if (hold && mixer->has_zones) {
        hold->channel->last_used = ++mixer->zone_clock;
    }
    if (hold) {
        mixer_follow(mixer, hold, record->word & WORD_DEED);
    }
}

// A note-on, or an off or aftertouch that has no note.
static void play_key(Voice *voice, const Record *record)
{
    Mixer *mixer = voice->scheduler->mixer;
    const BoundCommand *bound = voice->bound;
    const Lane *lane = &bound->command->lanes[record->status & 0x0F];
    const int pitch = lane_pitch(lane, record->data1);
    if (!lane->kept || record->data1 < lane->low || record->data1 > lane->high ||
        bound->gain == 0) {
        return;
    }
    const bool stray = record->kind == RECORD_STRAY;
    KeyStrike strike = {pitch >= 0 && pitch < MIDI_KEYS ? (uint8_t)pitch : MAP_OFF_KEYBOARD,
                        stray ? MAP_NO_VELOCITY : gain_velocity(bound->gain, record->data2)};
    const Word unmapped = word_on_channel(routed(voice, record), lane->channel) & ~WORD_DATA1;
    const Word unmapped_on = unmapped | (Word)strike.key << AT_DATA1;
    strike = map_apply(lane->map, !stray && record->note.family & FAMILY_DRUM, strike);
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
    if (!bound->command->mirrored && !(lane->map && lane->map->call)) {
        route_cache_fill(voice, record, lane, unmapped_on);
    }
    mixer->options.losses->counts[MOVED_DRUMS] |= lane->moves_drums;
    mixer_strike(mixer, &voice->holder, name, mixer_channel_of(mixer, message),
                 word_with_value(message, strike.velocity));
}

static void play_control(Voice *voice, const Record *record)
{
    const Lane *lane = &voice->bound->command->lanes[record->status & 0x0F];
    if (!lane->kept) {
        return;
    }
    Word message = word_on_channel(routed(voice, record), lane->channel);
    if (record->type == TYPE_CONTROL && record->data1 == CC_PORTAMENTO_KEY) {
        message = word_with_value(message, lane_nearest_key(lane, record->data2));
    }
    if ((voice->stage || voice->scheduler->mixer->has_zones) &&
        record->change.slot != SETTING_NONE) {
        const Setting own = voice->tape->settings->names[record->change.slot];
        Setting setting = setting_on(message, own.what);
        // Each pass's stage is told the state afresh, which the output need not be.
        if (voice->stage && record->change.before == SETTING_NONE && own.what < SETS_SELECTION) {
            voice_restore(voice, own, (SettingValue){record->change.after, record->track});
            return;
        }
        if (!voice_place_setting(voice, own.channel, &setting)) {
            return;
        }
        message = word_on_channel(message, setting.channel);
    }
    mixer_control(voice->scheduler->mixer, &voice->holder, record->status & 0x0F, message,
                  record->change.selection);
}

static void play_bytes(Voice *voice, const Record *record)
{
    Mixer *mixer = voice->scheduler->mixer;
    MidiEvent event = {0, record->data.bytes, record->data.size, .word = routed(voice, record)};
    if (record->type <= TYPE_KEY) {
        const uint32_t value = midi_conductor_value(&event);
        // A lead that enters late, or again, need not repeat what is in force.
        if (voice->holder.echoes && record->time == voice->first &&
            mixer->has_conductor[record->type] && mixer->conductor[record->type] == value) {
            return;
        }
        mixer_note_conductor(mixer, record->type, value);
    }
    mixer_send(mixer, &event);
    if (record->kind == RECORD_COPIED) {
        mixer_flush(mixer);
    }
}

void voice_play(Voice *voice, const Record *record)
{
    if (!command_takes(voice->bound->command, record->type, record->track)) {
        return;
    }
    if (record->kind == RECORD_FOLLOWER) {
        follow_note(voice, record);
    } else if (record->kind <= RECORD_STRAY) {
        play_key(voice, record);
    } else if (record->kind == RECORD_CONTROL) {
        play_control(voice, record);
    } else if (record->kind >= RECORD_BYTES) {
        play_bytes(voice, record);
    }
}

void voice_follow_pedal(Voice *voice, const Record *record)
{
    const Command *command = voice->bound->command;
    if (record->change.slot == SETTING_NONE || !command_takes(command, TYPE_PEDAL, record->track)) {
        return;
    }
    const uint8_t origin = record->status & 0x0F;
    const Word message = word_on_channel(routed(voice, record), command->lanes[origin].channel);
    mixer_ease(voice->scheduler->mixer, &voice->holder, origin,
               setting_on(message, voice->tape->settings->names[record->change.slot].what),
               (SettingValue){record->change.after, word_track(message)});
}
