#include "core/render/deck.h"

#include "core/render/stage.h"

#include <string.h>

static uint64_t mix(uint64_t hash, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 29;
}

static bool part_init(Part *part, const Command *command, Supply supply, Grain grain)
{
    const Ratio tick = command->source->tick;
    Rate arrival;
    if (!rate_of(grain, command->den, &part->rate) || !rate_of(grain, tick.den, &arrival)) {
        return false;
    }
    part->command = command;
    part->supply = supply;
    part->arrival = line_of(arrival, 0, 0, tick.num);
    part->gain = gain_fixed(command->gain);
    part->origin = word_origin(WORD_BUS | WORD_PORT | (command->track < 0 ? 0 : WORD_TRACK));
    // Windows that only cut one stream into pieces are one path. A voice adds where it lands.
    part->path = mix(
        mix(mix(command->source_index + 1, ratio_double(command->stretch)), command->gain.value),
        command->track);
    return true;
}

Part *parts_new(Arena *arena, const CommandList *list, const Supply *supplies, Grain grain,
                bool *overflow)
{
    Part *parts = ARENA_NEW(arena, Part, list->count);
    for (size_t i = 0; parts && i < list->count; i++) {
        const Command *command = &list->commands[i];
        // A knob moves before the notes of its instant are played.
        parts[i].order = command->knob ? 0 : i + 1;
        if (!part_init(&parts[i], command, supplies[command->source_index], grain)) {
            *overflow = true;
            return NULL;
        }
    }
    return parts;
}

uint64_t voice_path(const Part *part, Wide offset)
{
    return mix(part->path, (double)offset / (double)part->command->den);
}

void deck_init(Deck *deck, Store *store, const Part *parts, size_t count, Mixer *mixer, Grain grain)
{
    Rate rate;
    rate_of(grain, FINE_TICKS, &rate);
    *deck = (Deck){store, parts, count, mixer, .fine = line_of(rate, 0, 0, 1)};
}

// The first position that is not before `time`.
static Wide position_at(const Part *part, int64_t time)
{
    return wide_ceil((Wide)time * part->rate.den, part->rate.num);
}

void deck_start(Deck *deck, const Passes *outside, int64_t now, bool skips)
{
    deck->now = now;
    mixer_move(deck->mixer, now);
    for (const Part *part = deck->parts; part < deck->parts + deck->part_count; part++) {
        const Range starts = {skips ? position_at(part, now) : -FAR, FAR};
        Walk walk;
        deck->store->work->done += WORK_LEVEL;
        if (walk_begin(part->command, outside, starts, &walk)) {
            spawner_new(deck, part, &walk);
        }
    }
}

int64_t deck_deadline(const Deck *deck)
{
    const Task *first = agenda_first(&deck->agenda);
    const int64_t own = first ? first->due : TIME_FAR;
    return time_max(deck->stages.first ? time_min(own, stages_deadline(deck)) : own, deck->now);
}

static inline void run(Task *task)
{
    if (task->kind == TASK_PENDING) {
        pending_run(OWNER_OF(task, Pending, task));
        return;
    }
    Voice *voice = OWNER_OF(task, Voice, task);
    voice_stop_waiting(voice);
    if (task->kind == TASK_VOICE) {
        voice_run(voice);
    } else if (task->kind == TASK_MIRROR) {
        mirror_run(voice);
    } else {
        spawner_run(voice);
    }
}

static void run_instant(Deck *deck, int64_t now, Work *work)
{
    deck->now = now;
    mixer_move(deck->mixer, now);
    stages_advance(deck);
    for (Task *task = NULL;
         (task = agenda_first(&deck->agenda)) && task->due <= now && !work_is_spent(work);) {
        work->done += WORK_TASK;
        agenda_take(&deck->agenda, task);
        run(task);
    }
}

