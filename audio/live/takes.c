// Records the sound of ports. The server's thread puts each quantum in a ring, and the main thread
// writes it to a file.
#include "audio/live/jack.h"

enum { RING_SECONDS = 8 };

typedef struct {
    int64_t frame;
    float samples[]; // Channel after channel.
} TakenQuantum;

static size_t quantum_size(const PortGroup *group)
{
    return sizeof(TakenQuantum) + (size_t)group->count * QUANTUM * sizeof(float);
}

bool sound_client_record(SoundClient *client, size_t port, const char *path)
{
    PortGroup *group = port == SOUND_OUTPUT ? &client->output : &client->inputs[port];
    Take *take = &group->take;
    SoundFormat format = client->program->sound.format;
    take->path = path;
    take->quantum = ARENA_NEW(&client->arena, Plane, (size_t)group->count);
    if (!take->quantum || !ring_init(&take->ring, quantum_size(group) * RING_SECONDS *
                                                      (size_t)format.rate / QUANTUM)) {
        return report_no_memory(client->report);
    }
    take->writer = sound_writer_begin_take(path, format, client->report);
    take->is_on = take->writer != NULL;
    return take->is_on;
}

void take_add(PortGroup *group, int64_t frame)
{
    Take *take = &group->take;
    TakenQuantum *taken = take->is_on ? ring_reserve(&take->ring, quantum_size(group)) : NULL;
    if (taken) {
        taken->frame = frame;
        for (int i = 0; i < group->count * QUANTUM; i++) {
            taken->samples[i] = (float)group->quantum[i / QUANTUM][i % QUANTUM];
        }
        ring_commit(&take->ring, quantum_size(group));
    }
}

// What found no room in the ring becomes silence, so that the rest stays in time.
static bool fill_gap(Take *take, int64_t until)
{
    bool done = true;
    for (; done && take->written < until; take->written += QUANTUM) {
        take->lost += QUANTUM;
        done = sound_write(take->writer, NULL, QUANTUM);
    }
    return done;
}

static bool write_quanta(PortGroup *group, int64_t most)
{
    Take *take = &group->take;
    size_t size = 0;
    bool done = true;
    for (const TakenQuantum *taken; done && (taken = ring_peek(&take->ring, &size));) {
        for (int c = 0; c < group->count; c++) {
            for (int i = 0; i < QUANTUM; i++) {
                take->quantum[c][i] = taken->samples[c * QUANTUM + i];
            }
            samples_mend(take->quantum[c], QUANTUM);
        }
        done = fill_gap(take, taken->frame) &&
               sound_write(take->writer, take->quantum, frames_before(most, taken->frame, QUANTUM));
        take->written += QUANTUM;
        ring_drop(&take->ring);
    }
    return done;
}

static void write_take(SoundClient *client, PortGroup *group, bool ends)
{
    Take *take = &group->take;
    if (!take->writer) {
        return;
    }
    const bool done = write_quanta(group, client->most) &&
                      (ends ? fill_gap(take, client->now) && sound_writer_end_take(take->writer)
                            : sound_writer_catch_up(take->writer));
    if (ends && take->lost > 0) {
        report_say(client->report, SEVERITY_WARNING, NOWHERE,
                   "the disk was too slow for %s, which has %.2fs of silence in the place of sound",
                   take->path, (double)take->lost / client->program->sound.format.rate);
    }
    if (ends || !done) {
        client->lost_a_take |= !done;
        take->is_on = false;
        sound_writer_free(take->writer);
        take->writer = NULL;
    }
}

void client_write_takes(SoundClient *client, bool ends)
{
    write_take(client, &client->output, ends);
    for (size_t i = 0; i < client->input_count; i++) {
        write_take(client, &client->inputs[i], ends);
    }
}

void client_free_takes(SoundClient *client)
{
    for (size_t i = 0; i <= client->input_count; i++) {
        Take *take = i < client->input_count ? &client->inputs[i].take : &client->output.take;
        sound_writer_free(take->writer);
        ring_free(&take->ring);
    }
}
