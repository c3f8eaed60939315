#include "core/render/mixer.h"

#include <string.h>

Mixer *mixer_new(Arena *arena, const MixerOptions *options)
{
    Mixer *mixer = ARENA_NEW(arena, Mixer, 1);
    const size_t count = options->ports * options->buses * MIDI_CHANNELS;
    const uint32_t batch_size = options->of_stage ? STAGE_BATCH_SIZE : BATCH_SIZE;
    Channel *channels = ARENA_NEW(arena, Channel, count);
    Key *keys = ARENA_NEW(arena, Key, options->of_stage ? 0 : count * MIDI_KEYS);
    MidiEvent *batch = ARENA_NEW(arena, MidiEvent, batch_size);
    if (!mixer || !channels || !keys || !batch) {
        return NULL;
    }
    for (size_t i = 0; i < count && !options->of_stage; i++) {
        channels[i].keys = keys + i * MIDI_KEYS;
    }
    mixer->batch = batch;
    mixer->batch_size = batch_size;
    mixer->options = *options;
    mixer->channels = channels;
    mixer->no_route_cache = options->no_route_cache;
    return mixer;
}

void mixer_clear(Mixer *mixer)
{
    for (size_t i = 0; i < mixer->options.ports * mixer->options.buses * MIDI_CHANNELS; i++) {
        Channel *channel = &mixer->channels[i];
        if (channel->used && channel->keys) {
            memset(channel->keys, 0, MIDI_KEYS * sizeof(Key));
        }
        if (channel->used) {
            *channel = (Channel){.keys = channel->keys};
        }
    }
    memset(mixer->latest, 0, sizeof mixer->latest);
    mixer->count = 0;
    mixer->refused = mixer->has_zones = false;
    mixer->no_route_cache = mixer->options.no_route_cache;
    settings_clear(&mixer->settings);
    memset(mixer->has_conductor, 0, sizeof mixer->has_conductor);
}

void mixer_note_conductor(Mixer *mixer, MidiType type, uint32_t value)
{
    mixer->conductor[type] = value;
    mixer->has_conductor[type] = true;
    if (type == TYPE_TEMPO && mixer->options.tempo) {
        mixer->tempo_time += (mixer->now - mixer->tempo_tick) * 2 * mixer->options.tempo;
        mixer->tempo_tick = mixer->now;
        mixer->options.tempo = value;
    }
}

void mixer_flush(Mixer *mixer)
{
    size_t count = mixer->count;
    if (mixer->has_gaps) {
        count = 0;
        for (size_t i = 0; i < mixer->count; i++) {
            mixer->batch[count] = mixer->batch[i];
            count += mixer->batch[i].status != 0;
        }
        mixer->has_gaps = false;
    }
    mixer->sent += mixer->count;
    mixer->count = 0;
    const Sink sink = mixer->options.sink;
    if (count > 0 && !mixer->refused) {
        mixer->refused = !sink.take(sink.context, mixer->batch, count);
    }
}
