#include "midi/key_guess.h"

enum { FIFTH = 7, RELATIVE_MINOR = 9 };

// How much each semitone above the tonic is heard, in major and in minor.
static const double PROFILES[2][PITCH_CLASSES] = {
    {5, 0, 3, 0, 4, 3, 0, 5, 0, 2.5, 0, 2},
    {5, 0, 3, 4, 0, 3, 0, 5, 2, 0.5, 1.5, 1.5},
};

static void pass_time(KeyGuess *guess, int64_t time)
{
    if (time <= guess->time) {
        return;
    }
    const double span = (double)time - (double)guess->time;
    for (int i = 0; i < PITCH_CLASSES; i++) {
        guess->lengths[i] += span * guess->sounding[i];
    }
    guess->time = time;
}

void key_guess_hear(KeyGuess *guess, const MidiEvent *event)
{
    const int channel = event->status & 0x0F;
    if ((event->status & 0xE0) != MIDI_NOTE_OFF || channel == MIDI_DRUM_CHANNEL) {
        return;
    }
    pass_time(guess, event->time);
    const int pitch = event->data1 & 0x7F;
    uint8_t *held = &guess->held[channel][pitch];
    if (midi_is_note_on(event) && *held < UINT8_MAX) {
        ++*held;
        guess->sounding[pitch % PITCH_CLASSES]++;
        guess->counts[pitch % PITCH_CLASSES]++;
    } else if (midi_is_note_off(event) && *held > 0) {
        --*held;
        guess->sounding[pitch % PITCH_CLASSES]--;
    }
}

static double sum_of(const double *weights)
{
    double sum = 0;
    for (int i = 0; i < PITCH_CLASSES; i++) {
        sum += weights[i];
    }
    return sum;
}

bool key_guess_best(const KeyGuess *guess, MusicalKey *key)
{
    const double *weights = sum_of(guess->lengths) > 0 ? guess->lengths : guess->counts;
    double best = 0;
    for (int i = 0; i < 2 * PITCH_CLASSES; i++) {
        const MusicalKey candidate = {(uint8_t)(i % PITCH_CLASSES), i >= PITCH_CLASSES};
        double fit = 0;
        for (int step = 0; step < PITCH_CLASSES; step++) {
            fit += PROFILES[candidate.minor][step] * weights[(i + step) % PITCH_CLASSES];
        }
        if (fit > best) {
            best = fit;
            *key = candidate;
        }
    }
    return best > 0;
}

MusicalKey key_of_signature(uint32_t value)
{
    const int sharps = (int)(value >> 8 & 0x7F) - (int)(value >> 8 & 0x80);
    const bool minor = (value & 0xFF) != 0;
    const int tonic = (sharps * FIFTH + (minor ? RELATIVE_MINOR : 0)) % PITCH_CLASSES;
    return (MusicalKey){(uint8_t)((tonic + PITCH_CLASSES) % PITCH_CLASSES), minor};
}

uint32_t signature_of_key(MusicalKey key)
{
    const int major = key.tonic + (key.minor ? PITCH_CLASSES - RELATIVE_MINOR : 0);
    const int fifths = major * FIFTH % PITCH_CLASSES;
    const int sharps = fifths > (key.minor ? 5 : 6) ? fifths - PITCH_CLASSES : fifths;
    return (uint32_t)(uint8_t)sharps << 8 | key.minor;
}
