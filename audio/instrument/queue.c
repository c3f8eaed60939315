#include "audio/instrument/queue.h"

enum { PEDAL_DOWN = 64 };

// The end of the ring is kept for one note-off a key.
static bool has_room(const SynthQueue *queue)
{
    return queue->next - queue->first < SYNTH_QUEUE_SIZE - PARTS * MIDI_KEYS;
}

static void push(SynthQueue *queue, SynthEvent event)
{
    queue->ring[queue->next++ % SYNTH_QUEUE_SIZE] = event;
}

static void end_note(SynthQueue *queue, int64_t frame, uint8_t part, uint8_t pitch)
{
    KeyState *key = &queue->parts[part].keys[pitch];
    if (!key->sounding) {
        return;
    }
    key->sounding = false;
    if (key->struck >= queue->first) {
        queue->ring[key->struck % SYNTH_QUEUE_SIZE].end = frame;
    }
    push(queue, (SynthEvent){frame, NO_END, part, MIDI_NOTE_OFF, pitch, 0});
}

static void end_if_free(SynthQueue *queue, int64_t frame, uint8_t part, uint8_t pitch)
{
    const PartKeys *held = &queue->parts[part];
    if (!held->keys[pitch].down && !held->sustain && !held->keys[pitch].caught) {
        end_note(queue, frame, part, pitch);
    }
}

static void strike(SynthQueue *queue, SynthEvent on)
{
    KeyState *key = &queue->parts[on.part].keys[on.data1];
    key->down++;
    if (!has_room(queue)) {
        queue->lost++;
        return;
    }
    end_note(queue, on.frame, on.part, on.data1);
    key->sounding = true;
    key->struck = queue->next;
    push(queue, on);
}

// For a controller that may end notes.
static void change_holds(SynthQueue *queue, SynthEvent control)
{
    PartKeys *held = &queue->parts[control.part];
    const uint8_t controller = control.data1;
    const bool down = controller != CC_RESET && control.data2 >= PEDAL_DOWN;
    const bool moves_sostenuto =
        (controller == CC_SOSTENUTO || controller == CC_RESET) && down != held->sostenuto;
    held->sostenuto ^= moves_sostenuto;
    held->sustain = controller == CC_SUSTAIN || controller == CC_RESET ? down : held->sustain;
    for (int pitch = 0; pitch < MIDI_KEYS; pitch++) {
        KeyState *key = &held->keys[pitch];
        key->caught = moves_sostenuto ? down && key->down : key->caught;
        key->down = midi_ends_notes(controller) ? 0 : key->down;
        (controller == CC_SOUND_OFF ? end_note : end_if_free)(queue, control.frame, control.part,
                                                              (uint8_t)pitch);
    }
}

void synth_queue_add(SynthQueue *queue, int64_t frame, const MidiEvent *message)
{
    const int bank = (message->bus + message->port * 3) % BANKS;
    const SynthEvent event = {frame,
                              NO_END,
                              (uint8_t)(bank * MIDI_CHANNELS + (message->status & 0x0F)),
                              message->status & 0xF0,
                              message->data1,
                              message->data2};
    const bool is_control = event.kind == MIDI_CONTROL;
    const bool holds = is_control && (event.data1 == CC_SUSTAIN || event.data1 == CC_SOSTENUTO ||
                                      midi_ends_notes(event.data1));
    if (midi_is_note_on(message)) {
        strike(queue, event);
    } else if (midi_is_note_off(message)) {
        KeyState *key = &queue->parts[event.part].keys[event.data1];
        key->down = key->down ? (uint16_t)(key->down - 1) : 0;
        end_if_free(queue, frame, event.part, event.data1);
    } else if (!holds && has_room(queue)) {
        push(queue, event);
    }
    if (holds || (is_control && event.data1 == CC_RESET)) {
        change_holds(queue, event);
    }
}

void synth_queue_release(SynthQueue *queue, int64_t frame)
{
    for (int i = 0; i < PARTS * MIDI_KEYS; i++) {
        end_note(queue, frame, (uint8_t)(i / MIDI_KEYS), (uint8_t)(i % MIDI_KEYS));
    }
}
