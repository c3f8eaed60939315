#include "midi/key_guess.h"

enum { FIFTH = 7, RELATIVE_MINOR = 9 };

// Each key scores a weighted sum of what was heard. The weights were fitted by logistic regression
// to half of the pieces that docs/figures.md names. These are for each semitone above the tonic, in
// major and in minor.
static const double PROFILES[2][PITCH_CLASSES] = {
    {13.2, 1.4, 4.8, 1.2, 7.2, 5.8, 0.8, 10.2, -2.3, 3.2, -1.2, 5.2},
    {10.0, 0.8, 6.0, 6.8, 0.5, 6.5, -0.5, 8.4, 4.7, -0.2, 4.4, 3.0},
};
#define TONIC_IN_BASS 2.1
#define TONIC_AT_CLOSE 0.8

// The share of all sound at which a pitch class counts for half. That it is there at all says more
// than how much of it there is.
#define HALF_SHARE 0.1

static void pass_time(KeyGuess *guess, int64_t time)
{
    if (time <= guess->time) {
        return;
    }
    const double span = (double)time - (double)guess->time;
    int bass = 0;
    for (int pitch = MIDI_KEYS - 1; pitch >= 0; pitch--) {
        if (guess->sounding[pitch]) {
            guess->lengths[pitch % PITCH_CLASSES] += span * guess->sounding[pitch];
            bass = pitch + 1;
        }
    }
    if (bass) {
        guess->bass[(bass - 1) % PITCH_CLASSES] += span;
        guess->closing_bass = guess->struck ? bass : guess->closing_bass;
    }
    guess->struck = false;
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
        guess->sounding[pitch]++;
        guess->struck = true;
        guess->counts[pitch % PITCH_CLASSES]++;
    } else if (midi_is_note_off(event) && *held > 0) {
        --*held;
        guess->sounding[pitch]--;
    }
}

// False, and all zero, if the amounts are.
static bool find_shares(const double *amounts, double *shares)
{
    double sum = 0;
    for (int i = 0; i < PITCH_CLASSES; i++) {
        sum += amounts[i];
    }
    for (int i = 0; i < PITCH_CLASSES; i++) {
        shares[i] = sum > 0 ? amounts[i] / sum : 0;
    }
    return sum > 0;
}

bool key_guess_best(const KeyGuess *guess, MusicalKey *key)
{
    double shares[PITCH_CLASSES];
    double bass[PITCH_CLASSES];
    if (!find_shares(guess->lengths, shares) && !find_shares(guess->counts, shares)) {
        return false;
    }
    find_shares(guess->bass, bass);
    double best = 0;
    for (int i = 0; i < 2 * PITCH_CLASSES; i++) {
        const MusicalKey candidate = {(uint8_t)(i % PITCH_CLASSES), i >= PITCH_CLASSES};
        const bool closes = (guess->closing_bass - 1) % PITCH_CLASSES == candidate.tonic;
        double score = TONIC_IN_BASS * bass[candidate.tonic] + (closes ? TONIC_AT_CLOSE : 0);
        for (int step = 0; step < PITCH_CLASSES; step++) {
            const double share = shares[(i + step) % PITCH_CLASSES];
            score += PROFILES[candidate.minor][step] * share / (share + HALF_SHARE);
        }
        if (i == 0 || score > best) {
            best = score;
            *key = candidate;
        }
    }
    return true;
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
