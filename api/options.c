// The public API: options, as the command line writes them.
#include "api/state.h"

#include <stdio.h>
#include <string.h>

enum { SLOWEST_BPM = 4, FASTEST_BPM = 6000, PPQ_LIMIT = 0x7FFF, SHORTEST_METRE_UNIT = 128 };

static bool parse_number(const char *text, Ratio low, Ratio high, Ratio *value)
{
    const size_t size = strlen(text);
    return size > 0 && ratio_parse(text, size, value) == size && ratio_is_finite(*value) &&
           ratio_compare(*value, low) >= 0 && ratio_compare(*value, high) <= 0;
}

static bool parse_whole(const char *text, int64_t high, Ratio *value)
{
    return parse_number(text, RATIO_ONE, ratio_int(high), value) && value->den == 1;
}

static bool set_live(Tuile *tuile, const char *value)
{
    tuile->options.live = strcmp(value, "true") == 0;
    return tuile->options.live || strcmp(value, "false") == 0;
}

static bool set_one_input(Tuile *tuile, const char *value)
{
    tuile->options.one_input = strcmp(value, "true") == 0;
    return tuile->options.one_input || strcmp(value, "false") == 0;
}

static bool set_length(Tuile *tuile, const char *value)
{
    Duration length;
    if (!duration_parse(value, strlen(value), &length) || length.amount.num <= 0) {
        return false;
    }
    tuile->length = length;
    tuile->rendering.length = &tuile->length;
    return true;
}

static bool set_bpm(Tuile *tuile, const char *value)
{
    Ratio bpm;
    const bool good = parse_number(value, ratio_int(SLOWEST_BPM), ratio_int(FASTEST_BPM), &bpm) &&
                      bpm.den <= 1000000;
    tuile->options.bpm = good ? bpm : tuile->options.bpm;
    return good;
}

static bool set_metre(Tuile *tuile, const char *value)
{
    char top[8] = "";
    const size_t size = strcspn(value, "/");
    Ratio count;
    Ratio unit;
    const bool good = size < sizeof top && value[size] == '/' &&
                      parse_whole(memcpy(top, value, size), UINT8_MAX, &count) &&
                      !strchr(value + size + 1, '/') &&
                      parse_whole(value + size + 1, SHORTEST_METRE_UNIT, &unit) &&
                      (unit.num & (unit.num - 1)) == 0;
    tuile->options.bar = good ? ratio(4 * (Wide)count.num, unit.num) : tuile->options.bar;
    tuile->options.metre =
        good ? midi_metre((uint8_t)count.num, (uint8_t)unit.num) : tuile->options.metre;
    return good;
}

static bool read_cue(Tuile *tuile, const char *value, Cue *result)
{
    Cue cue;
    const bool good = program_read_cue(&tuile->arena, value, &cue, &(Report){report_ignore, NULL});
    *result = good ? cue : *result;
    return good;
}

static bool set_panic(Tuile *tuile, const char *value)
{
    return read_cue(tuile, value, &tuile->panic);
}

static bool set_tap(Tuile *tuile, const char *value)
{
    return read_cue(tuile, value, &tuile->tap);
}

static bool set_ppq(Tuile *tuile, const char *value)
{
    Ratio ppq;
    const bool good = parse_whole(value, PPQ_LIMIT, &ppq);
    tuile->options.ppq = good ? (uint16_t)ppq.num : tuile->options.ppq;
    return good;
}

static bool set_format(Tuile *tuile, const char *value)
{
    const bool good = strcmp(value, "0") == 0 || strcmp(value, "1") == 0;
    if (good) {
        tuile->rendering.format = *value == '0' ? FORMAT_0 : FORMAT_1;
    }
    return good;
}

static bool set_rate(Tuile *tuile, const char *value)
{
    Ratio rate;
    const bool good = parse_whole(value, HIGHEST_RATE, &rate) && rate.num >= LOWEST_RATE;
    tuile->options.sound.format.rate = good ? (int)rate.num : tuile->options.sound.format.rate;
    return good;
}

static bool set_channels(Tuile *tuile, const char *value)
{
    SoundFormat *format = &tuile->options.sound.format;
    Ratio count;
    const bool good = parse_whole(value, CHANNEL_LIMIT, &count);
    format->channels = good ? (int)count.num : format->channels;
    return good;
}

static bool set_bits(Tuile *tuile, const char *value)
{
    static const char *const names[] = {"8", "16", "24", "32", "float", "double"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(value, names[i]) == 0) {
            tuile->options.sound.format.samples = (SampleFormat)(SAMPLES_8 + i);
            return true;
        }
    }
    return false;
}

static bool set_soundfont(Tuile *tuile, const char *value)
{
    const char *path = *value ? arena_string(&tuile->arena, value, strlen(value)) : NULL;
    tuile->options.sound.soundfont = path ? path : tuile->options.sound.soundfont;
    return path != NULL;
}

