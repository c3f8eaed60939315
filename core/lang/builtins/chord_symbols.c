// The words of `chords`.
//
//     symbol = root [quality] [major] [size] {change} ["/" root]
#include "core/lang/builtins/steps.h"

#include <string.h>

// A chord is a bit for each of its semitones above the root.
#define TONE(semitones) (1U << (semitones))

enum {
    ROOT = TONE(0),
    SECOND = TONE(2),
    MINOR_THIRD = TONE(3),
    THIRD = TONE(4),
    FOURTH = TONE(5),
    FLAT_FIFTH = TONE(6),
    FIFTH = TONE(7),
    SHARP_FIFTH = TONE(8),
    SIXTH = TONE(9),
    SEVENTH = TONE(10),
    MAJOR_SEVENTH = TONE(11),
    FLAT_NINTH = TONE(13),
    NINTH = TONE(14),
    SHARP_NINTH = TONE(15),
    ELEVENTH = TONE(17),
    SHARP_ELEVENTH = TONE(18),
    FLAT_THIRTEENTH = TONE(20),
    THIRTEENTH = TONE(21),
    THIRDS = MINOR_THIRD | THIRD,
};

enum { OCTAVE = 12, ROOT_OCTAVE = 60, BASS_OCTAVE = 48 };

typedef struct {
    const char *spellings; // Parted by spaces.
    uint32_t adds;
    uint32_t removes;
} Part;

// Each table ends with a row of no spellings.
static const Part qualities[] = {
    {"m mi min minor - −", MINOR_THIRD, THIRD},
    {"dim o ° º", MINOR_THIRD | FLAT_FIFTH, THIRD | FIFTH},
    {"ø Ø", MINOR_THIRD | FLAT_FIFTH | SEVENTH, THIRD | FIFTH},
    {"aug +", SHARP_FIFTH, FIFTH},
    {0},
};

// These make any seventh major. A triangle brings one even if no number follows.
static const Part majors[] = {
    {"M ma maj Maj MA MAJ major /maj /M", 0, 0},
    {"Δ △ ∆ ^", SEVENTH, 0},
    {0},
};

// A thirteenth leaves out the eleventh, as players do.
static const Part sizes[] = {
    {"2", SECOND, 0},
    {"4", FOURTH, THIRDS},
    {"5", 0, THIRDS},
    {"6", SIXTH, 0},
    {"69 6/9", SIXTH | NINTH, 0},
    {"7", SEVENTH, 0},
    {"9", SEVENTH | NINTH, 0},
    {"11", SEVENTH | NINTH | ELEVENTH, 0},
    {"13", SEVENTH | NINTH | THIRTEENTH, 0},
    {0},
};

static const Part changes[] = {
    {"( ) ,", 0, 0},
    {"sus sus4", FOURTH, THIRDS},
    {"sus2", SECOND, THIRDS},
    {"add2", SECOND, 0},
    {"add4", FOURTH, 0},
    {"add6", SIXTH, 0},
    {"add9 9", NINTH, 0},
    {"add11 11", ELEVENTH, 0},
    {"add13 13", THIRTEENTH, 0},
    {"b5 ♭5 -5", FLAT_FIFTH, FIFTH},
    {"#5 ♯5 +5 + aug", SHARP_FIFTH, FIFTH},
    {"b6 ♭6 addb6", SHARP_FIFTH, SIXTH},
    {"b9 ♭9 -9 addb9", FLAT_NINTH, NINTH},
    {"#9 ♯9 +9 add#9", SHARP_NINTH, NINTH},
    {"#4 ♯4", FLAT_FIFTH, FOURTH},
    {"#11 ♯11 +11 add#11", SHARP_ELEVENTH, ELEVENTH},
    {"b13 ♭13 -13 addb13", FLAT_THIRTEENTH, THIRTEENTH},
    {"M7 ma7 maj7 Maj7 Δ Δ7 △ △7 #7", MAJOR_SEVENTH, SEVENTH},
    {"M9 ma9 maj9 Maj9 Δ9 △9", MAJOR_SEVENTH | NINTH, SEVENTH},
    {"alt", SEVENTH | FLAT_NINTH | SHARP_NINTH | FLAT_THIRTEENTH, FIFTH | NINTH | THIRTEENTH},
    {"no3 omit3", 0, THIRDS},
    {"no5 omit5", 0, FIFTH},
    {0},
};

static const Part sharps[] = {{"# ♯", 0, 0}, {0}};
static const Part flats[] = {{"b ♭", 0, 0}, {0}};

typedef struct {
    const char *at;
    const char *end;
    uint32_t tones;
} ChordSymbol;

