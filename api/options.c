// The public API: options, as the command line writes them.
#include "api/engine.h"
#include "api/system/plugin_files.h"

#include <string.h>

enum { SLOWEST_BPM = 4, FASTEST_BPM = 6000, PPQ_LIMIT = 0x7FFF };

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

static bool set_ppq(Tuile *tuile, const char *value)
{
    Ratio ppq;
    const bool good = parse_whole(value, PPQ_LIMIT, &ppq);
    tuile->options.ppq = good ? (uint16_t)ppq.num : tuile->options.ppq;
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

static bool set_limit(Tuile *tuile, const char *value)
{
    RenderLimits *limits = &tuile->rendering.limits;
    const struct {
        const char *name;
        size_t *limit;
    } known[] = {{"voices=", &limits->voices},   {"notes=", &limits->notes},
                 {"history=", &limits->history}, {"pending=", &limits->pending},
                 {"passes=", &limits->passes},   {"work=", &limits->work},
                 {"plugins=", &limits->plugins}, {"seconds=", &tuile->rendering.seconds_kept}};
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

bool tuile_set(Tuile *tuile, const char *option, const char *value)
{
    static const struct {
        const char *name;
        bool (*set)(Tuile *tuile, const char *value);
        const char *needs;
    } options[] = {
        {"live", set_live, "true or false"},
        {"length", set_length, "a duration above 0, such as 8bars, 16beats or 30s"},
        {"bpm", set_bpm, "a number of beats a minute from 4 to 6000"},
        {"ppq", set_ppq, "a whole number of ticks a beat from 1 to 32767"},
        {"rate", set_rate, "a whole number of frames a second from 1000 to 768000"},
        {"channels", set_channels, "a whole number from 1 to 64"},
        {"bits", set_bits, "8, 16, 24, 32, float or double"},
        {"limit", set_limit,
         "voices, notes, history, pending, passes, work, plugins or seconds and a count, "
         "as in notes=5000"},
    };
    const Report *report = &tuile->report;
    if (tuile->program) {
        return report_error(report, NOWHERE, "%s must be set before the program is compiled",
                            option);
    }
    if (strcmp(option, "plugin") == 0) {
        return plugin_files_add(&tuile->plugins, value, report);
    }
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        if (strcmp(option, options[i].name) == 0) {
            return options[i].set(tuile, value) ||
                   report_error(report, NOWHERE, "--%s needs %s, not \"%s\"", option,
                                options[i].needs, value);
        }
    }
    return report_error(report, NOWHERE, "there is no option %s", option);
}
