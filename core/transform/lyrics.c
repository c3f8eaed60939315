// A lyric goes round a transform, but moves as far as the note that begins with it: one of its own
// track if there is one, or else any.
#include "core/transform/instance.h"

static void send(Instance *instance, ChainEvent lyric, int64_t date)
{
    lyric.event.time = date;
    instance_queue(instance, &instance->queue, lyric, false);
}

void instance_take_lyric(Instance *instance, const ChainEvent *lyric)
{
    if (queue_first_time(&instance->lyrics) < lyric->event.time) {
        instance_end_lyrics(instance);
    }
    if (instance->sung_at == lyric->event.time && instance->sung_route == lyric->event.route) {
        send(instance, *lyric, instance->sung_date);
    } else {
        instance_queue(instance, &instance->lyrics, *lyric, false);
    }
}

void instance_sing(Instance *instance, int64_t date)
{
    if (queue_first_time(&instance->lyrics) < instance->host.now) {
        instance_end_lyrics(instance);
    }
    for (const ChainEvent *lyric = NULL; (lyric = queue_take(&instance->lyrics, TUILE_NEVER));) {
        send(instance, *lyric, date);
        queue_free_bytes(&instance->lyrics, lyric);
    }
}

void instance_end_lyrics(Instance *instance)
{
    for (const ChainEvent *lyric = NULL; (lyric = queue_take(&instance->lyrics, TUILE_NEVER));) {
        const int64_t own = lyric->event.time;
        send(instance, *lyric, instance->sung_at == own ? instance->sung_date : own);
        queue_free_bytes(&instance->lyrics, lyric);
    }
}
