// Most stages read one whole source as it is. Such a voice never ends a note before its source
// does, and no other is there to meet it. So it keeps no notes, and its records go straight to the
// chain.
#include "core/render/scheduler.h"

bool command_feeds_alone(const Command *command, size_t buses)
{
    const MidiTypes notes = TYPE_BIT(TYPE_NOTE) | TYPE_BIT(TYPE_KEY_PRESSURE);
    bool alone = command_is_whole(command) && !command->source->plan && command->track < 0 &&
                 (command->types & notes) == notes && command->drum_lanes == command->lanes &&
                 gain_fixed(command->gain) == GAIN_FIXED_ONE && !command->to_track.chosen &&
                 (size_t)source_buses(command->source) <= buses;
    for (int i = 0; alone && i < MIDI_CHANNELS; i++) {
        const Lane *lane = &command->lanes[i];
        alone = lane->kept && lane->channel == i && !lane->map && !lane->drone &&
                lane->shift == 0 && lane->low == 0 && lane->high == MIDI_KEYS - 1 &&
                !lane->moves_drums;
    }
    return alone;
}

bool voice_feed(Voice *voice, int64_t until)
{
    Scheduler *scheduler = voice->scheduler;
    Chain *chain = scheduler->mixer->chain;
    const Word home = voice_routed(voice, 0);
    const uint32_t kin = (uint32_t)voice->path << 1;
    const Record *record = voice->head.at;
    const Record *end = voice->head.chunk->end;
    int64_t now = time_max(scheduler->now, chain->instances->reached);
    while (record->kind <= RECORD_FOLLOWER) {
        // An id is even, and not 0.
        const uint32_t id = record->note.serial << 1 | 1U << 31;
        const Word word = (record->word & ~(WORD_PORT | WORD_SPARE)) + home;
        chain_feed_running(chain, now, word, id,
                           record->kind == RECORD_NOTE ? record->note.family + kin : id);
        const int64_t due = ++record < end ? time_map_at(&voice->time_map, record->time) : TIME_FAR;
        if (due > until) {
            end = record;
            break;
        }
        now = time_max(now, due);
    }
    scheduler->pools->work->done += WORK_LOOK * (uint64_t)(record - voice->head.at + 1);
    scheduler->now = now;
    mixer_move(scheduler->mixer, now);
    voice->head.at = record;
    return record == end;
}
