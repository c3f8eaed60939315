// The section of a saved state for the loops: one for each looper of the program.
//
//     loop  = cue 4, state 1, in beats 1, layers 4, length 8, origin 8, count 4, events
//     event = at 8, length 8, ring 8, layer 4, port 1, status 1, data 2, release 1, flags 1
//
// Each number is a size in bytes. See LoopHead and LoopEvent for their meanings.
#include "base/memory.h"
#include "core/engine/saved_section.h"
#include "core/engine/state.h"

enum { EVENT_SIZE = 34 };

static void put_loop(SavedWriter *writer, const LoopCopy *copy)
{
    const LoopHead *head = &copy->head;
    saved_put(writer, head->cue, 4);
    saved_put(writer, head->state, 1);
    saved_put(writer, head->in_beats, 1);
    saved_put(writer, head->layers, 4);
    saved_put(writer, (uint64_t)head->length, 8);
    saved_put(writer, (uint64_t)head->origin, 8);
    saved_put(writer, head->count, 4);
    for (uint32_t i = 0; i < head->count; i++) {
        const LoopEvent *event = &copy->events[i];
        const MidiEvent message = {.word = event->word};
        const uint8_t bytes[] = {message.port,  message.status, message.data1,
                                 message.data2, event->release, event->flags};
        saved_put(writer, (uint64_t)event->at, 8);
        saved_put(writer, (uint64_t)event->length, 8);
        saved_put(writer, (uint64_t)event->ring, 8);
        saved_put(writer, event->layer, 4);
        saved_put_bytes(writer, bytes, sizeof bytes);
    }
}

// Loops that have been restored count, though the engine has not yet come to them.
static void write_loops(const Engine *engine, SavedWriter *writer)
{
    const Loops *loops = &engine->loops;
    const RestoredLoops *waiting = loops->restored != loops->taken ? loops->restored : NULL;
    const size_t count = waiting ? waiting->count : loops->count;
    for (size_t i = 0; i < count; i++) {
        LoopCopy copy;
        if (waiting || loop_copy(loops->lent[i].loop, writer->arena, &copy)) {
            put_loop(writer, waiting ? &waiting->copies[i] : &copy);
        }
    }
}

static bool is_within(int64_t value, int64_t low, int64_t high)
{
    return low <= value && value <= high;
}

static bool take_head(SavedReader *reader, LoopHead *head)
{
    *head = (LoopHead){.cue = (uint32_t)saved_take(reader, 4)};
    head->state = (uint8_t)saved_take(reader, 1);
    head->in_beats = (uint8_t)saved_take(reader, 1);
    head->layers = (uint32_t)saved_take(reader, 4);
    head->length = (int64_t)saved_take(reader, 8);
    head->origin = (int64_t)saved_take(reader, 8);
    head->count = (uint32_t)saved_take(reader, 4);
    if (reader->overrun || head->in_beats > 1 || head->count > reader->rest.size / EVENT_SIZE) {
        return false;
    }
    return head->state == LOOP_EMPTY
               ? !head->layers && !head->length && !head->origin && !head->count
               : is_within(head->state, LOOP_PLAYING, LOOP_STOPPED) &&
                     is_within(head->layers, 1, INT32_MAX - (head->state == LOOP_ADDING)) &&
                     is_within(head->length, SHORTEST_LOOP, LOOP_TIME_LIMIT) &&
                     is_within(head->origin, 0, head->length - 1);
}

