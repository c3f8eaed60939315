// A MIDI file as a plain list of messages. It shares no code with the product, which it judges.
#ifndef TUILE_TESTS_HEARD_SONG_H
#define TUILE_TESTS_HEARD_SONG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SONG_MESSAGE_SIZE = 16, SONG_META = 0xFF };

typedef struct {
    int64_t tick;
    int track;
    int order; // In which it was added.
    int bus;   // From its track's port event.
    int size;
    uint8_t bytes[SONG_MESSAGE_SIZE]; // Status first. A meta event is FF, its type and its data.
} SongMessage;

// Empty when zeroed, but for its division. Longer messages than SONG_MESSAGE_SIZE are cut short.
typedef struct {
    SongMessage *messages;
    size_t count;
    size_t room;
    int division;
    int64_t end;
    size_t file_size; // If it was read.
} Song;

void song_add_bytes(Song *song, int64_t tick, int track, const uint8_t *bytes, size_t size);

// A channel message. `data2` is ignored where the status has none.
void song_add(Song *song, int64_t tick, int track, int status, int data1, int data2);

// Puts the messages as a player meets them: by tick, and then track by track.
void song_sort(Song *song);

// The result is sorted. Both fail the test if they cannot be done.
Song song_read(const char *path);
void song_write(const Song *song, const char *path);

void song_free(Song *song);

#endif
