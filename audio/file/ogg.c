#include "audio/file/ogg.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

// A page, as RFC 3533 has it: a header, a byte for the size of each segment, and the segments.
enum {
    SERIAL_AT = 14,
    CHECKSUM_AT = 22,
    SEGMENT_COUNT_AT = 26,
    HEADER_SIZE = 27,
    LARGEST_PAGE = HEADER_SIZE + UINT8_MAX + UINT8_MAX * UINT8_MAX,
};

static void put_word(uint8_t *at, uint32_t word)
{
    for (int i = 0; i < 4; i++) {
        at[i] = (uint8_t)(word >> 8 * i);
    }
}

static uint32_t checksum(const uint8_t *bytes, size_t size)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum ^= (uint32_t)bytes[i] << 24;
        for (int bit = 0; bit < 8; bit++) {
            sum = sum << 1 ^ (sum >> 31 ? 0x04C11DB7U : 0);
        }
    }
    return sum;
}

// 0 if the bytes do not begin with a whole page.
static size_t page_size(const uint8_t *page, size_t available)
{
    if (available < HEADER_SIZE || memcmp(page, "OggS", 4) != 0) {
        return 0;
    }
    const size_t table_end = HEADER_SIZE + (size_t)page[SEGMENT_COUNT_AT];
    size_t size = table_end;
    for (size_t i = HEADER_SIZE; i < table_end && i < available; i++) {
        size += page[i];
    }
    return size <= available ? size : 0;
}

int ogg_set_serial(int file, uint32_t serial)
{
    uint8_t page[LARGEST_PAGE];
    for (off_t at = 0;;) {
        const ssize_t got = pread(file, page, sizeof page, at);
        if (got <= 0) {
            return got < 0 ? errno : 0;
        }
        const size_t size = page_size(page, (size_t)got);
        if (size == 0) {
            return EIO;
        }
        put_word(page + SERIAL_AT, serial);
        put_word(page + CHECKSUM_AT, 0);
        put_word(page + CHECKSUM_AT, checksum(page, size));
        const ssize_t written = pwrite(file, page, HEADER_SIZE, at);
        if (written != HEADER_SIZE) {
            return written < 0 ? errno : EIO;
        }
        at += (off_t)size;
    }
}
