#include "tools/cli/live/sound.h"

#ifdef TUILE_LIVE_SOUND

#include "api/command.h"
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
} AudioSession;

static bool says(const Arguments *arguments, const char *option, const char *value)
{
    const char *given = argument(arguments, option, 0);
    return given && strcmp(given, value) == 0;
}

static int check_options(const Arguments *arguments)
{
    static const char *const for_midi[] = {"sync",   "send-clock",    "clock-ratio", "baud",
                                           "watch",  "panic",         "tap",         "monitor",
                                           "record", "record-output", "state",       "save-loops"};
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

// Leaves the Tuile in the session, whether it compiles or not.
static int compile_for(AudioSession *session, bool sound_ports, const Report *report)
{
    tuile_free(session->tuile);
    Tuile *tuile = session->tuile = tuile_new(report->say, report->context);
    if (!tuile) {
        report_no_memory(report);
        return EXIT_BAD_INPUT;
    }
    const int status = request_options(tuile, session->arguments);
    tuile_set(tuile, "live", "true");
    api_set_sound_ports(tuile, sound_ports, sound_client_rate(session->client));
    const PortNames *inputs = &session->ports.sides[PORT_INPUT];
    bool done = status == EXIT_DONE;
    for (size_t i = 0; done && i < inputs->count; i++) {
        done = tuile_add_port(tuile, inputs->names[i]);
    }
    done = done && tuile_compile(tuile, session->text.name, (const char *)session->text.text.bytes,
                                 session->text.text.size);
    return status || done ? status : EXIT_BAD_INPUT;
}

// Inputs carry sound, unless the program makes its sound of them, as synth(input) does.
static int compile_program(AudioSession *session)
{
    const int status = compile_for(session, false, &(Report){report_ignore, NULL});
    const bool takes_notes = !status && api_makes_sound(session->tuile);
    return compile_for(session, !takes_notes, &terminal);
}

static bool connect_inputs(const AudioSession *session, const char **patterns)
{
    const PortNames *side = &session->ports.sides[PORT_INPUT];
    for (size_t port = 0; port < side->count; port++) {
        size_t count = 0;
        for (size_t i = 0; i < side->binding_count; i++) {
            if (side->bindings[i].port == port) {
                patterns[count++] = side->bindings[i].pattern;
            }
        }
        if (!sound_client_connect(session->client, api_input(session->tuile, port), patterns,
                                  count)) {
            return false;
        }
    }
    return true;
}

static bool connect_all(AudioSession *session)
{
    const char **patterns = ARENA_NEW(&session->arena, const char *, session->arguments->count + 1);
    if (!patterns) {
        return report_no_memory(&terminal);
    }
    size_t count = 0;
    for (const char *given = NULL; (given = argument(session->arguments, "output", count));) {
        char name[BINDING_NAME_SIZE];
        patterns[count++] = split_binding(given, name);
    }
    return sound_client_connect(session->client, NULL, patterns, count) &&
           connect_inputs(session, patterns);
}

static int play(AudioSession *session, const sigset_t *stops)
{
    if (!sound_client_load(session->client, api_program(session->tuile),
                           api_file_options(session->tuile)) ||
        !connect_all(session)) {
        return EXIT_BAD_INPUT;
    }
    TuileProgram *program = tuile_program(session->tuile);
    tuile_program_warn(program, terminal.say, terminal.context);
    tuile_program_free(program);
    system_lock_memory();
    sound_client_start(session->client, says(session->arguments, "start", "first-note"));
    fprintf(stderr, "tuile: ready, with sound at %d Hz; Ctrl-C stops\n",
            sound_client_rate(session->client));
    const struct timespec pause = {0, TEND_NANOSECONDS};
    while (sound_client_tend(session->client) && sigtimedwait(stops, NULL, &pause) < 0) {
    }
    return sound_client_stop(session->client) ? EXIT_DONE : EXIT_BAD_INPUT;
}

int live_sound(const Arguments *arguments)
{
    AudioSession session = {.arguments = arguments};
    int status = check_options(arguments);
    status = status ? status : port_options_read(&session.ports, arguments);
    status = status ? status : request_text(&session.arena, arguments, false, &session.text);
    // The server's threads must not take these, so they are held before it makes any.
    sigset_t stops;
    sigemptyset(&stops);
    sigaddset(&stops, SIGINT);
    sigaddset(&stops, SIGTERM);
    sigaddset(&stops, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &stops, NULL);
    signal(SIGUSR1, SIG_IGN); // Sound has no panic, but a script that asks for one must not end it.
    const char *name = argument(arguments, "name", 0);
    if (!status && !(session.client = sound_client_open(name ? name : "tuile", &terminal))) {
        status = EXIT_BAD_INPUT;
    }
    status = status ? status : compile_program(&session);
    status = status ? status : play(&session, &stops);
    sound_client_free(session.client);
    tuile_free(session.tuile);
    port_options_free(&session.ports);
    arena_free(&session.arena);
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
