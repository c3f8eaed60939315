// Nearly every message, with the delta after it, is
//
//     [status] data1 data2 [high] low
//
// where the three bytes that must be there are below 128, and the other two are not. So in a mask
// of the bytes below 128, every third bit ends a message, and no branch depends on a single one.
#include "midi/file/skim.h"

#if defined(__x86_64__) && __has_include(<sys/platform/x86.h>)
#include <immintrin.h>
#include <sys/platform/x86.h>

#define VECTOR __attribute__((target("avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi,bmi2,popcnt")))
#define EVERY_THIRD UINT64_C(0x1249249249249249)

enum { WINDOW = 64, LANES = 16, PREFETCH = 16 * WINDOW };

bool smf_can_skim(void)
{
    return CPU_FEATURE_ACTIVE(AVX512BW) && CPU_FEATURE_ACTIVE(AVX512_VBMI) &&
           CPU_FEATURE_ACTIVE(AVX512_VBMI2) && CPU_FEATURE_ACTIVE(BMI2);
}

// A bit for each byte whose low half is in a set of 16.
static inline VECTOR uint64_t halves_in(__m512i bytes, uint16_t set)
{
    const __m512i table = _mm512_movm_epi8(set * UINT64_C(0x0001000100010001));
    return _mm512_movepi8_mask(_mm512_shuffle_epi8(table, bytes & _mm512_set1_epi8(0x0F)));
}

// In eight parts, of the low seven bits of the chosen bytes.
static inline VECTOR __m512i sum_of(__m512i bytes, uint64_t chosen)
{
    return _mm512_sad_epu8(_mm512_maskz_mov_epi8(chosen, bytes & _mm512_set1_epi8(0x7F)),
                           _mm512_setzero_si512());
}

// Masks of the bytes of a window that begins at a message.
typedef struct {
    uint64_t statuses;
    uint64_t firsts;
    uint64_t highs;
    uint64_t lows;
    uint64_t others; // Of 128 and more, and none of those.
} Shape;

static inline VECTOR Shape shape_of(__m512i bytes, uint64_t wanted)
{
    const uint64_t large = _mm512_movepi8_mask(bytes);
    Shape shape = {.firsts = _pdep_u64(EVERY_THIRD, ~large),
                   .lows = _pdep_u64(EVERY_THIRD << 2, ~large)};
    wanted &= halves_in(_mm512_srli_epi16(bytes, 4), MIDI_KINDS_OF_TWO);
    shape.highs = large & shape.lows >> 1;
    shape.statuses = large & wanted & shape.firsts >> 1;
    shape.others = large & ~(shape.highs | shape.statuses);
    return shape;
}

VECTOR size_t smf_skim(SmfReader *reader, const uint8_t *end, uint16_t channels)
{
    if (!midi_has_two_values(reader->running) || !(channels >> (reader->running & 0x0F) & 1)) {
        return 0;
    }
    const uint8_t *at = reader->at;
    const uint8_t *running = &reader->running;
    __m512i ticks = _mm512_setzero_si512();
    size_t count = 0;
    for (bool going = true; going && end - at >= WINDOW;) {
        const __m512i bytes = _mm512_loadu_si512(at);
        const Shape shape = shape_of(bytes, halves_in(bytes, channels));
        const uint64_t high_banks = shape.firsts & _mm512_testn_epi8_mask(bytes, bytes) &
                                    _mm512_cmpge_epi8_mask(bytes, _mm512_set1_epi8(120)) >> 1;
        const uint64_t others = shape.others | high_banks;
        uint64_t lows = shape.lows;
        // Any other byte ends the skimming, unless it is in a message that the window cuts short.
        if (__builtin_expect((others & -others) - 1 < lows, false)) {
            lows &= (others & -others) - 1;
            going = false;
        }
        if (!lows) {
            break;
        }
        const uint64_t passed = UINT64_MAX >> __builtin_clzll(lows);
        ticks += sum_of(bytes, lows) + _mm512_slli_epi64(sum_of(bytes, shape.highs & passed), 7);
        const uint8_t *latest = at + (63 - __builtin_clzll((shape.statuses & passed) | 1));
        running = shape.statuses & passed ? latest : running;
        count += (size_t)__builtin_popcountll(lows);
        at += WINDOW - __builtin_clzll(lows);
        _mm_prefetch(end - at > PREFETCH ? at + PREFETCH : at, _MM_HINT_T0);
    }
    reader->running = *running;
    reader->at = at;
    reader->tick += _mm512_reduce_add_epi64(ticks);
    return count;
}

