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

#define VECTOR __attribute__((target("avx512f,avx512bw,bmi,bmi2,popcnt")))
#define EVERY_THIRD UINT64_C(0x1249249249249249)

enum { WINDOW = 64, PREFETCH = 16 * WINDOW };

bool smf_can_skim(void)
{
    return CPU_FEATURE_ACTIVE(AVX512BW) && CPU_FEATURE_ACTIVE(BMI2);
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
        const uint64_t large = _mm512_movepi8_mask(bytes);
        const uint64_t wanted =
            halves_in(bytes, channels) & halves_in(_mm512_srli_epi16(bytes, 4), MIDI_KINDS_OF_TWO);
        uint64_t lows = _pdep_u64(EVERY_THIRD << 2, ~large);
        const uint64_t highs = large & lows >> 1;
        const uint64_t firsts = _pdep_u64(EVERY_THIRD, ~large);
        const uint64_t statuses = large & wanted & firsts >> 1;
        const uint64_t high_banks = firsts & _mm512_testn_epi8_mask(bytes, bytes) &
                                    _mm512_cmpge_epi8_mask(bytes, _mm512_set1_epi8(120)) >> 1;
        const uint64_t others = (large & ~(highs | statuses)) | high_banks;
        // Any other byte ends the skimming, unless it is in a message that the window cuts short.
        if (__builtin_expect((others & -others) - 1 < lows, false)) {
            lows &= (others & -others) - 1;
            going = false;
        }
        if (!lows) {
            break;
        }
        const uint64_t passed = UINT64_MAX >> __builtin_clzll(lows);
        ticks += sum_of(bytes, lows) + _mm512_slli_epi64(sum_of(bytes, highs & passed), 7);
        const uint8_t *latest = at + (63 - __builtin_clzll((statuses & passed) | 1));
        running = statuses & passed ? latest : running;
        count += (size_t)__builtin_popcountll(lows);
        at += WINDOW - __builtin_clzll(lows);
        _mm_prefetch(end - at > PREFETCH ? at + PREFETCH : at, _MM_HINT_T0);
    }
    reader->running = *running;
    reader->at = at;
    reader->tick += _mm512_reduce_add_epi64(ticks);
    return count;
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
#endif
