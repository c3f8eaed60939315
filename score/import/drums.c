#include "score/import/drums.h"

#include <string.h>
#include <strings.h>

enum { SNARE = 38 };

// The first that fits counts.
static const struct {
    const char *word;
    uint8_t key;
} named[] = {
    {"open hi", 46},    {"pedal hi", 44},  {"hi-hat", 42},     {"hihat", 42},
    {"hi hat", 42},     {"ride", 51},      {"splash", 55},     {"china", 52},
    {"crash", 49},      {"cymbal", 49},    {"piatti", 49},     {"becken", 49},
    {"bass drum", 36},  {"kick", 36},      {"gran cassa", 36}, {"grosse caisse", 36},
    {"side stick", 37}, {"snare", SNARE},  {"clap", 39},       {"tambourin", 54},
    {"cowbell", 56},    {"vibraslap", 58}, {"bongo", 60},      {"conga", 63},
    {"timbale", 65},    {"agogo", 67},     {"cabasa", 69},     {"maraca", 70},
    {"shaker", 70},     {"guiro", 73},     {"clave", 75},      {"castanet", 75},
    {"wood block", 76}, {"woodblock", 76}, {"cuica", 78},      {"triang", 81},
    {"tam-tam", 52},    {"gong", 52},
};

// 0 if it names none.
static int drum_named(const char *name)
{
    for (size_t i = 0; i < sizeof named / sizeof *named; i++) {
        for (const char *at = name; *at; at++) {
            const bool begins_word = at == name || strchr(" .-(/", at[-1]);
            if (begins_word && strncasecmp(at, named[i].word, strlen(named[i].word)) == 0) {
                return named[i].key;
            }
        }
    }
    return 0;
}

// What a kit usually has at that place on the staff.
static int drum_at(double pitch)
{
    static const uint8_t kit[] = {
        [62] = 44, [64] = 35, [65] = 36, [67] = 41, [69] = 43, [71] = 45, [72] = 38,
        [74] = 47, [76] = 48, [77] = 51, [79] = 42, [81] = 49, [83] = 57,
    };
    const int drum = pitch >= 0 && pitch < sizeof kit ? kit[(int)pitch] : 0;
    return drum ? drum : SNARE;
}

int unmapped_drum(const Element *header, const char *instrument, double pitch)
{
    int drum = 0;
    int count = 0;
    XML_EACH (each, header, "score-instrument") {
        const char *id = xml_attribute(each, "id");
        count++;
        if (instrument ? id && strcmp(id, instrument) == 0 : count == 1) {
            drum = drum_named(xml_text(each, "instrument-name"));
        }
    }
    // Of several instruments, a note that names none could be any.
    drum = instrument || count < 2 ? drum : 0;
    drum = drum || count > 1 ? drum : drum_named(xml_text(header, "part-name"));
    return drum ? drum : drum_at(pitch);
}
