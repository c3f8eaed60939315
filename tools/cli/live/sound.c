#include "tools/cli/live/sound.h"

#ifdef TUILE_LIVE_SOUND

#include "api/command.h"

#include <stdlib.h>
#include <string.h>

enum { TEND_MS = 40, SWAP_MS = 5 };

static bool says(const Arguments *arguments, const char *option, const char *value)
{
    const char *given = argument(arguments, option, 0);
    return given && strcmp(given, value) == 0;
}

static int check_options(const Arguments *arguments)
{
    static const char *const for_notes[] = {"sync", "tap", "state", "save-loops"};
    static const char *const for_ports[] = {"send-clock", "clock-ratio", "baud"};
    for (size_t i = 0; i < sizeof for_notes / sizeof *for_notes; i++) {
        if (argument(arguments, for_notes[i], 0)) {
            return wrong_call("live",
                              "--%s is for programs of MIDI, and does not go with --audio: play "
                              "the notes with it in one tuile live --backend jack, into a second "
                              "that has --audio -e input",
                              for_notes[i]);
        }
    }
    for (size_t i = 0; i < sizeof for_ports / sizeof *for_ports; i++) {
        if (argument(arguments, for_ports[i], 0)) {
            return wrong_call(
                "live", "--%s is for outputs of MIDI, and with --audio there is none: leave it out",
                for_ports[i]);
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

static bool add_port(Tuile *tuile, const char *name, bool takes_notes, size_t *count,
                     uint64_t *notes)
{
    *notes |= (uint64_t)takes_notes << (*count)++ % 64;
    return tuile_add_port(tuile, name);
}

// Ports are made only at the start. So one for MIDI is made then if the cue for panic needs it, or
// a knob that an edit brings in might.
static bool add_first_ports(const SoundSession *sound, Tuile *tuile, uint64_t *notes)
{
    const Session *session = &sound->session;
    const PortNames *inputs = &session->ports.sides[PORT_INPUT];
    const char *named = api_cue_input(tuile, "panic");
    const bool wanted = sound->sound_ports && (session->watches || api_panic_cue(tuile));
    const char *extra = named ? named : wanted ? api_knobs_input : NULL;
    size_t count = 0;
    bool has_extra = false;
    bool done = inputs->count > 0 || !extra || strcmp(extra, api_default_input) == 0 ||
                add_port(tuile, api_default_input, false, &count, notes);
    for (size_t i = 0; done && i < inputs->count; i++) {
        const bool is_extra = extra && strcmp(inputs->names[i], extra) == 0;
        has_extra |= is_extra;
        done = add_port(tuile, inputs->names[i], is_extra, &count, notes);
    }
    return done && (!extra || has_extra || add_port(tuile, extra, true, &count, notes));
}

// A later program has every input of the first, under the same number.
static bool add_same_ports(const SoundSession *sound, Tuile *tuile, uint64_t *notes)
{
    char channels[16];
    snprintf(channels, sizeof channels, "%d", sound_client_channels(sound->client));
    api_allow_lost_sliders(tuile);
    bool done = tuile_set(tuile, "channels", channels);
    bool takes_notes = false;
    const char *name = NULL;
    for (size_t i = 0; done && (name = sound_client_input(sound->client, i, &takes_notes));) {
        done = add_port(tuile, name, takes_notes, &i, notes);
    }
    return done;
}

// Gives a Tuile to free, whatever the status is.
static int open_tuile(const SoundSession *sound, const Report *report, Tuile **made)
{
    Tuile *tuile = *made = tuile_new(report->say, report->context);
    if (!tuile) {
        report_no_memory(report);
        return EXIT_BAD_INPUT;
    }
    tuile_set(tuile, "live", "true");
    const int status = request_options(tuile, sound->session.arguments);
    uint64_t notes = 0;
    api_set_sound_ports(tuile, sound->sound_ports, sound->rate);
    const bool done = !status && (sound->session.program ? add_same_ports
                                                         : add_first_ports)(sound, tuile, &notes);
    api_set_note_ports(tuile, notes);
    return status || done ? status : EXIT_BAD_INPUT;
}

static int compile_text(SoundSession *sound, Bytes text, Tuile **made)
{
    const int status = open_tuile(sound, &sound->session.report, made);
    TuileProgram *program = status ? NULL : programs_compile(&sound->session, *made, text);
    if (!sound->session.program) {
        sound->session.program = program;
    } else {
        tuile_program_free(program);
    }
    return status || program ? status : EXIT_BAD_INPUT;
}

// Inputs carry sound, unless the program makes its sound of them, as synth(input) does.
static int compile_first(SoundSession *sound)
{
    const ProgramText *text = &sound->session.text;
    Tuile *trial = NULL;
    const bool takes_notes =
        !open_tuile(sound, &(Report){report_ignore, NULL}, &trial) &&
        tuile_compile(trial, text->name, (const char *)text->text.bytes, text->text.size) &&
        api_makes_sound(trial);
    tuile_free(trial);
    sound->sound_ports = !takes_notes;
    return compile_text(sound, text->text, &sound->first);
}

static bool swap_in(Session *session, Bytes text)
{
    SoundSession *sound = (SoundSession *)session;
    Tuile *tuile = NULL;
    if (compile_text(sound, text, &tuile) != EXIT_DONE ||
        !sound_client_swap(sound->client, api_program(tuile), api_file_options(tuile))) {
        tuile_free(tuile);
        return false;
    }
    Tuile **place = sound->later;
    while (*place) {
        place++;
    }
    *place = tuile;
    return true;
}

static void panic(Session *session)
{
    sound_client_panic(((SoundSession *)session)->client);
}

// With NULL, of all but the first.
static void let_go(SoundSession *sound, const struct Program *program)
{
    for (Tuile **tuile = sound->later; tuile < sound->later + SOUND_PROGRAM_LIMIT; tuile++) {
        if (*tuile && (!program || api_program(*tuile) == program)) {
            tuile_free(*tuile);
            *tuile = NULL;
        }
    }
}

static void take_messages(SoundSession *sound)
{
    const char *port = NULL;
    for (MidiEvent event; sound_client_message(sound->client, &event, &port);) {
        sound_record_note(sound, event);
        if (sound->session.monitor.on) {
            sound_monitor_note(sound, &event, port);
        }
    }
    record_flush(&sound->session);
}

static bool connect_inputs(const SoundSession *sound, const char **patterns)
{
    const PortNames *side = &sound->session.ports.sides[PORT_INPUT];
    for (size_t port = 0; port < side->count; port++) {
        size_t count = 0;
        for (size_t i = 0; i < side->binding_count; i++) {
            if (side->bindings[i].port == port) {
                patterns[count++] = side->bindings[i].pattern;
            }
        }
        if (!sound_client_connect(sound->client, port, patterns, count)) {
            return false;
        }
    }
    return true;
}

static bool connect_all(SoundSession *sound)
{
    Session *session = &sound->session;
    const char **patterns = ARENA_NEW(&session->arena, const char *, session->arguments->count + 1);
    if (!patterns) {
        return report_no_memory(&session->report);
    }
    size_t count = 0;
    for (const char *given = NULL; (given = argument(session->arguments, "output", count));) {
        char name[BINDING_NAME_SIZE];
        patterns[count++] = split_binding(given, name);
    }
    return sound_client_connect(sound->client, SOUND_OUTPUT, patterns, count) &&
           connect_inputs(sound, patterns);
}

static void serve(SoundSession *sound)
{
    Session *session = &sound->session;
    bool keyboard = session_has_keyboard(session);
    session_tell(session, "ready, with sound at %d Hz; %sCtrl-C stops", sound->rate,
                 keyboard ? "Enter is panic, and " : "");
    uint64_t panics = 0;
    for (SoundStatus status; sound_client_tend(sound->client, &status) && !session->signals.stop;) {
        const int64_t now = system_now();
        for (const struct Program *old = NULL; (old = sound_client_retire(sound->client));) {
            let_go(sound, old);
        }
        if (!sound_client_is_swapping(sound->client)) {
            session_follow_program(session, now);
        }
        take_messages(sound);
        if (session->monitor.on) {
            sound_monitor_show(sound, &status, now);
        }
        if (status.panics > panics) {
            panics = status.panics;
            session_tell(session, "panic");
        }
        session_sleep(session,
                      status.is_busy                            ? 0
                      : sound_client_is_swapping(sound->client) ? SWAP_MS
                                                                : TEND_MS,
                      &keyboard);
    }
}

static int prepare(SoundSession *sound)
{
    const Session *session = &sound->session;
    const SoundClientOptions options = {api_panic_cue(sound->first), session->watches,
                                        session->monitor.on ||
                                            argument(session->arguments, "record", 0)};
    return sound_client_load(sound->client, api_program(sound->first),
                             api_file_options(sound->first), &options) &&
                   connect_all(sound)
               ? sound_record_open(sound)
               : EXIT_BAD_INPUT;
}

static bool play(SoundSession *sound)
{
    Session *session = &sound->session;
    session->console = console_open(session->monitor.has_screen);
    if (!session->console || !signals_listen(session)) {
        return report_error(&session->report, NOWHERE,
                            "cannot start a thread: close some programs");
    }
    system_lock_memory();
    sound_client_start(sound->client, says(session->arguments, "start", "first-note"));
    serve(sound);
    const bool done = sound_client_stop(sound->client);
    take_messages(sound);
    session->bridge.ended = (int64_t)(sound_client_seconds(sound->client) * SECOND);
    return done;
}

int live_sound(const Arguments *arguments)
{
    static const SessionMedium of_sound = {swap_in, panic};
    SoundSession sound = {0};
    Session *session = &sound.session;
    session_init(session, arguments);
    session->medium = &of_sound;
    int status = check_options(arguments);
    status = status ? status : port_options_read(&session->ports, arguments);
    status = status ? status : programs_read_text(session);
    // The server's threads must not take them, so they are held before it makes any.
    signals_hold(session);
    const char *name = argument(arguments, "name", 0);
    if (!status && !(sound.client = sound_client_open(name ? name : "tuile", &session->report))) {
        status = EXIT_BAD_INPUT;
    }
    sound.rate = status ? 0 : sound_client_rate(sound.client);
    status = status ? status : compile_first(&sound);
    status = status ? status : prepare(&sound);
    status = status || play(&sound) ? status : EXIT_BAD_INPUT;
    status = record_close(session) || status ? status : EXIT_BAD_INPUT;
    signals_end(session);
    sound_client_free(sound.client);
    if (session->console && !console_close(session->console)) {
        _Exit(status);
    }
    session->console = NULL;
    let_go(&sound, NULL);
    tuile_free(sound.first);
    session_free(session);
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
