#include "core/render/mixer.h"

#include "core/render/track_order.h"

#include <string.h>

// A file's batch must have room for a whole tick, even one at which a song is set up.
enum { BATCH_SIZE = 1024, FILE_BATCH_SIZE = 4096 };

static size_t setting_limit(const MixerOptions *options)
{
    return options->live ? LIVE_SETTING_LIMIT : SETTING_LIMIT;
}

static size_t channel_count(const MixerOptions *options)
{
    return options->ports * options->buses * MIDI_CHANNELS;
}

size_t mixer_memory(const MixerOptions *options)
{
    return sizeof(Mixer) + channel_count(options) * sizeof(Channel) +
           setting_limit(options) * (INSTRUMENT_BYTES_A_SETTING + sizeof(SettingOrigin));
}

static bool add_output(Mixer *mixer, Arena *arena)
{
    const size_t count = channel_count(&mixer->options);
    Key *keys = ARENA_NEW(arena, Key, count * MIDI_KEYS);
    mixer->batch_size = mixer->options.has_tracks ? FILE_BATCH_SIZE : BATCH_SIZE;
    mixer->batch = arena_buffer(arena, mixer->batch_size * sizeof(MidiEvent));
    mixer->bytes = arena_buffer(arena, BATCH_BYTES);
    for (size_t i = 0; keys && i < count; i++) {
        mixer->channels[i].keys = keys + i * MIDI_KEYS;
    }
    return keys && mixer->batch && mixer->bytes;
}

Mixer *mixer_new(Arena *arena, const MixerOptions *options)
{
    Mixer *mixer = ARENA_NEW(arena, Mixer, 1);
    if (!mixer) {
        return NULL;
    }
    mixer->options = *options;
    mixer->no_route_cache = options->no_route_cache;
    mixer->channels = ARENA_NEW(arena, Channel, channel_count(options));
    mixer->origins = arena_buffer(arena, setting_limit(options) * sizeof(SettingOrigin));
    return mixer->channels && mixer->origins &&
                   instrument_init(&mixer->instrument, arena, setting_limit(options)) &&
                   (options->of_stage || add_output(mixer, arena))
               ? mixer
               : NULL;
}

void mixer_clear(Mixer *mixer)
{
    for (size_t i = 0; i < channel_count(&mixer->options); i++) {
        Channel *channel = &mixer->channels[i];
        if (channel->used && channel->keys) {
            memset(channel->keys, 0, MIDI_KEYS * sizeof(Key));
        }
        if (channel->used) {
            *channel = (Channel){.keys = channel->keys};
        }
    }
    memset(mixer->latest, 0, sizeof mixer->latest);
    mixer->count = mixer->own_era = mixer->instant = 0;
    mixer->byte_count = mixer->listed = mixer->told = 0;
    mixer->refused = mixer->has_zones = false;
    mixer->no_route_cache = mixer->options.no_route_cache;
    instrument_clear(&mixer->instrument);
    sent_sysex_clear(&mixer->sysex);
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
    mixer->byte_count = 0;
    if (mixer->options.has_tracks) {
        order_tracks(mixer->batch, count, mixer->instrument.has_zones);
    }
    const Sink sink = mixer->options.sink;
    if (count > 0 && !mixer->refused) {
        mixer->refused = !sink.take(sink.context, mixer->batch, count);
    }
}

void mixer_send_for(Mixer *mixer, const MidiEvent *event, Cause cause)
{
    MidiEvent timed = *event;
    timed.time = mixer->now;
    if (mixer->chain) {
        chain_feed(mixer->chain, &timed, cause);
        return;
    }
    MidiEvent *room = mixer_room(mixer);
    *room = timed;
    if (event->size > BATCH_BYTES - mixer->byte_count) {
        mixer_flush(mixer);
    } else if (event->size > 0) {
        room->bytes = memcpy(mixer->bytes + mixer->byte_count, event->bytes, event->size);
        mixer->byte_count += event->size;
    }
}
