// `tuile live`: a program between ports. This file reads the options; live/session.c plays.
#include "base/ratio.h"
#include "tools/cli/live/session.h"
#include "tools/cli/live/sound.h"

#include <string.h>

// Sets `choice` to the place of the option's value among `words`, if it is given.
static int choose(const Arguments *arguments, const char *option, const char *const words[3],
                  int *choice)
{
    const char *value = argument(arguments, option, 0);
    for (int i = 0; value && i < 3; i++) {
        if (strcmp(value, words[i]) == 0) {
            *choice = i;
            return EXIT_DONE;
        }
    }
    return value ? wrong_call("live", "--%s needs %s, %s or %s, not \"%s\"", option, words[0],
                              words[1], words[2], value)
                 : EXIT_DONE;
}

static int read_timing(const Arguments *arguments, TuileEngineOptions *options)
{
    static const char *const starts[] = {"now", "first-note", "clock"};
    static const char *const syncs[] = {"none", "clock", "transport"};
    int start = TUILE_START_NOW;
    int status = choose(arguments, "start", starts, &start);
    int sync = start == TUILE_START_CLOCK ? TUILE_SYNC_CLOCK : TUILE_SYNC_NONE;
    status = status ? status : choose(arguments, "sync", syncs, &sync);
    options->start = (TuileStart)start;
    options->sync = (TuileSync)sync;
    const char *backend = argument(arguments, "backend", 0);
    if (!status && sync == TUILE_SYNC_TRANSPORT && (!backend || strcmp(backend, "jack") != 0)) {
        return wrong_call("live", "only JACK has a transport: add --backend jack");
    }
    if (!status && sync != TUILE_SYNC_NONE && argument(arguments, "tap", 0)) {
        return wrong_call("live", "--tap does not go with --sync %s: leave one out", syncs[sync]);
    }
    if (!status &&
        start == (sync == TUILE_SYNC_NONE ? TUILE_START_CLOCK : TUILE_START_FIRST_NOTE)) {
        return wrong_call("live", "--start %s does not go with --sync %s: leave one out",
                          starts[start], syncs[sync]);
    }
    return status;
}

static int send_clock(Session *session, const char *option, const char *name, TuileClockRatio ratio)
{
    const int port = port_options_find(&session->ports, PORT_OUTPUT, name);
    if (port < 0) {
        return wrong_call("live", "--%s names no output: add -o %s=PORT", option, name);
    }
    session->options.clock_outputs |= (uint64_t)1 << port;
    session->clock_ratios[port] = ratio;
    return EXIT_DONE;
}

static int read_clock_ratio(Session *session, const char *given)
{
    char name[BINDING_NAME_SIZE];
    const char *text = split_binding(given, name);
    Ratio ratio = RATIO_ZERO;
    if (!*name || ratio_parse(text, strlen(text), &ratio) != strlen(text) || ratio.num < 1 ||
        ratio.den < 1 || ratio.num > TUILE_CLOCK_RATIO_LIMIT ||
        ratio.den > TUILE_CLOCK_RATIO_LIMIT) {
        return wrong_call("live",
                          "--clock-ratio needs an output and a ratio of numbers from 1 to %d, as "
                          "in drums=2/3, not \"%s\"",
                          TUILE_CLOCK_RATIO_LIMIT, given);
    }
    return send_clock(session, "clock-ratio", name,
                      (TuileClockRatio){(uint8_t)ratio.num, (uint8_t)ratio.den});
}

static int read_clock_outputs(Session *session)
{
    int status = EXIT_DONE;
    const char *given = NULL;
    for (size_t i = 0; !status && (given = argument(session->arguments, "send-clock", i)); i++) {
        status = send_clock(session, "send-clock", given, (TuileClockRatio){1, 1});
    }
    for (size_t i = 0; !status && (given = argument(session->arguments, "clock-ratio", i)); i++) {
        status = read_clock_ratio(session, given);
    }
    session->options.clock_ratios = session->clock_ratios;
    return status;
}

