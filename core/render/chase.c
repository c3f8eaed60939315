// What a window sends as it opens: the state in force in its source, where the output's differs.
#include "core/render/scheduler.h"

enum { RECORDS_A_STEP = 8 }; // Of work, when they are only searched for settings.

static const uint32_t conductor_defaults[CONDUCTOR_TYPES] = {MIDI_DEFAULT_TEMPO, 0x04021808, 0};

void mixer_conduct(Mixer *mixer, const Command *command, MidiType type, SmfChange change)
{
    uint8_t bytes[4];
    MidiEvent event = midi_conductor_event(type, change.value, bytes);
    event.track = (uint16_t)(command->source->first_track + change.track);
    event.port = command->port;
    mixer_note_conductor(mixer, type, change.value);
    mixer_send(mixer, &event);
    mixer_flush(mixer);
}

void voice_send_conductor(Voice *voice, MidiType type, int64_t tick)
{
    const Command *command = voice->bound->command;
    const Smf *file = command->source->file;
    Mixer *mixer = voice->scheduler->mixer;
    if (!file || !(command->types & TYPE_BIT(type)) || file->changes[type].count == 0) {
        return;
    }
    SmfChange change = {.value = conductor_defaults[type]};
    const bool set = source_change_at(command->source, type, tick, &change);
    if (mixer->has_conductor[type] ? mixer->conductor[type] != change.value : set) {
        mixer_conduct(mixer, command, type, change);
    }
}

static void chase_conductor(Voice *voice, int64_t tick)
{
    const Command *command = voice->bound->command;
    for (MidiType type = TYPE_TEMPO; command->source->file && type <= TYPE_KEY; type++) {
        SmfChange change;
        const bool comes_now = command->scale > 0 &&
                               source_change_at(command->source, type, tick, &change) &&
                               change.tick == tick;
        if (!comes_now) {
            voice_send_conductor(voice, type, tick - 1);
        }
    }
}

// Where the voice's setting goes. False if the voice does not take it.
static bool route_setting(const Voice *voice, Setting *setting, SettingValue *value)
{
    const Command *command = voice->bound->command;
    const Lane *lane = &command->lanes[setting->channel];
    if (!lane->kept || !command_takes(command, setting_type(setting->what), value->track)) {
        return false;
    }
    setting->channel = lane->channel;
    setting->bus = mixer_bus(voice->scheduler->mixer, setting->bus);
    setting->port = command_port(command, setting->port);
    value->track = (uint16_t)(command->source->first_track + value->track);
    return true;
}

void voice_restore(Voice *voice, Setting setting, SettingValue value)
{
    const uint8_t origin = setting.channel;
    if (route_setting(voice, &setting, &value) &&
        (!voice->scheduler->mixer->has_zones || voice_place_setting(voice, origin, &setting))) {
        mixer_restore(voice->scheduler->mixer, &voice->holder, origin, setting, value);
    }
}

// A pedal or bend that moves on the window's first tick is not worth sending before it does.
static void skip_moving_levers(const Voice *voice, Head head, int64_t tick, SettingValue *values,
                               size_t count)
{
    for (const Record *record = NULL; (record = head_peek(&head)) && record->time == tick;
         head.at++) {
        voice->scheduler->pools->work->done += WORK_LOOK;
        if (record->kind != RECORD_CONTROL || record->change.slot >= count ||
            (record->type != TYPE_PEDAL && record->type != TYPE_BEND)) {
            continue;
        }
        Setting setting = voice->tape->settings->names[record->change.slot];
        SettingValue value = values[record->change.slot];
        if (route_setting(voice, &setting, &value) &&
            settings_value(&voice->scheduler->mixer->settings, setting) != value.value) {
            values[record->change.slot].value = SETTING_NONE;
        }
    }
}

void voice_chase(Voice *voice, Head head, int64_t tick)
{
    chase_conductor(voice, tick);
    SettingValue *values = voice->scheduler->pools->settings;
    const size_t count = head_settings(head, values);
    const size_t passed = head.chunk->changes ? (size_t)(head.at - head.chunk->begin) : 0;
    voice->scheduler->pools->work->done += WORK_SETTING * count + passed / RECORDS_A_STEP;
    if (count > 0 && voice->bound->command->scale > 0) {
        skip_moving_levers(voice, head, tick, values, count);
    }
    for (int rank = 0; count > 0 && rank < RANK_COUNT; rank++) {
        const Setting *names = voice->tape->settings->names;
        for (size_t slot = 0; slot < count; slot++) {
            if (setting_rank(names[slot].what) == rank && values[slot].value != SETTING_NONE) {
                voice_restore(voice, names[slot], values[slot]);
            }
        }
    }
}
