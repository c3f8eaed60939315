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
    if (pitch < 0 || pitch >= MIDI_KEYS) {
        mixer->options.losses->counts[LOST_TO_RANGE] += record->kind == RECORD_NOTE;
        return;
    }
    Word message = word_on_channel(routed(voice, record) & ~WORD_DATA1, lane->channel) |
                   (Word)pitch << AT_DATA1;
    if (mixer->has_zones) {
        message = word_on_channel(message, voice_place_key(voice, record, message));
    }
    if (record->kind == RECORD_FOLLOWER) {
        mixer_follow(mixer, &voice->holder, &record->note.serial, message);
        return;
    }
    const NoteName name = note_name(voice, record, bound->command->mirrored);
    if (record->kind == RECORD_STRAY) {
        mixer_stray(mixer, name.path, message);
        return;
    }
    if (!bound->command->mirrored) {
        route_cache_fill(voice, record, lane, message);
    }
    mixer->options.losses->counts[MOVED_DRUMS] |= lane->moves_drums;
    mixer_strike(mixer, &voice->holder, name, mixer_channel_of(mixer, message),
                 word_with_value(message, gain_velocity(bound->gain, record->data2)));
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
    if (record->kind == RECORD_COPIED) {
        event.bytes = voice->scheduler->pools->bytes;
        head_copy(voice->head, voice->scheduler->pools->bytes, event.size);
    }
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
    if (record->kind <= RECORD_STRAY) {
        play_key(voice, record);
    } else if (record->kind == RECORD_CONTROL) {
        play_control(voice, record);
    } else if (record->kind == RECORD_BYTES || record->kind == RECORD_COPIED) {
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
