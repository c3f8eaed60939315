#include "tests/heard/song.h"

#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { META_PORT = 0x21, META_END = 0x2F };

void song_add_bytes(Song *song, int64_t tick, int track, const uint8_t *bytes, size_t size)
{
    if (song->count == song->room) {
        song->room = song->room * 2 + 256;
        SongMessage *grown = realloc(song->messages, song->room * sizeof *grown);
        if (!grown) {
            abort();
        }
        song->messages = grown;
    }
    size = size < SONG_MESSAGE_SIZE ? size : SONG_MESSAGE_SIZE;
    SongMessage *message = &song->messages[song->count];
    *message = (SongMessage){tick, track, (int)song->count++, .size = (int)size};
    memcpy(message->bytes, bytes, size);
    song->end = tick > song->end ? tick : song->end;
}

static size_t channel_size(int status)
{
    return status >= 0xC0 && status < 0xE0 ? 2 : 3;
}

void song_add(Song *song, int64_t tick, int track, int status, int data1, int data2)
{
    const uint8_t bytes[] = {(uint8_t)status, (uint8_t)data1, (uint8_t)data2};
    song_add_bytes(song, tick, track, bytes, channel_size(status));
}

static int as_played(const void *left, const void *right)
{
    const SongMessage *a = left;
    const SongMessage *b = right;
    if (a->tick != b->tick) {
        return a->tick < b->tick ? -1 : 1;
    }
    return a->track != b->track ? a->track - b->track : a->order - b->order;
}

void song_sort(Song *song)
{
    if (song->count > 0) {
        qsort(song->messages, song->count, sizeof *song->messages, as_played);
    }
}

static size_t read_number(const uint8_t **at)
{
    size_t number = 0;
    do {
        number = number << 7 | (**at & 0x7FU);
    } while (*(*at)++ & 0x80);
    return number;
}

static void read_track(Song *song, int track, const uint8_t *at, const uint8_t *end)
{
    int64_t tick = 0;
    int bus = 0;
    uint8_t running = 0;
    while (at < end) {
        tick += (int64_t)read_number(&at);
        uint8_t bytes[SONG_MESSAGE_SIZE] = {*at & 0x80 ? *at++ : running};
        size_t head = 1;
        if (bytes[0] == SONG_META) {
            bytes[head++] = *at++;
        }
        running = bytes[0] < 0xF0 ? bytes[0] : running;
        const size_t size = bytes[0] < 0xF0 ? channel_size(bytes[0]) - 1 : read_number(&at);
        assert_true(size <= (size_t)(end - at));
        memcpy(bytes + head, at, size < sizeof bytes - head ? size : sizeof bytes - head);
        at += size;
        if (bytes[0] == SONG_META && bytes[1] == META_END) {
            song->end = tick > song->end ? tick : song->end;
            return;
        }
        bus = bytes[0] == SONG_META && bytes[1] == META_PORT ? bytes[2] : bus;
        song_add_bytes(song, tick, track, bytes, head + size);
        song->messages[song->count - 1].bus = bus;
    }
}

Song song_read(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END) != 0) {
        fail_msg("cannot read %s", path);
        abort();
    }
    Song song = {.file_size = (size_t)ftell(file)};
    uint8_t *bytes = calloc(song.file_size + 16, 1);
    if (!bytes || fseek(file, 0, SEEK_SET) != 0) {
        abort();
    }
    assert_int_equal(fread(bytes, 1, song.file_size, file), song.file_size);
    fclose(file);
    assert_memory_equal(bytes, "MThd", 4);
    song.division = bytes[12] << 8 | bytes[13];
    int track = 0;
    for (size_t at = 0; at + 8 <= song.file_size;) {
        const uint8_t *chunk = bytes + at;
        const size_t size =
            (size_t)chunk[4] << 24 | (size_t)(chunk[5] << 16 | chunk[6] << 8 | chunk[7]);
        assert_true(at + 8 + size <= song.file_size);
        if (memcmp(chunk, "MTrk", 4) == 0) {
            read_track(&song, track++, chunk + 8, chunk + 8 + size);
        }
        at += 8 + size;
    }
    free(bytes);
    song_sort(&song);
    return song;
}

static uint8_t *write_number(uint8_t *at, int64_t number)
{
    for (int shift = 21; shift > 0; shift -= 7) {
        if (number >> shift) {
            *at++ = (uint8_t)(0x80 | number >> shift);
        }
    }
    *at++ = (uint8_t)(number & 0x7F);
    return at;
}

static void write_track(const Song *song, int track, FILE *file)
{
    uint8_t *bytes = malloc((song->count + 1) * (SONG_MESSAGE_SIZE + 8));
    if (!bytes) {
        abort();
    }
    uint8_t *at = bytes;
    int64_t tick = 0;
    for (const SongMessage *each = song->messages; each < song->messages + song->count; each++) {
        if (each->track != track) {
            continue;
        }
        assert_true(each->tick >= tick);
        at = write_number(at, each->tick - tick);
        tick = each->tick;
        const int head = each->bytes[0] == SONG_META ? 2 : 1;
        for (int i = 0; i < each->size; i++) {
            *at++ = each->bytes[i];
            if (i + 1 == head && each->bytes[0] >= 0xF0) {
                at = write_number(at, each->size - head);
            }
        }
    }
    at = write_number(at, song->end - tick);
    *at++ = SONG_META;
    *at++ = META_END;
    *at++ = 0;
    const size_t size = (size_t)(at - bytes);
    fputs("MTrk", file);
    for (int shift = 24; shift >= 0; shift -= 8) {
        fputc((int)(size >> shift & 0xFF), file);
    }
    fwrite(bytes, 1, size, file);
    free(bytes);
}

void song_write(const Song *song, const char *path)
{
    int tracks = 1;
    for (size_t i = 0; i < song->count; i++) {
        tracks = song->messages[i].track < tracks ? tracks : song->messages[i].track + 1;
    }
    FILE *file = fopen(path, "wb");
    if (!file) {
        fail_msg("cannot write %s", path);
        abort();
    }
    const uint8_t head[] = {'M',
                            'T',
                            'h',
                            'd',
                            0,
                            0,
                            0,
                            6,
                            0,
                            1,
                            (uint8_t)(tracks >> 8),
                            (uint8_t)tracks,
                            (uint8_t)(song->division >> 8),
                            (uint8_t)song->division};
    fwrite(head, 1, sizeof head, file);
    for (int track = 0; track < tracks; track++) {
        write_track(song, track, file);
    }
    assert_int_equal(fclose(file), 0);
}

void song_free(Song *song)
{
    free(song->messages);
    *song = (Song){0};
}
