#include "midi/text/vocabulary.h"

const EventWord event_words[] = {
    {"on", SHAPE_KEY_VALUE, MIDI_NOTE_ON, 0, "c4 100"},
    {"off", SHAPE_KEY_VALUE, MIDI_NOTE_OFF, 0, "c4"},
    {"note", SHAPE_NOTE, MIDI_NOTE_ON, 0, "c4 1beat 100"},
    {"cc", SHAPE_CONTROL, MIDI_CONTROL, 0, "64 127"},
    {"bend", SHAPE_BEND, MIDI_BEND, 0, "-4096"},
    {"program", SHAPE_VALUE, MIDI_PROGRAM, 0, "40"},
    {"pressure", SHAPE_VALUE, MIDI_PRESSURE, 0, "90"},
    {"aftertouch", SHAPE_KEY_VALUE, MIDI_KEY_PRESSURE, 0, "c4 90"},
    {"clock", SHAPE_REAL_TIME, MIDI_CLOCK, 0, ""},
    {"start", SHAPE_REAL_TIME, MIDI_START, 0, ""},
    {"continue", SHAPE_REAL_TIME, MIDI_CONTINUE, 0, ""},
    {"stop", SHAPE_REAL_TIME, MIDI_STOP, 0, ""},
    {"sysex", SHAPE_SYSEX, MIDI_SYSEX, 0, "f0 7e 7f 09 01 f7"},
    {"escape", SHAPE_ESCAPE, MIDI_ESCAPE, 0, "f2 00 10"},
    {"tempo", SHAPE_TEMPO, MIDI_META, META_TEMPO, "120"},
    {"metre", SHAPE_METRE, MIDI_META, META_METRE, "3/4"},
    {"meter", SHAPE_METRE, MIDI_META, META_METRE, "3/4"},
    {"key", SHAPE_KEY, MIDI_META, META_KEY, "eb major"},
    {"text", SHAPE_TEXT, MIDI_META, META_TEXT, "\"Slowly\""},
    {"copyright", SHAPE_TEXT, MIDI_META, 0x02, "\"Public domain\""},
    {"name", SHAPE_TEXT, MIDI_META, META_TRACK_NAME, "\"Left hand\""},
    {"instrument", SHAPE_TEXT, MIDI_META, 0x04, "\"Piano\""},
    {"lyric", SHAPE_TEXT, MIDI_META, META_LYRIC, "\"la\""},
    {"marker", SHAPE_TEXT, MIDI_META, META_MARKER, "\"Chorus\""},
    {"cue", SHAPE_TEXT, MIDI_META, 0x07, "\"Curtain\""},
    {"patch", SHAPE_TEXT, MIDI_META, 0x08, "\"Strings\""},
    {"device", SHAPE_TEXT, MIDI_META, 0x09, "\"Synth\""},
    {"port", SHAPE_PORT, MIDI_META, META_PORT, "1"},
    {"end", SHAPE_END, MIDI_META, META_END_OF_TRACK, ""},
    {"meta", SHAPE_META, MIDI_META, 0, "7f 00 00 41"},
    {0},
};

const char *key_tonic(int sharps, bool minor)
{
    static const char fifths[][3] = {"cb", "gb", "db", "ab", "eb", "bb", "f",  "c",  "g",
                                     "d",  "a",  "e",  "b",  "f#", "c#", "g#", "d#", "a#"};
    return fifths[MOST_SHARPS + sharps + (minor ? 3 : 0)];
}

const char *controller_name(int controller)
{
    static const char *const names[MIDI_KEYS] = {
        [CC_BANK] = "bank",
        [CC_MODULATION] = "modulation",
        [2] = "breath",
        [CC_DATA] = "data",
        [7] = "volume",
        [10] = "pan",
        [CC_EXPRESSION] = "expression",
        [CC_BANK_FINE] = "bank-fine",
        [CC_DATA_FINE] = "data-fine",
        [CC_SUSTAIN] = "sustain",
        [CC_PORTAMENTO] = "portamento",
        [CC_SOSTENUTO] = "sostenuto",
        [CC_SOFT] = "soft",
        [CC_HOLD] = "hold",
        [91] = "reverb",
        [93] = "chorus",
        [CC_NRPN_FINE] = "nrpn-fine",
        [CC_NRPN] = "nrpn",
        [CC_RPN_FINE] = "rpn-fine",
        [CC_RPN] = "rpn",
        [CC_SOUND_OFF] = "all-sound-off",
        [CC_RESET] = "reset",
        [CC_NOTES_OFF] = "all-notes-off",
    };
    return names[controller];
}