// Most often such a name is misspelt.
static void warn_of_idle_outputs(const Session *session)
{
    const PortNames *side = &session->ports.sides[PORT_OUTPUT];
    uint64_t used = session->options.clock_outputs | session->used_outputs;
    for (const PortBinding *binding = side->bindings;
         binding < side->bindings + side->binding_count; binding++) {
        const char *name = side->names[binding->port];
        if (!(used >> binding->port & 1)) {
            report_say(&session->report, SEVERITY_WARNING, NOWHERE,
                       "the program sends nothing to \"%s\": add .to(\"%s\")", name, name);
        }
        used |= (uint64_t)1 << binding->port;
    }
}

static int live(const Arguments *arguments)
{
    if (argument(arguments, "audio", 0)) {
        return live_sound(arguments);
    }
    if (argument(arguments, "channels", 0)) {
        return wrong_call("live", "--channels is for sound: add --audio");
    }
    if (argument(arguments, "soundfont", 0)) {
        return wrong_call("live", "--soundfont is for sound: add --audio");
    }
    Session session;
    session_init(&session, arguments);
    TuileEngineOptions *options = &session.options;
    int status = read_timing(arguments, options);
    status = status ? status : port_options_read(&session.ports, arguments);
    status = status ? status : programs_begin(&session);
    status = status ? status : read_clock_outputs(&session);
    if (!status) {
        options->outputs = session.ports.sides[PORT_OUTPUT].count;
        options->routes = session.routes;
        options->ends_at_length = true;
        options->ends_with_program = !session.watches;
        warn_of_idle_outputs(&session);
        status = session_play(&session);
    }
    session_free(&session);
    return status;
}

static int run(int argc, char **argv)
{
    static const Option options[] = {PROGRAM_OPTIONS,
                                     PORT_OPTIONS,
                                     {"start", 0, OPTION_VALUE},
                                     {"length", 0, OPTION_VALUE},
                                     {"sync", 0, OPTION_VALUE},
                                     {"send-clock", 0, OPTION_VALUES},
                                     {"clock-ratio", 0, OPTION_VALUES},
                                     {"audio", 0, OPTION_FLAG},
                                     {"channels", 0, OPTION_VALUE},
                                     {"soundfont", 0, OPTION_VALUE},
                                     {"watch", 0, OPTION_FLAG},
                                     {"panic", 0, OPTION_VALUE},
                                     {"tap", 0, OPTION_VALUE},
                                     {"monitor", 0, OPTION_FLAG},
                                     {"record", 0, OPTION_VALUE},
                                     {"record-output", 0, OPTION_VALUE},
                                     {"state", 0, OPTION_VALUE},
                                     {"save-loops", 0, OPTION_VALUE},
                                     {0}};
    return with_arguments("live", argc, argv, options, live);
}

const Subcommand live_subcommand = {
    .name = "live",
    .summary = "Play a program between MIDI ports",
    .usage = "Usage: tuile live PROGRAM [-i [NAME=]PORT]... [-o [NAME=]PORT]... [OPTION]...\n"
             "\n"
             "A name that is not bound becomes a port for you to connect. SIGINT and SIGTERM\n"
             "release everything and stop, SIGHUP reloads, and SIGUSR1 or Enter is panic.\n"
             "\n" PORT_USAGE
             "  --start WHEN     Time 0 is now, at the first-note, or at the clock's Start\n"
             "  --length D       Stop there, as in 8bars or 30s\n"
             "  --sync SOURCE    Take the tempo from MIDI clock or from JACK's transport\n"
             "  --send-clock NAME  Send MIDI clock to that output\n"
             "  --clock-ratio NAME=N/D  The same, at that ratio of the tempo\n"
             "  --audio          Play sound, on JACK's audio ports\n"
             "  --channels N     Of that sound, if not 2\n"
             "  --soundfont FILE  Play the notes through it, with --audio\n"
             "  --watch          Reload whenever the program or a file of it is saved\n"
             "  --tap CUE        Presses of that key or pedal set the tempo, as in 'pedal(80)'\n"
             "  --panic CUE      Panic at that message, as in 'key(c8)' or 'pedal(66)'\n"
             "  --monitor        Show bar, tempo, scene, loopers and ports; piped, each message\n"
             "  --state FILE     Keep the loops, scene, knobs and counts there, and resume\n"
             "  --save-loops FOLDER  Save each finished loop there as a MIDI file\n"
             "  --record FILE    Save what is played\n"
             "  --record-output FILE  Save what goes out\n" PROGRAM_USAGE,
    .run = run,
};
