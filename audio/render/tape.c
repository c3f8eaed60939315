#include "audio/render/tape.h"

static size_t chunk_size(const AudioHistory *history)
{
    return sizeof(AudioChunk) + (size_t)history->channels * sizeof(Plane);
}

static size_t bucket_of(const AudioTape *tape, int64_t index)
{
    return (size_t)(((uintptr_t)tape * UINT64_C(0x9E3779B97F4A7C15) >> 40) + (uint64_t)index) %
           CHUNK_BUCKETS;
}

static bool add_spare(AudioHistory *history)
{
    AudioChunk *chunk = arena_array(history->arena, 1, chunk_size(history));
    if (chunk) {
        chunk->next = history->spare;
        history->spare = chunk;
    }
    return chunk != NULL;
}

bool audio_history_stock(AudioHistory *history, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!add_spare(history)) {
            return false;
        }
        silence(history->spare->planes, history->channels, 0, BLOCK);
    }
    return true;
}

AudioTape audio_tape_blank(void)
{
    return (AudioTape){.end = NO_END, .keep_from = NO_END, .wanted = {FAR, -FAR}};
}

AudioChunk *audio_tape_chunk(const AudioHistory *history, const AudioTape *tape, int64_t index)
{
    AudioChunk *chunk = history->buckets[bucket_of(tape, index)];
    while (chunk && (chunk->tape != tape || chunk->index != index)) {
        chunk = chunk->next;
    }
    return chunk;
}

AudioChunk *audio_tape_add_chunk(AudioHistory *history, AudioTape *tape, int64_t index)
{
    if (!history->spare && history->room > 0 && add_spare(history)) {
        history->room--;
    }
    history->taken++;
    AudioChunk *chunk = history->spare;
    if (chunk) {
        AudioChunk **bucket = &history->buckets[bucket_of(tape, index)];
        history->spare = chunk->next;
        *chunk = (AudioChunk){.next = *bucket, .tape = tape, .index = index};
        *bucket = chunk;
        list_append(&tape->chunks, &chunk->link);
        tape->chunk_count++;
    }
    return chunk;
}

void audio_tape_drop_chunk(AudioHistory *history, AudioTape *tape, AudioChunk *chunk)
{
    AudioChunk **place = &history->buckets[bucket_of(tape, chunk->index)];
    while (*place != chunk) {
        place = &(*place)->next;
    }
    *place = chunk->next;
    list_remove(&tape->chunks, &chunk->link);
    tape->chunk_count--;
    chunk->next = history->spare;
    history->spare = chunk;
}

bool audio_tape_record(AudioHistory *history, AudioTape *tape, Plane *planes, size_t count)
{
    bool whole = true;
    for (size_t done = 0; done < count;) {
        const size_t at = (size_t)(tape->made % BLOCK);
        const size_t part = fewer(count - done, BLOCK - at);
        const int64_t index = tape->made / BLOCK;
        AudioChunk *chunk = at == 0 ? audio_tape_add_chunk(history, tape, index)
                                    : audio_tape_chunk(history, tape, index);
        for (int c = 0; chunk && c < history->channels; c++) {
            memcpy(chunk->planes[c] + at, planes[c] + done, part * sizeof(Sample));
        }
        whole &= chunk != NULL;
        tape->made += (int64_t)part;
        done += part;
    }
    return whole;
}

void audio_tape_want(const AudioHistory *history, AudioTape *tape, Range frames)
{
    frames = range_meet(frames, (Range){0, tape->end - 1});
    if (range_is_empty(frames)) {
        return;
    }
    tape->wanted =
        (Range){wide_min(tape->wanted.low, frames.low), wide_max(tape->wanted.high, frames.high)};
    const int64_t first = (int64_t)frames.low / BLOCK;
    const int64_t last = (int64_t)frames.high / BLOCK;
    if (frames.high >= tape->made - 1) {
        tape->keep_from = first < tape->keep_from ? first : tape->keep_from;
    } else if (last - first > (int64_t)tape->chunk_count) {
        for (Link *link = tape->chunks.first; link; link = link->next) {
            AudioChunk *chunk = OWNER_OF(link, AudioChunk, link);
            chunk->wanted |= first <= chunk->index && chunk->index <= last;
        }
    } else {
        for (int64_t index = first; index <= last && index < tape->keep_from; index++) {
            AudioChunk *chunk = audio_tape_chunk(history, tape, index);
            if (chunk) {
                chunk->wanted = true;
            }
        }
    }
}

void audio_tape_sweep(AudioHistory *history, AudioTape *tape, bool in_order)
{
    // The last chunk of a recording is still being written.
    const int64_t open = in_order && tape->end == NO_END ? tape->made / BLOCK : NO_END;
    const int64_t keep_from = open < tape->keep_from ? open : tape->keep_from;
    for (Link *link = tape->chunks.first; link;) {
        AudioChunk *chunk = OWNER_OF(link, AudioChunk, link);
        link = link->next;
        if (chunk->index >= keep_from && in_order) {
            break;
        }
        if (chunk->index < keep_from && !chunk->wanted) {
            audio_tape_drop_chunk(history, tape, chunk);
        }
        chunk->wanted = false;
    }
    tape->keep_from = NO_END;
    tape->wanted = (Range){FAR, -FAR};
}

void audio_tape_erase(AudioHistory *history, AudioTape *tape)
{
    while (tape->chunks.first) {
        audio_tape_drop_chunk(history, tape, OWNER_OF(tape->chunks.first, AudioChunk, link));
    }
    *tape = audio_tape_blank();
}