// `event` holds the one before.
static bool take_event(SavedReader *reader, const LoopHead *head, LoopEvent *event)
{
    const uint32_t layer = event->layer;
    MidiEvent message = {0};
    event->at = (int64_t)saved_take(reader, 8);
    event->length = (int64_t)saved_take(reader, 8);
    event->ring = (int64_t)saved_take(reader, 8);
    event->layer = (uint32_t)saved_take(reader, 4);
    message.port = (uint8_t)saved_take(reader, 1);
    message.status = (uint8_t)saved_take(reader, 1);
    message.data1 = (uint8_t)saved_take(reader, 1);
    message.data2 = (uint8_t)saved_take(reader, 1);
    event->release = (uint8_t)saved_take(reader, 1);
    event->flags = (uint8_t)saved_take(reader, 1);
    event->word = message.word;
    const int control = word_control(message.word);
    return is_within(event->at, -LOOP_TIME_LIMIT, LOOP_TIME_LIMIT) &&
           is_within(event->ring, 0, head->length) && is_within(event->length, 0, event->ring) &&
           is_within(event->layer, layer, head->layers - (head->state != LOOP_ADDING)) &&
           message.port < PORT_LIMIT && midi_has_channel(message.status) &&
           !midi_is_note_off(&message) && !is_within(control, CC_SOUND_OFF, MIDI_KEYS - 1) &&
           (message.data1 | message.data2 | event->release) < MIDI_NOTE_OFF &&
           event->flags <= EVENT_FLAGS;
}

// Only checks them if `loops` is NULL.
static bool take_loops(Bytes section, RestoredLoops *loops)
{
    SavedReader reader = {.rest = section};
    for (size_t count = 0; reader.rest.size > 0; count++) {
        LoopCopy copy = {0};
        if (count == LOOPER_LIMIT || !take_head(&reader, &copy.head) ||
            (loops && !(copy.events = ARENA_NEW(&loops->arena, LoopEvent, copy.head.count + 1)))) {
            return false;
        }
        LoopEvent event = {0};
        for (uint32_t i = 0; i < copy.head.count; i++) {
            if (!take_event(&reader, &copy.head, &event)) {
                return false;
            }
            if (loops) {
                copy.events[i] = event;
            }
        }
        if (loops && !loop_copy_sort(&copy, &loops->arena)) {
            return false;
        }
        if (loops) {
            loops->copies[loops->count++] = copy;
        }
    }
    return true;
}

static bool are_loops(Bytes section)
{
    return take_loops(section, NULL);
}

static void free_all(RestoredLoops *loops)
{
    for (RestoredLoops *next = NULL; loops; loops = next) {
        next = loops->next;
        arena_free(&loops->arena);
        memory_free(loops);
    }
}

static bool prepare_loops(Engine *engine, Bytes section, const Report *report)
{
    Loops *loops = &engine->loops;
    free_all(loops->prepared);
    loops->prepared = memory_new(sizeof *loops->prepared);
    if (!loops->prepared || !take_loops(section, loops->prepared)) {
        return report_no_memory(report);
    }
    for (size_t i = 0; i < loops->prepared->count; i++) {
        const size_t count = loops->prepared->copies[i].head.count;
        for (size_t k = 0; k < LOOPER_LIMIT && loops->all[k]; k++) {
            const size_t limit = loops->all[k]->limit;
            if (count > limit + LOOP_RESERVE) {
                return report_error(report, NOWHERE,
                                    "a saved loop has more than the limit of %zu events: raise it "
                                    "with --limit loop=%zu",
                                    limit, count);
            }
        }
    }
    return true;
}

// An offer that comes back was never taken. Of the others, only the newest can be in use.
static void restore_loops(Engine *engine, Bytes section)
{
    (void)section;
    Loops *loops = &engine->loops;
    RestoredLoops *newest = loops->restored;
    if (atomic_exchange(&loops->offer, loops->prepared)) {
        loops->restored = newest->next;
        newest->next = NULL;
        free_all(newest);
    }
    // The one that was last taken stays, so that no other can come to have its address.
    RestoredLoops *taken = loops->taken;
    if (taken) {
        free_all(taken->next);
        taken->next = NULL;
    }
    loops->prepared->next = loops->restored;
    loops->restored = loops->prepared;
    loops->prepared = NULL;
}

void loops_free(Loops *loops)
{
    free_all(loops->restored);
    free_all(loops->prepared);
}

const SavedSection saved_loops = {"LOOP", write_loops, are_loops, prepare_loops, restore_loops};