static bool set_slider(Tuile *tuile, const char *value)
{
    ProgramOptions *options = &tuile->options;
    const size_t size = strcspn(value, "=");
    char *name = size > 0 && value[size] ? arena_string(&tuile->arena, value, strlen(value)) : NULL;
    SliderSetting *settings = name ? arena_grow(&tuile->arena, (void *)options->settings,
                                                options->setting_count, sizeof *settings)
                                   : NULL;
    if (settings) {
        name[size] = '\0';
        settings[options->setting_count++] = (SliderSetting){name, name + size + 1};
        options->settings = settings;
    }
    return settings != NULL;
}

static bool set_limit(Tuile *tuile, const char *value)
{
    RenderLimits *limits = &tuile->rendering.limits;
    const struct {
        const char *name;
        size_t *limit;
    } known[] = {{"voices=", &limits->voices},
                 {"notes=", &limits->notes},
                 {"history=", &limits->history},
                 {"pending=", &limits->pending},
                 {"passes=", &limits->passes},
                 {"work=", &limits->work},
                 {"loop=", &limits->loop},
                 {"plugins=", &limits->plugins},
                 {"seconds=", &tuile->rendering.seconds_kept}};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        const size_t size = strlen(known[i].name);
        Ratio count;
        if (strncmp(value, known[i].name, size) == 0 &&
            parse_whole(value + size, known[i].limit == &limits->work ? PTRDIFF_MAX : UINT32_MAX,
                        &count)) {
            *known[i].limit = (size_t)count.num;
            return true;
        }
    }
    return false;
}

enum { MEND_SIZE = 160 };

// What to write instead, where a wrong value shows what was meant. Else it stays empty.
static void find_mend(const char *option, const char *value, char mend[MEND_SIZE])
{
    const char *number = value + (*value == '+' || *value == '-' || *value == 'x' || *value == '*');
    Ratio amount;
    const size_t size = ratio_parse(number, strlen(number), &amount);
    if (size == 0 || !ratio_is_finite(amount) || amount.num <= 0) {
        return;
    }
    const char *unit = number + size + strspn(number + size, " ");
    const double count = (double)amount.num / (double)amount.den;
    if (strcmp(option, "bpm") == 0) {
        const double share = *value == '+' ? 100 + count : *value == '-' ? 100 - count : count;
        const bool times = strcmp(unit, "x") == 0 || *value == 'x' || *value == '*' ||
                           (!*unit && number == value && count < SLOWEST_BPM);
        const double factor = strcmp(unit, "%") == 0 ? share / 100 : times ? count : 0;
        if (factor > 0) {
            snprintf(mend, MEND_SIZE, ": to scale every tempo, end the program with .faster(%g)",
                     factor);
        }
    } else if (strcmp(option, "length") == 0 && number == value &&
               (!*unit || strcmp(unit, "t") == 0 || strncmp(unit, "tick", 4) == 0)) {
        snprintf(mend, MEND_SIZE,
                 ": ticks differ from file to file, so divide them by its ticks a beat; at 480, "
                 "that is --length %.10gbeats",
                 count / 480);
    }
}

bool tuile_set(Tuile *tuile, const char *option, const char *value)
{
    static const struct {
        const char *name;
        bool (*set)(Tuile *tuile, const char *value);
        const char *needs;
    } options[] = {
        {"live", set_live, "true or false"},
        {"one_input", set_one_input, "true or false"},
        {"length", set_length, "a duration above 0, such as 8bars, 16beats or 30s"},
        {"bpm", set_bpm, "a number of beats a minute from 4 to 6000"},
        {"metre", set_metre, "a metre, such as 3/4 or 7/8"},
        {"panic", set_panic,
         "a cue, such as 'key(c8)', 'pedal(66)' or 'program(127, channel: 16)'"},
        {"tap", set_tap, "a cue, such as 'pedal(80)' or 'key(c8, channel: 16)'"},
        {"ppq", set_ppq, "a whole number of ticks a beat from 1 to 32767"},
        {"format", set_format, "0, for a MIDI file of one track, or 1, for several"},
        {"rate", set_rate, "a whole number of frames a second from 1000 to 768000"},
        {"channels", set_channels, "a whole number from 1 to 64"},
        {"bits", set_bits, "8, 16, 24, 32, float or double"},
        {"soundfont", set_soundfont, "the path of a SoundFont"},
        {"set", set_slider, "a slider's name and a value, as in feedback=0.5"},
        {"limit", set_limit,
         "voices, notes, history, pending, passes, work, loop, plugins or seconds and a count, "
         "as in notes=5000"},
    };
    USE_MEMORY(&tuile->allocator);
    const Report *report = &tuile->report;
    if (tuile->program) {
        return report_error(report, NOWHERE, "%s must be set before the program is compiled",
                            option);
    }
    if (strcmp(option, "plugin") == 0) {
        tuile->help = NULL;
        return tuile->add_plugin_file
                   ? tuile->add_plugin_file(&tuile->plugins, value, report)
                   : report_error(report, NOWHERE,
                                  "cannot load %s: the environment has no plugin files", value);
    }
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        if (strcmp(option, options[i].name) == 0) {
            if (options[i].set(tuile, value)) {
                return true;
            }
            char mend[MEND_SIZE] = "";
            find_mend(option, value, mend);
            return report_error(report, NOWHERE, "--%s needs %s, not \"%s\"%s", option,
                                options[i].needs, value, mend);
        }
    }
    return report_error(report, NOWHERE, "there is no option %s", option);
}
