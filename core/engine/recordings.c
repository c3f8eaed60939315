#include "core/engine/recordings.h"

bool recordings_open(Recordings *recordings, const Source *inputs, size_t count,
                     Resolution resolution, const Report *report)
{
    *recordings = (Recordings){.inputs = inputs, .playback = playback_new(inputs, count)};
    if (!recordings->playback) {
        return report_no_memory(report);
    }
    for (size_t i = 0; i < count; i++) {
        Rate rate;
        if (inputs[i].file && !rate_of(resolution, inputs[i].tick.den, &rate)) {
            return report_error(report, NOWHERE, "overflow: the tempo has too many digits");
        }
        if (inputs[i].file) {
            recordings->arrivals[i] = time_map_of(rate, 0, 0, inputs[i].tick.num);
        }
    }
    recordings_skip(recordings);
    return true;
}

void recordings_close(Recordings *recordings)
{
    playback_free(recordings->playback);
    recordings->playback = NULL;
}

void recordings_skip(Recordings *recordings)
{
    const MidiEvent *next = recordings->next = playback_next(recordings->playback);
    recordings->time = next ? time_map_at(&recordings->arrivals[next->port], next->time) : TIME_FAR;
}

// Counts the next event if it ends a track. True if that is the last of its input.
static bool ends_input(Recordings *recordings)
{
    const MidiEvent *event = recordings->next;
    return event->status == MIDI_META && event->data1 == META_END_OF_TRACK &&
           ++recordings->tracks_ended[event->port] ==
               recordings->inputs[event->port].file->track_count;
}

void recordings_feed(Recordings *recordings, Engine *engine)
{
    const MidiEvent *event = recordings->next;
    engine_hear(engine, recordings->time, event);
    if (ends_input(recordings)) {
        engine_end_input(engine, event->port, recordings->time, event->time);
    }
    recordings_skip(recordings);
}

void recordings_feed_renderer(Recordings *recordings, Renderer *renderer)
{
    const MidiEvent *event = recordings->next;
    renderer_push(renderer, event);
    if (ends_input(recordings)) {
        renderer_end_input(renderer, event->port, event->time);
    }
    recordings_skip(recordings);
}
