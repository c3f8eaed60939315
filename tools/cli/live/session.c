// The main thread's part: it sleeps, and wakes for whatever the real-time thread may not do.
#include "tools/cli/live/session.h"

#include "tools/cli/live/screen.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NOTICE_INTERVAL_MS = 40, NOTICES_AT_ONCE = 1 << 16, KEYBOARD_REST_MS = 1000 };

static void say(void *context, const Message *message)
{
    Session *session = context;
    // A file that a broken program has newly brought in is where the mend will be made.
    if (session->watches && message->file) {
        watch_add_for_now(&session->watch, message->file);
    }
    monitor_note_message(session, message);
    if (session->console) {
        console_say(session->console, message);
    } else {
        terminal.say(terminal.context, message);
    }
}

void session_tell(Session *session, const char *format, ...)
{
    char text[CONSOLE_LINE_SIZE] = "tuile: ";
    const size_t start = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + start, sizeof text - start, format, arguments);
    va_end(arguments);
    if (session->console) {
        console_line(session->console, text);
    } else {
        print_visibly(stderr, text);
        fputc('\n', stderr);
    }
}

static void say_notice(void *context, const Message *message)
{
    if (message->severity == SEVERITY_HINT) {
        session_tell(context, "%s", message->text);
    } else {
        say(context, message);
    }
}

void session_init(Session *session, const Arguments *arguments)
{
    *session =
        (Session){arguments, .report = {say, session}, .options.size = sizeof session->options};
    session->watches = argument(arguments, "watch", 0);
    session->monitor.on = argument(arguments, "monitor", 0);
    session->monitor.has_screen = session->monitor.on && screen_is_possible();
}

// False if there was none.
static bool read_notices(Session *session)
{
    Ring *queue = &session->bridge.notices;
    size_t count = 0;
    size_t size = 0;
    for (const BridgeNotice *notice = NULL;
         count < NOTICES_AT_ONCE && (notice = ring_peek(queue, &size)); count++) {
        record_note(session, notice);
        monitor_note(session, notice);
        ring_drop(queue);
    }
    record_flush(session);
    return count > 0;
}

// While notices keep coming they are fetched at intervals, which spares the real-time thread a
// call. Returns how long to sleep, in milliseconds, or -1.
static int follow_notices(Session *session)
{
    bool busy = read_notices(session);
    if (!busy) {
        atomic_exchange(&session->bridge.reader_awake, false);
        busy = read_notices(session);
    }
    size_t size = 0;
    return !busy ? -1 : ring_peek(&session->bridge.notices, &size) ? 1 : NOTICE_INTERVAL_MS;
}

// Enter needs no change to the terminal's settings, so none has to be undone after a crash.
bool session_has_keyboard(const Session *session)
{
    const char *backend = argument(session->arguments, "backend", 0);
    const PortNames *inputs = &session->ports.sides[PORT_INPUT];
    bool reads_midi = backend && strcmp(backend, "raw") == 0 && inputs->binding_count == 0;
    for (size_t i = 0; i < inputs->binding_count; i++) {
        reads_midi |= strcmp(inputs->bindings[i].pattern, "-") == 0;
    }
    return isatty(STDIN_FILENO) && !reads_midi;
}

// In the background, what is typed is for another program.
void session_sleep(Session *session, int milliseconds, bool *keyboard)
{
    const bool ours = *keyboard && tcgetpgrp(STDIN_FILENO) == getpgrp();
    struct pollfd watched[] = {
        {.fd = session->medium ? -1 : ports_descriptor(session->bridge.ports), .events = POLLIN},
        {.fd = ours ? STDIN_FILENO : -1, .events = POLLIN}};
    poll(watched, 2, *keyboard && !ours && milliseconds < 0 ? KEYBOARD_REST_MS : milliseconds);
    if (watched[1].revents &&
        (watched[1].revents != POLLIN || tcgetpgrp(STDIN_FILENO) == getpgrp())) {
        char line[256];
        if (read(STDIN_FILENO, line, sizeof line) > 0) {
            session_panic(session);
            session_tell(session, "panic");
        } else {
            *keyboard = watched[1].revents == POLLIN;
        }
    }
}

void session_follow_program(Session *session, int64_t now)
{
    bool saved = false;
    if (session->watches && now >= session->next_look) {
        session->next_look = now + WATCH_INTERVAL_MS * MILLISECOND;
        saved = watch_look(&session->watch);
    }
    if (!atomic_exchange(&session->signals.reload, false) && !saved) {
        return;
    }
    *session->monitor.error = '\0';
    session->monitor.reloading = true;
    programs_reload(session);
    session->monitor.reloading = false;
}