static inline VECTOR __m512i running_sums(__m512i values)
{
    const __m512i zero = _mm512_setzero_si512();
    values = _mm512_add_epi32(values, _mm512_alignr_epi32(values, zero, LANES - 1));
    values = _mm512_add_epi32(values, _mm512_alignr_epi32(values, zero, LANES - 2));
    values = _mm512_add_epi32(values, _mm512_alignr_epi32(values, zero, LANES - 4));
    return _mm512_add_epi32(values, _mm512_alignr_epi32(values, zero, LANES - 8));
}

// A lane for each of a window's first messages. Lanes past its last hold nonsense.
typedef struct {
    __m512i messages; // Status, data1 and data2, from the lowest byte.
    __m512i deltas;   // After each.
} Lanes;

// Every lane of `running` has the status in force.
static inline VECTOR Lanes lanes_of(__m512i bytes, Shape shape, __m512i running)
{
    const __m512i places = _mm512_set_epi64(
        0x3F3E3D3C3B3A3938, 0x3736353433323130, 0x2F2E2D2C2B2A2928, 0x2726252423222120,
        0x1F1E1D1C1B1A1918, 0x1716151413121110, 0x0F0E0D0C0B0A0908, 0x0706050403020100);
    const __m512i byte = _mm512_set1_epi32(0xFF);
    const __m512i lane_of_byte = _mm512_srli_epi32(places & _mm512_set1_epi8(0x3C), 2);
    const __m512i firsts =
        _mm512_permutexvar_epi8(lane_of_byte, _mm512_maskz_compress_epi8(shape.firsts, places));
    // The four bytes from the one before data1, and the two after data2.
    const __m512i near =
        _mm512_permutexvar_epi8(_mm512_add_epi8(firsts, _mm512_set1_epi32(0x020100FF)), bytes);
    const __m512i far =
        _mm512_permutexvar_epi8(_mm512_add_epi8(firsts, _mm512_set1_epi32(0x0203)), bytes);
    const __m512i high = _mm512_srli_epi32(near, 24);
    const __m512i deltas =
        _mm512_mask_or_epi32(high, _mm512_cmplt_epi32_mask(near, _mm512_setzero_si512()),
                             _mm512_slli_epi32(high & _mm512_set1_epi32(0x7F), 7), far & byte);
    // Each lane takes the status of the latest that has one of its own.
    const __mmask16 own = (__mmask16)_pext_u64(shape.statuses << 1, shape.firsts);
    const __m512i ranks = running_sums(_mm512_maskz_set1_epi32(own, 1));
    const __m512i statuses =
        _mm512_permutex2var_epi32(_mm512_maskz_compress_epi32(own, near & byte),
                                  _mm512_add_epi32(ranks, _mm512_set1_epi32(-1)), running);
    return (Lanes){statuses | (near & _mm512_set1_epi32(0x00FFFF00)), deltas};
}

static inline VECTOR void store_packed(Packed *packed, __m512i origin, __m512i messages,
                                       __m512i offsets)
{
    const __m512i first = _mm512_set_epi32(23, 7, 22, 6, 21, 5, 20, 4, 19, 3, 18, 2, 17, 1, 16, 0);
    const __m512i second = _mm512_add_epi32(first, _mm512_set1_epi32(LANES / 2));
    const __m512i lower = origin | _mm512_slli_epi32(offsets, 24);
    const __m512i upper = messages | _mm512_slli_epi32(_mm512_srli_epi32(offsets, 8), 24);
    _mm512_storeu_si512(packed, _mm512_permutex2var_epi32(lower, first, upper));
    _mm512_storeu_si512(packed + LANES / 2, _mm512_permutex2var_epi32(lower, second, upper));
}

