#include "sysex.h"

enum { UNIVERSAL = 0x7E, ROLAND = 0x41, YAMAHA = 0x43 };

static const SysexMeaning other = {false, -1};
static const SysexMeaning reset = {true, -1};

// 7E, device, 09, then 1 or 3 for General MIDI on, or 2 for off.
static SysexMeaning universal_meaning(const uint8_t *bytes)
{
    return bytes[2] == 0x09 && bytes[3] >= 1 && bytes[3] <= 3 ? reset : other;
}

// Address 40 00 7F is GS Reset, and 00 00 7F sets the system mode. In a part's block, 40 1x, 00 is
// its tone and 15 says whether it is drums.
static SysexMeaning gs_meaning(const uint8_t address[3])
{
    if ((address[0] == 0x40 || address[0] == 0) && address[1] == 0 && address[2] == 0x7F) {
        return reset;
    }
    const int block = address[1] & 0x0F; // Channel 10 comes first.
    const int channel = block == 0 ? 9 : block <= 9 ? block - 1 : block;
    const bool of_part = address[0] == 0x40 && address[1] >> 4 == 1;
    return of_part && (address[2] == 0 || address[2] == 0x15) ? (SysexMeaning){false, channel}
                                                              : other;
}

// Address 00 00 7E is XG System On, and 7F resets all parameters. In a part's block, 08 nn, 01 to
// 03 are its bank and program, and 07 says whether it is drums.
static SysexMeaning xg_meaning(const uint8_t address[3])
{
    if (address[0] == 0 && address[1] == 0 && address[2] >= 0x7E) {
        return reset;
    }
    const bool of_sound = (address[2] >= 1 && address[2] <= 3) || address[2] == 7;
    return address[0] == 8 && of_sound ? (SysexMeaning){false, address[1]} : other;
}

SysexMeaning sysex_meaning(const TuileEvent *sysex)
{
    const uint8_t *bytes = sysex->bytes;
    if (sysex->size >= 5 && bytes[0] == UNIVERSAL) {
        return universal_meaning(bytes);
    }
    if (sysex->size >= 9 && bytes[0] == ROLAND && bytes[2] == 0x42 && bytes[3] == 0x12) {
        return gs_meaning(bytes + 4);
    }
    if (sysex->size >= 8 && bytes[0] == YAMAHA && bytes[1] >> 4 == 1 && bytes[2] == 0x4C) {
        return xg_meaning(bytes + 3);
    }
    return other;
}
