#include "tools/cli/live/sound.h"

#ifdef TUILE_LIVE_SOUND

#include "api/engine.h"
#include "audio/live/client.h"
#include "base/system/system.h"
#include "tools/cli/port_options.h"

#include <signal.h>
#include <string.h>

enum { TEND_NANOSECONDS = 50000000 };

typedef struct {
    const Arguments *arguments;
    PortOptions ports;
    Arena arena;
    ProgramText text;
    SoundClient *client;
    Tuile *tuile;
} Gig;

static bool says(const Arguments *arguments, const char *option, const char *value)
{
    const char *given = argument(arguments, option, 0);
    return given && strcmp(given, value) == 0;
}

static int check_options(const Arguments *arguments)
{
    static const char *const for_midi[] = {"sync",    "send-clock", "watch",        "panic",
                                           "monitor", "record",     "record-output"};
    for (size_t i = 0; i < sizeof for_midi / sizeof *for_midi; i++) {
        if (argument(arguments, for_midi[i], 0)) {
            return wrong_call("live", "--%s does not go with --audio: leave it out", for_midi[i]);
        }
    }
    if (argument(arguments, "backend", 0) && !says(arguments, "backend", "jack")) {
        return wrong_call("live", "only JACK carries sound: give --backend jack");
    }
    return !argument(arguments, "start", 0) || says(arguments, "start", "now") ||
                   says(arguments, "start", "first-note")
               ? EXIT_DONE
               : wrong_call("live", "with --audio, --start needs now or first-note");
}

// Leaves the engine in the gig, whether it compiles or not.
static int compile_for(Gig *gig, bool sound_ports, const Report *report)
{
    tuile_free(gig->tuile);
    Tuile *tuile = gig->tuile = tuile_new(report->say, report->context);
    if (!tuile) {
        report_no_memory(report);
        return EXIT_BAD_INPUT;
    }
    const int status = request_options(tuile, gig->arguments);
    tuile->options.live = true;
    tuile->options.sound.ports = sound_ports;
    tuile->options.sound.format.rate = sound_client_rate(gig->client);
    const PortNames *inputs = &gig->ports.sides[PORT_INPUT];
    bool done = status == EXIT_DONE;
    for (size_t i = 0; done && i < inputs->count; i++) {
        done = engine_add_input(tuile, inputs->names[i], NULL);
    }
    done = done && tuile_compile(tuile, gig->text.name, (const char *)gig->text.text.bytes,
                                 gig->text.text.size);
    return status || done ? status : EXIT_BAD_INPUT;
}

// Inputs carry sound, unless the program makes its sound of them, as synth(input) does.
static int compile_program(Gig *gig)
{
    const int status = compile_for(gig, false, &(Report){report_ignore, NULL});
    const bool takes_notes =
        !status && gig->tuile->program->evaluation.tile->medium == MEDIUM_SOUND;
    return compile_for(gig, !takes_notes, &terminal);
}

static bool connect_inputs(const Gig *gig, const char **patterns)
{
    const PortNames *side = &gig->ports.sides[PORT_INPUT];
    for (size_t port = 0; port < side->count; port++) {
        size_t count = 0;
        for (size_t i = 0; i < side->binding_count; i++) {
            if (side->bindings[i].port == port) {
                patterns[count++] = side->bindings[i].pattern;
            }
        }
        if (!sound_client_connect(gig->client, &gig->tuile->program->inputs[port], patterns,
                                  count)) {
            return false;
        }
    }
    return true;
}

static bool connect_all(Gig *gig)
{
    const char **patterns = ARENA_NEW(&gig->arena, const char *, gig->arguments->count + 1);
    if (!patterns) {
        return report_no_memory(&terminal);
    }
    size_t count = 0;
    for (const char *given = NULL; (given = argument(gig->arguments, "output", count));) {
        char name[BINDING_NAME_SIZE];
        patterns[count++] = split_binding(given, name);
    }
    return sound_client_connect(gig->client, NULL, patterns, count) &&
           connect_inputs(gig, patterns);
}

static int play(Gig *gig, const sigset_t *stops)
{
    const Program *program = gig->tuile->program;
    if (!sound_client_load(gig->client, program, &gig->tuile->rendering) || !connect_all(gig)) {
        return EXIT_BAD_INPUT;
    }
    program_report_needs(program, &terminal);
    system_lock_memory();
    sound_client_start(gig->client, says(gig->arguments, "start", "first-note"));
    fprintf(stderr, "tuile: ready, with sound at %d Hz; Ctrl-C stops\n",
            program->sound.format.rate);
    const struct timespec pause = {0, TEND_NANOSECONDS};
    while (sound_client_tend(gig->client) && sigtimedwait(stops, NULL, &pause) < 0) {
    }
    return sound_client_stop(gig->client) ? EXIT_DONE : EXIT_BAD_INPUT;
}

int live_sound(const Arguments *arguments)
{
    Gig gig = {.arguments = arguments};
    int status = check_options(arguments);
    status = status ? status : port_options_read(&gig.ports, arguments);
    status = status ? status : request_text(&gig.arena, arguments, false, &gig.text);
    // The server's threads must not take these, so they are held before it makes any.
    sigset_t stops;
    sigemptyset(&stops);
    sigaddset(&stops, SIGINT);
    sigaddset(&stops, SIGTERM);
    sigaddset(&stops, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &stops, NULL);
    signal(SIGUSR1, SIG_IGN); // Sound has no panic, but a script that asks for one must not end it.
    const char *name = argument(arguments, "name", 0);
    if (!status && !(gig.client = sound_client_open(name ? name : "tuile", &terminal))) {
        status = EXIT_BAD_INPUT;
    }
    status = status ? status : compile_program(&gig);
    status = status ? status : play(&gig, &stops);
    sound_client_free(gig.client);
    tuile_free(gig.tuile);
    port_options_free(&gig.ports);
    arena_free(&gig.arena);
    return status;
}

#else

int live_sound(const Arguments *arguments)
{
    (void)arguments;
    report_error(&terminal, NOWHERE,
                 "this build of Tuile has no live sound: install libjack-jackd2-dev, "
                 "libsndfile1-dev and libsoxr-dev, and build it again");
    return EXIT_BAD_INPUT;
}

#endif