void deck_advance(Deck *deck, int64_t until)
{
    until = time_min(until, TIME_FAR - 1);
    Work *work = deck->store->work;
    Mixer *mixer = deck->mixer;
    // One loop, as it cannot be foreseen whether a task begins a new instant.
    for (Task *task = NULL; !deck->stages.first && (task = agenda_first(&deck->agenda));) {
        const int64_t due = time_max(task->due, deck->now);
        if (due > until || mixer->refused || work_is_spent(work)) {
            return;
        }
        deck->now = due;
        mixer_move(mixer, due);
        work->done += WORK_TASK;
        agenda_take(&deck->agenda, task);
        run(task);
    }
    for (int64_t due = deck_deadline(deck); due <= until && !mixer->refused && !work_is_spent(work);
         due = deck_deadline(deck)) {
        run_instant(deck, due, work);
    }
}

void deck_clear(Deck *deck)
{
    for (Task *task = NULL; (task = agenda_first(&deck->agenda));) {
        agenda_take(&deck->agenda, task);
        if (task->kind == TASK_PENDING) {
            pool_return(&deck->store->pendings, OWNER_OF(task, Pending, task));
        }
    }
    // Every note ends before any pedal is lifted or bend centred.
    for (Link *link = deck->voices.first; link; link = link->next) {
        mixer_end_notes(deck->mixer, &OWNER_OF(link, Voice, in_deck)->holder);
    }
    while (deck->voices.first) {
        voice_retire(OWNER_OF(deck->voices.first, Voice, in_deck));
    }
}

void deck_wind_down(Deck *deck, int64_t now)
{
    for (Link *link = deck->voices.first; link;) {
        Voice *voice = OWNER_OF(link, Voice, in_deck);
        const Command *command = voice->part->command;
        link = link->next;
        if (command->loops || !command->source->live) {
            Range *starts = &voice->walk.starts;
            starts->high = wide_min(starts->high, position_at(voice->part, now) - 1);
            voice_narrow(voice);
        }
    }
}

void deck_stop_pass(Deck *deck, int cue_depth, int64_t stop)
{
    for (Link *link = deck->voices.first; link;) {
        Voice *voice = OWNER_OF(link, Voice, in_deck);
        link = link->next;
        voice_stop_pass(voice, cue_depth, stop);
    }
}

size_t deck_keep(Deck *deck)
{
    size_t count = 0;
    for (Link *link = deck->voices.first; link; link = link->next, count++) {
        Voice *voice = OWNER_OF(link, Voice, in_deck);
        if (voice->task.kind == TASK_SPAWNER) {
            spawner_keep(voice);
        } else if (voice->task.kind == TASK_MIRROR && voice->mirror.gathered) {
            continue;
        } else if (voice->task.kind == TASK_MIRROR || !voice->head.chunk) {
            tape_keep(voice->tape, voice->first, time_max(voice->first, voice->last));
        }
        if (voice->head.chunk) {
            head_keep(voice->head, voice->task.kind == TASK_SPAWNER ? TICK_ENDLESS : voice->last);
        }
    }
    return count;
}

void deck_silence(Deck *deck)
{
    for (Link *link = deck->voices.first; link; link = link->next) {
        Voice *voice = OWNER_OF(link, Voice, in_deck);
        const Command *command = voice->part->command;
        mixer_end_notes(deck->mixer, &voice->holder);
        mixer_let_go(deck->mixer, &voice->holder);
        Tape *tape = voice->part->supply.tape;
        if (tape && command->source->live && tape->last->end > tape->last->begin) {
            tape->forgotten = tape->last->end[-1].time + 1;
        }
        if (voice->task.kind == TASK_MIRROR) {
            voice->mirror.stops = deck->now - 1;
        } else if (voice->task.kind == TASK_VOICE) {
            if (command->source->live && !command->loops) {
                voice->head = (Head){voice->tape->last, voice->tape->last->end};
            }
            agenda_hasten(&deck->agenda, &voice->task, deck->now);
        }
    }
}