// The size of the longest spelling in `table` that comes next, or 0.
static size_t match(const ChordSymbol *symbol, const Part *table, const Part **found)
{
    size_t longest = 0;
    for (const Part *part = table; part->spellings; part++) {
        for (const char *spelling = part->spellings; *spelling; spelling += strspn(spelling, " ")) {
            const size_t size = strcspn(spelling, " ");
            if (size > longest && size <= (size_t)(symbol->end - symbol->at) &&
                memcmp(spelling, symbol->at, size) == 0) {
                longest = size;
                *found = part;
            }
            spelling += size;
        }
    }
    return longest;
}

static bool accept_part(ChordSymbol *symbol, const Part *table)
{
    const Part *part = NULL;
    symbol->at += match(symbol, table, &part);
    if (part) {
        symbol->tones = (symbol->tones & ~part->removes) | part->adds;
    }
    return part != NULL;
}

// In semitones above C, or -1.
static int read_root(ChordSymbol *symbol)
{
    static const int naturals[] = {9, 11, 0, 2, 4, 5, 7};
    if (symbol->at == symbol->end || *symbol->at < 'A' || *symbol->at > 'G') {
        return -1;
    }
    int root = naturals[*symbol->at++ - 'A'] + OCTAVE;
    for (int signs = 0; signs < 2; signs++) {
        root += accept_part(symbol, sharps) ? 1 : accept_part(symbol, flats) ? -1 : 0;
    }
    return root % OCTAVE;
}

static void read_tones(ChordSymbol *symbol)
{
    // The m of maj is no minor, but that of madd9 is. Nor is the o of omit3 a diminished.
    const Part *part = NULL;
    const size_t left = (size_t)(symbol->end - symbol->at);
    const bool is_madd = left >= 4 && memcmp(symbol->at, "madd", 4) == 0;
    const size_t quality = match(symbol, qualities, &part);
    if (is_madd ||
        (quality >= match(symbol, majors, &part) && quality >= match(symbol, changes, &part))) {
        accept_part(symbol, qualities);
    }
    const bool is_diminished = symbol->tones == (ROOT | MINOR_THIRD | FLAT_FIFTH);
    const bool is_major = accept_part(symbol, majors);
    accept_part(symbol, sizes);
    if (symbol->tones & SEVENTH && (is_major || is_diminished)) {
        symbol->tones ^= SEVENTH | (is_major ? MAJOR_SEVENTH : SIXTH);
    }
    while (accept_part(symbol, changes)) {
    }
}

static bool refuse(const Call *call, StepWord word, const char *at, const char *mend)
{
    Place place = word.place;
    place.offset += (size_t)(at - word.chars);
    const char *habit = steps_habit((StepWord){at, word.size - (int)(at - word.chars), 0, place});
    return call_fail(call, place, "%.*s is not a chord: %s", word.shown, word.chars,
                     habit ? habit : mend);
}

static bool is_no_chord(StepWord word)
{
    return (word.size == 2 && memcmp(word.chars, "NC", 2) == 0) ||
           (word.size == 4 && memcmp(word.chars, "N.C.", 4) == 0);
}

static bool strike_symbol(const Call *call, Grid *grid, StepWord word)
{
    ChordSymbol symbol = {word.chars, word.chars + word.size, ROOT | THIRD | FIFTH};
    const int root = read_root(&symbol);
    if (root < 0) {
        return is_no_chord(word) ||
               refuse(call, word, word.chars,
                      "begin with a capital from A to G, as in Am, F#7 or Bbmaj7; ~ is a rest, and "
                      "_ holds the last chord");
    }
    read_tones(&symbol);
    const bool has_bass = symbol.at < symbol.end && *symbol.at == '/';
    symbol.at += has_bass;
    const int bass = has_bass ? read_root(&symbol) : 0;
    if (bass < 0 || symbol.at < symbol.end) {
        return refuse(call, word, symbol.at,
                      has_bass ? "a slash has only a bass note after it, as in C/E or Dm7/G"
                               : "after the root come m, dim, aug or maj; then 6, 7, 9, 11 or 13; "
                                 "then changes such as sus4, add9, b5 or #11");
    }
    int open = 0;
    for (int i = 0; i < word.size; i++) {
        open += (word.chars[i] == '(') - (word.chars[i] == ')');
    }
    if (word.chars[word.size - 1] == ',') {
        return refuse(call, word, symbol.end - 1, "leave out the comma");
    }
    if (open > 0) {
        return refuse(call, word, symbol.end, "close its bracket, with no space within it");
    }
    bool done = call_spend(call, (size_t)word.size) &&
                (!has_bass || grid_strike(call, grid, (uint8_t)(BASS_OCTAVE + bass), false));
    for (int tone = 0; done && symbol.tones >> tone; tone++) {
        done = !(symbol.tones >> tone & 1) ||
               grid_strike(call, grid, (uint8_t)(ROOT_OCTAVE + root + tone), false);
    }
    return done;
}

const Notation chord_notation = {
    strike_symbol, .has_brackets = true,
    .no_chord = "chords share a step in round brackets, as in (Dm7 G7); for pitches, use notes"};
