// Panic. All of it is [real-time].
#include "audio/render/state.h"

// A chunk that is missing is silence, but the last is still being written.
static void forget(AudioRenderer *audio, AudioTape *tape)
{
    while (tape->chunks.first != tape->chunks.last) {
        audio_tape_drop_chunk(&audio->history, tape,
                              OWNER_OF(tape->chunks.first, AudioChunk, link));
    }
    if (tape->chunks.last) {
        silence(OWNER_OF(tape->chunks.last, AudioChunk, link)->planes, audio->channels, 0, BLOCK);
    }
}

void audio_renderer_panic(AudioRenderer *audio)
{
    EACH_SUPPLY(audio)
    {
        if (!supply->source->live) {
            continue;
        }
        forget(audio, &supply->tape);
        for (Link *link = supply->instances.first; link; link = link->next) {
            EffectInstance *instance = OWNER_OF(link, EffectInstance, link);
            forget(audio, &instance->tape);
            forget(audio, &instance->recording);
            if (supply->effect->kind == EFFECT_STRETCH) {
                instance->muted_until =
                    instance->tape.made + (int64_t)(2 * supply->lookahead * supply_density(supply));
            }
            if (supply->ops->hush) {
                supply->ops->hush(instance);
            }
        }
    }
}
