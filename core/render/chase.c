// What a window sends as it opens: the state in force in its source, where the output's differs.
#include "core/render/scheduler.h"

enum { RECORDS_A_STEP = 8 }; // Of work, when they are only searched for settings.

// A rule sees the coarse half alone. False if it drops that.
static bool map_setting(const ControlMap *map, Setting *setting, SettingValue *value)
{
    const uint32_t coarse = setting_has_halves(setting->what) ? value->value >> 8 : value->value;
    if (!map || setting->what >= MIDI_KEYS || !map->of[setting->what] || coarse >= MIDI_KEYS) {
        return true;
    }
    const ControlMove move = map->of[setting->what][coarse];
    setting->what = move.number;
    value->value =
        setting_has_halves(move.number) ? (uint32_t)move.value << 8 | NO_HALF : move.value;
    return move.number != CONTROL_DROPPED;
}

// Where the voice's setting goes. False if the voice does not take it.
static bool route_setting(const Voice *voice, Setting *setting, SettingValue *value)
{
    const Command *command = voice->bound->command;
    const Lane *lane = &command->lanes[setting->channel];
    if (!lane->kept || !command_takes(command, setting_type(setting->what), value->track) ||
        !map_setting(command->controls, setting, value)) {
        return false;
    }
    const Word own = (setting->word & ~WORD_TRACK) | (Word)value->track << AT_TRACK;
    const Word routed = word_on_channel(voice_routed(voice, own), lane->channel);
    *setting = setting_on(routed, setting->what);
    value->track = word_track(routed);
    return true;
}

void voice_restore(Voice *voice, Setting setting, SettingValue value)
{
    Mixer *mixer = voice->scheduler->mixer;
    const uint8_t origin = setting.channel;
    Seat *seat = route_setting(voice, &setting, &value) &&
                         (!mixer->has_zones || voice_place_setting(voice, origin, &setting))
                     ? mixer_seat(mixer, &voice->holder, origin, setting.word)
                     : NULL;
    if (seat) {
        seat_restore(mixer, seat, setting.what, value);
    }
}

// A pedal or bend that moves before the window's first note is not worth sending until it does.
static void skip_moving_levers(const Voice *voice, Head head, int64_t tick, SettingValue *values)
{
    for (const Record *record = NULL;
         (record = head_peek(&head)) && record->time == tick && record->kind > RECORD_STRAY;
         head.at++) {
        voice->scheduler->pools->work->done += WORK_LOOK;
        if (record->kind != RECORD_CONTROL || record->change.slot == NO_SLOT ||
            (record->type != TYPE_PEDAL && record->type != TYPE_BEND)) {
            continue;
        }
        Setting setting = voice->tape->instrument->names[record->change.slot];
        SettingValue value = values[record->change.slot];
        if (route_setting(voice, &setting, &value) &&
            instrument_get(&voice->scheduler->mixer->instrument, setting) != value.value) {
            values[record->change.slot].value = UNSET;
        }
    }
}

static void chase_settings(Voice *voice, Head head, int64_t tick, bool skips_levers)
{
    SettingValue *values = voice->scheduler->pools->settings;
    const size_t count = head_settings(voice->tape, head, values);
    const size_t passed = head.chunk->changes ? (size_t)(head.at - head.chunk->begin) : 0;
    voice->scheduler->pools->work->done += WORK_SETTING * count + passed / RECORDS_A_STEP;
    if (count > 0 && skips_levers) {
        skip_moving_levers(voice, head, tick, values);
    }
    for (int rank = 0; count > 0 && rank < RANK_NEVER; rank++) {
        const Setting *names = voice->tape->instrument->names;
        for (size_t slot = 0; slot < count; slot++) {
            if (values[slot].value != UNSET && setting_rank(names[slot].what) == rank) {
                voice_restore(voice, names[slot], values[slot]);
            }
        }
    }
}

static const SetupMessage *setup_message(const Link *link)
{
    return link ? OWNER_OF(link, SetupMessage, in_tape) : NULL;
}

static bool is_passed(const SetupMessage *message, int64_t tick)
{
    return message->record.time < tick ||
           (message->record.time == tick && message->record.data.cause & CAUSE_RESTORED);
}

// The latest set-up that the window has passed.
static void chase_setup(Voice *voice, int64_t tick)
{
    const SetupMessage *first = setup_message(voice->tape->setup.last);
    while (first && first->in_tape.previous && !(first->first && is_passed(first, tick))) {
        first = setup_message(first->in_tape.previous);
        voice->scheduler->pools->work->done += WORK_LOOK;
    }
    for (const SetupMessage *message = first; message && is_passed(message, tick);
         message = setup_message(message->in_tape.next)) {
        Record record = message->record;
        record.data.cause |= CAUSE_RESTORED;
        voice_play(voice, &record);
    }
}

void voice_chase(Voice *voice, Head head, int64_t tick)
{
    const Command *command = voice->bound->command;
    voice->must_chase = false;
    voice_chase_conductor(voice, tick);
    chase_setup(voice, tick);
    chase_settings(voice, head, tick, command->scale > 0 && !command->hands_over);
}

void voice_restore_others(Voice *voice)
{
    Scheduler *scheduler = voice->scheduler;
    for (Link *link = scheduler->voices.first; link; link = link->next) {
        Voice *other = OWNER_OF(link, Voice, in_scheduler);
        scheduler->pools->work->done += WORK_LOOK;
        if (other->task.kind == TASK_VOICE && other->holder.seats.first && other != voice &&
            holder_is_open(&other->holder, scheduler->mixer) &&
            !holders_are_kin(&other->holder, &voice->holder)) {
            chase_settings(other, other->head, 0, false);
        }
    }
}
