// An event but for its time and bytes, as one number. The paths that every note takes keep it in a
// register, and so copy, compare or move all its fields in one step.
#ifndef TUILE_MIDI_WORD_H
#define TUILE_MIDI_WORD_H

#include <stdint.h>

typedef uint64_t Word;

// The lowest bit of a field that lies `at` bytes into the word.
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define WORD_SHIFT(at, size) (64 - 8 * ((at) + (size)))
#else
#define WORD_SHIFT(at, size) (8 * (at))
#endif

enum {
    AT_TRACK = WORD_SHIFT(0, 2),
    AT_BUS = WORD_SHIFT(2, 1),
    AT_PORT = WORD_SHIFT(3, 1),
    AT_STATUS = WORD_SHIFT(4, 1),
    AT_DATA1 = WORD_SHIFT(5, 1),
    AT_DATA2 = WORD_SHIFT(6, 1),
    AT_SPARE = WORD_SHIFT(7, 1),
};

#define WORD_TRACK ((Word)0xFFFF << AT_TRACK)
#define WORD_BUS ((Word)0xFF << AT_BUS)
#define WORD_PORT ((Word)0xFF << AT_PORT)
#define WORD_KIND ((Word)0xF0 << AT_STATUS)
#define WORD_CHANNEL ((Word)0x0F << AT_STATUS)
#define WORD_DATA1 ((Word)0xFF << AT_DATA1)
#define WORD_DATA2 ((Word)0xFF << AT_DATA2)
#define WORD_SPARE ((Word)0xFF << WORD_SHIFT(7, 1))

// Where a note's message goes, and what it does there.
#define WORD_PLACE (WORD_TRACK | WORD_BUS | WORD_PORT | WORD_CHANNEL | WORD_DATA1)
#define WORD_DEED (WORD_KIND | WORD_DATA2)

static inline uint8_t word_bus(Word word)
{
    return (uint8_t)(word >> AT_BUS);
}

static inline uint8_t word_port(Word word)
{
    return (uint8_t)(word >> AT_PORT);
}

// With no track, bus or port.
static inline Word word_of(uint8_t status, uint8_t data1, uint8_t data2)
{
    return (Word)status << AT_STATUS | (Word)data1 << AT_DATA1 | (Word)data2 << AT_DATA2;
}

static inline uint16_t word_track(Word word)
{
    return (uint16_t)(word >> AT_TRACK);
}

static inline uint8_t word_status(Word word)
{
    return (uint8_t)(word >> AT_STATUS);
}

static inline uint8_t word_data1(Word word)
{
    return (uint8_t)(word >> AT_DATA1);
}

static inline uint8_t word_data2(Word word)
{
    return (uint8_t)(word >> AT_DATA2);
}

// The two data bytes as the 14 bits of a bend.
static inline uint16_t word_bend(Word word)
{
    return (uint16_t)(word_data2(word) << 7 | word_data1(word));
}

static inline Word word_on_channel(Word word, uint8_t channel)
{
    return (word & ~WORD_CHANNEL) | (Word)channel << AT_STATUS;
}

static inline Word word_with_value(Word word, uint8_t data2)
{
    return (word & ~WORD_DATA2) | (Word)data2 << AT_DATA2;
}

// Its track, bus and port.
static inline uint32_t word_origin(Word word)
{
    return (uint32_t)(word >> WORD_SHIFT(0, 4));
}

#endif