static void serve(Session *session)
{
    Ports *ports = session->bridge.ports;
    bool keyboard = session_has_keyboard(session);
    ports_report_notices(ports, &(Report){say_notice, session});
    port_options_warn_unheard(&session->ports, session->used_outputs, &session->report);
    session_tell(session, "ready%s", keyboard ? "; Enter is panic, and Ctrl-C stops" : "");
    while (ports_running(ports) && !session->signals.stop) {
        const int64_t now = system_now();
        session_follow_program(session, now);
        programs_follow_metre(session);
        ports_report_notices(ports, &(Report){say_notice, session});
        const int pause = follow_notices(session);
        bool restless = monitor_warn(session, now) || session->watches;
        state_file_follow(&session->state_file, system_now());
        restless |= loop_folder_follow(&session->loop_folder) || session->state_file.path;
        monitor_show_status(session);
        session_sleep(session, pause < 0 && restless ? WATCH_INTERVAL_MS : pause, &keyboard);
    }
}

static bool make_engine(Session *session)
{
    PortBridge *bridge = &session->bridge;
    bridge->report = &session->report;
    bridge->follows_transport = session->options.sync == TUILE_SYNC_TRANSPORT;
    bridge->follows_metre = !argument(session->arguments, "metre", 0);
    bridge->tells_status = session->monitor.on;
    bridge->tells_beats = session->monitor.has_screen;
    bridge->tells[PORT_INPUT] |= session->monitor.on;
    bridge->tells[PORT_OUTPUT] |= session->monitor.on;
    if (!port_bridge_open(bridge)) {
        return report_no_memory(&session->report);
    }
    port_bridge_attach(bridge, &session->options);
    bridge->engine = tuile_engine_new(session->program, &session->options);
    return bridge->engine != NULL;
}

static bool open_keepers(Session *session)
{
    TuileEngine *engine = session->bridge.engine;
    const char *state = argument(session->arguments, "state", 0);
    if (state && record_is_in_use(session, state)) {
        return report_error(&session->report, NOWHERE,
                            "--state would write over %s, which is in use: give another name",
                            state);
    }
    session->news = (Report){say_notice, session};
    session->state_file = (StateFile){state, engine, .report = &session->report};
    session->loop_folder = (LoopFolder){argument(session->arguments, "save-loops", 0), engine,
                                        &session->report, .news = &session->news};
    return state_file_open(&session->state_file, &session->bridge.report) &&
           loop_folder_open(&session->loop_folder);
}

static bool run_ports(Session *session)
{
    Ports *ports = session->bridge.ports;
    const PortsClient client = port_bridge_client(&session->bridge);
    KeptError error;
    session->console = console_open(session->monitor.has_screen);
    if (!session->console || !signals_listen(session)) {
        return report_error(&session->report, NOWHERE,
                            "cannot start a thread: close some programs");
    }
    if (!ports_start(ports, &client, &session->report)) {
        return false;
    }
    serve(session);
    const bool sound = ports_stop(ports, keep_error(&error));
    while (read_notices(session)) {
    }
    ports_report_notices(ports, &(Report){say_notice, session});
    monitor_sum_up(session);
    return sound || report_error(&session->report, NOWHERE, "%s", error.text);
}

int session_play(Session *session)
{
    signals_hold(session);
    int status = port_options_open(&session->ports, &session->bridge.ports);
    status = status ? status : record_open(session);
    if (!status && !(make_engine(session) && open_keepers(session) && run_ports(session))) {
        status = EXIT_BAD_INPUT;
    }
    signals_end(session);
    ports_close(session->bridge.ports);
    const bool saved = loop_folder_close(&session->loop_folder);
    const bool kept = state_file_close(&session->state_file);
    if (!(record_close(session) && saved && kept) && !status) {
        status = EXIT_BAD_INPUT;
    }
    tuile_engine_free(session->bridge.engine);
    if (session->console && !console_close(session->console)) {
        _Exit(status);
    }
    session->console = NULL;
    return status;
}

void session_free(Session *session)
{
    port_bridge_close(&session->bridge);
    tuile_program_free(session->program);
    watch_free(&session->watch);
    arena_free(&session->reread);
    port_options_free(&session->ports);
    arena_free(&session->arena);
}
