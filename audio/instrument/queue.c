#include "audio/instrument/queue.h"

bool synth_queue_init(SynthQueue *queue, Arena *arena)
{
    return instrument_init(&queue->instrument, arena, SETTING_LIMIT);
}

void synth_queue_clear(SynthQueue *queue)
{
    queue->first = queue->next = 0;
    memset(queue->keys, 0, sizeof queue->keys);
    instrument_clear(&queue->instrument);
}

static Word place_of(int part)
{
    const MidiEvent event = {.status = (uint8_t)(MIDI_CONTROL | part % MIDI_CHANNELS),
                             .bus = (uint8_t)(part / MIDI_CHANNELS)};
    return event.word;
}

// The part that manages its MPE zone, or NO_MANAGER.
static int manager_of(const SynthQueue *queue, int part)
{
    const int channel = instrument_manager(&queue->instrument, place_of(part));
    return channel == NO_MANAGER ? NO_MANAGER : part - part % MIDI_CHANNELS + channel;
}

static bool is_down(const SynthQueue *queue, int part, uint8_t pedal)
{
    return part != NO_MANAGER &&
           (instrument_controller(&queue->instrument, place_of(part), pedal) >= PEDAL_DOWN ||
            is_down(queue, manager_of(queue, part), pedal));
}

// In semitones.
static double bend_of(const SynthQueue *queue, int part)
{
    if (part == NO_MANAGER) {
        return 0;
    }
    const uint32_t bend = instrument_get(&queue->instrument, setting_on(place_of(part), SETS_BEND));
    const uint16_t range = instrument_parameter(&queue->instrument, place_of(part), RPN_BEND_RANGE);
    const int semitones = range >> 7;
    const double own = bend == UNSET ? 0 : (double)bend / MIDI_BEND_CENTRE - 1;
    return own * (semitones + (range & 0x7F) / 100.0) + bend_of(queue, manager_of(queue, part));
}

// The end of the ring is kept for one note-off a key.
static bool has_room(const SynthQueue *queue)
{
    return queue->next - queue->first < SYNTH_QUEUE_SIZE - PARTS * MIDI_KEYS;
}

// A member's, as its manager changes it. `usual` is the value that changes nothing.
static uint8_t level_of(const SynthQueue *queue, int part, uint8_t controller, int usual)
{
    const int manager = manager_of(queue, part);
    const int own = instrument_controller(&queue->instrument, place_of(part), controller);
    if (manager == NO_MANAGER) {
        return (uint8_t)own;
    }
    const int zone = instrument_controller(&queue->instrument, place_of(manager), controller);
    const int both = controller == CC_PAN ? own + zone - usual : own * zone / usual;
    return (uint8_t)(both < 0 ? 0 : both > 127 ? 127 : both);
}

static void push(SynthQueue *queue, int64_t frame, int part, int kind, int data1, int data2)
{
    const PartSound sound = {(float)bend_of(queue, part),
                             level_of(queue, part, CC_VOLUME, USUAL_VOLUME),
                             level_of(queue, part, CC_EXPRESSION, 127),
                             level_of(queue, part, CC_PAN, PAN_CENTRE),
                             instrument_is_drums(&queue->instrument, place_of(part)),
                             manager_of(queue, part) != NO_MANAGER};
    queue->ring[queue->next++ % SYNTH_QUEUE_SIZE] = (SynthEvent){
        frame, NO_END, (uint8_t)part, (uint8_t)kind, (uint8_t)data1, (uint8_t)data2, sound};
}

static void end_note(SynthQueue *queue, int64_t frame, int part, int pitch)
{
    KeyState *key = &queue->keys[part][pitch];
    if (!key->sounding) {
        return;
    }
    key->sounding = false;
    if (key->struck >= queue->first) {
        queue->ring[key->struck % SYNTH_QUEUE_SIZE].end = frame;
    }
    push(queue, frame, part, MIDI_NOTE_OFF, pitch, 0);
}

static void end_if_free(SynthQueue *queue, int64_t frame, int part, int pitch)
{
    const KeyState *key = &queue->keys[part][pitch];
    if (key->sounding && !key->down && !key->caught && !is_down(queue, part, CC_SUSTAIN)) {
        end_note(queue, frame, part, pitch);
    }
}

static void take_note(SynthQueue *queue, int64_t frame, int part, const MidiEvent *message)
{
    KeyState *key = &queue->keys[part][message->data1];
    if (midi_is_note_off(message)) {
        key->down = key->down ? (uint16_t)(key->down - 1) : 0;
        end_if_free(queue, frame, part, message->data1);
        return;
    }
    key->down++;
    if (!has_room(queue)) {
        queue->lost++;
        return;
    }
    end_note(queue, frame, part, message->data1);
    key->sounding = true;
    key->struck = queue->next;
    push(queue, frame, part, MIDI_NOTE_ON, message->data1, message->data2);
}

// After a controller that may end notes. `was_caught` is whether sostenuto was down before it.
static void end_notes(SynthQueue *queue, int64_t frame, int part, uint8_t controller,
                      bool was_caught)
{
    const bool catches = is_down(queue, part, CC_SOSTENUTO);
    for (int pitch = 0; pitch < MIDI_KEYS; pitch++) {
        KeyState *key = &queue->keys[part][pitch];
        key->caught = catches && (was_caught ? key->caught : key->down > 0);
        key->down = midi_ends_notes(controller) ? 0 : key->down;
        (controller == CC_SOUND_OFF ? end_note : end_if_free)(queue, frame, part, pitch);
    }
}

// A reset reaches every part of its bank, and a manager's message every member of its zone.
static void take_setting(SynthQueue *queue, int64_t frame, const MidiEvent *message)
{
    const int first = message->bus * MIDI_CHANNELS;
    const int own = first + (message->status & 0x0F);
    const int kind = message->status & 0xF0;
    const bool resets = midi_reset_standard(message) != STANDARD_NONE;
    const uint8_t controller = resets ? CC_RESET : kind == MIDI_CONTROL ? message->data1 : CC_BANK;
    const bool holds =
        controller == CC_SUSTAIN || controller == CC_SOSTENUTO || midi_ends_notes(controller);
    const bool may_end = holds || controller == CC_RESET;
    bool was_caught[MIDI_CHANNELS];
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        was_caught[channel] = may_end && is_down(queue, first + channel, CC_SOSTENUTO);
    }
    instrument_receive(&queue->instrument, message);
    for (int part = first; part < first + MIDI_CHANNELS; part++) {
        if (!resets && (kind == MIDI_SYSEX || (part != own && manager_of(queue, part) != own))) {
            continue;
        }
        if (!holds && has_room(queue)) {
            push(queue, frame, part, resets ? SYNTH_RESET : kind, message->data1, message->data2);
        }
        if (may_end) {
            end_notes(queue, frame, part, controller, was_caught[part - first]);
        }
    }
}

void synth_queue_add(SynthQueue *queue, int64_t frame, const MidiEvent *event)
{
    MidiEvent message = *event;
    message.bus = (uint8_t)((event->bus + event->port * 3) % BANKS);
    message.port = 0;
    if (midi_is_note_on(event) || midi_is_note_off(event)) {
        take_note(queue, frame, message.bus * MIDI_CHANNELS + (event->status & 0x0F), &message);
    } else {
        take_setting(queue, frame, &message);
    }
}

void synth_queue_release(SynthQueue *queue, int64_t frame)
{
    for (int i = 0; i < PARTS * MIDI_KEYS; i++) {
        end_note(queue, frame, i / MIDI_KEYS, i % MIDI_KEYS);
    }
}