VECTOR size_t smf_skim_packed(SmfReader *reader, const uint8_t *end, TickSpan span, Packed *packed,
                              size_t room)
{
    const __m512i origin = _mm512_set1_epi32((int)word_origin(reader->origin));
    const __m512i width = _mm512_set1_epi32((int)(span.before - span.from));
    __m512i offset = _mm512_set1_epi32((int)(reader->tick - span.from));
    __m512i running = _mm512_set1_epi32(reader->running);
    const uint8_t *at = reader->at;
    size_t count = 0;
    for (bool going = true; going;) {
        // An end-of-track stops it before the bytes that are not loaded.
        const __m512i bytes =
            end - at >= WINDOW
                ? _mm512_loadu_si512(at)
                : _mm512_maskz_loadu_epi8(_bzhi_u64(UINT64_MAX, (unsigned)(end - at)), at);
        const Shape shape = shape_of(bytes, UINT64_MAX);
        const Lanes lanes = lanes_of(bytes, shape, running);
        const __m512i nexts = _mm512_add_epi32(offset, running_sums(lanes.deltas));
        const __m512i offsets = _mm512_sub_epi32(nexts, lanes.deltas);
        uint64_t lows = _pdep_u64(UINT16_MAX, shape.lows);
        const uint64_t late = _pdep_u64(_mm512_cmpge_epi32_mask(offsets, width), lows);
        const uint64_t beyond =
            room - count < LANES ? _pdep_u64(UINT64_MAX << (room - count), lows) : 0;
        const uint64_t stops = shape.others | late | beyond;
        if (__builtin_expect((stops & -stops) - 1 < lows, false)) {
            lows &= (stops & -stops) - 1;
            going = false;
        }
        if (!lows) {
            break;
        }
        const int taken = __builtin_popcountll(lows);
        store_packed(packed + count, origin, lanes.messages, offsets);
        offset = _mm512_permutexvar_epi32(_mm512_set1_epi32(taken - 1), nexts);
        running = _mm512_permutexvar_epi32(_mm512_set1_epi32(taken - 1), lanes.messages) &
                  _mm512_set1_epi32(0xFF);
        count += (size_t)taken;
        at += WINDOW - __builtin_clzll(lows);
        _mm_prefetch(end - at > PREFETCH ? at + PREFETCH : at, _MM_HINT_T0);
    }
    reader->at = at;
    reader->running = (uint8_t)_mm512_cvtsi512_si32(running);
    reader->tick = span.from + _mm512_cvtsi512_si32(offset);
    return count;
}

VECTOR size_t smf_skim_unpack(const Packed *packed, size_t count, int64_t from, MidiEvent *events)
{
    _Static_assert(sizeof *events == 32 && offsetof(MidiEvent, word) == 24, "two fill a vector");
    enum { AT_ONCE = 8, TIMES_AND_WORDS = 0x99 };
    const __m512i statuses = _mm512_set1_epi64((int64_t)word_of(0xFF, 0, 0));
    const __m512i fields = _mm512_set1_epi64((int64_t)packed_word(UINT64_MAX));
    const __m512i first_two = _mm512_set_epi64(AT_ONCE + 1, 0, 0, 1, AT_ONCE, 0, 0, 0);
    size_t done = 0;
    for (; done + AT_ONCE <= count; done += AT_ONCE) {
        const __m512i items = _mm512_loadu_si512(packed + done);
        if (_mm512_testn_epi64_mask(items, statuses)) {
            break;
        }
        const __m512i offsets = (_mm512_srli_epi64(items, AT_PORT) & _mm512_set1_epi64(0xFF)) |
                                _mm512_slli_epi64(_mm512_srli_epi64(items, AT_SPARE), 8);
        const __m512i times = _mm512_add_epi64(offsets, _mm512_set1_epi64(from));
#pragma GCC unroll 4
        for (int i = 0; i < AT_ONCE; i += 2) {
            const __m512i places = _mm512_add_epi64(first_two, _mm512_set1_epi64(i));
            _mm512_storeu_si512(
                events + done + i,
                _mm512_maskz_permutex2var_epi64(TIMES_AND_WORDS, times, places, items & fields));
        }
    }
    return done;
}
#else
bool smf_can_skim(void)
{
    return false;
}

size_t smf_skim(SmfReader *reader, const uint8_t *end, uint16_t channels)
{
    (void)reader, (void)end, (void)channels;
    return 0;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the other definition writes there.
size_t smf_skim_packed(SmfReader *reader, const uint8_t *end, TickSpan span, Packed *packed,
                       size_t room)
{
    (void)reader, (void)end, (void)span, (void)packed, (void)room;
    return 0;
}

size_t smf_skim_unpack(const Packed *packed, size_t count, int64_t from, MidiEvent *events)
{
    (void)packed, (void)count, (void)from, (void)events;
    return 0;
}
#endif
