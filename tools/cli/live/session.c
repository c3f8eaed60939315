// The main thread's part: it sleeps, and wakes for whatever the real-time thread may not do.
#include "tools/cli/live/session.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NEWS_INTERVAL_MS = 40, NEWS_AT_ONCE = 1 << 16, KEYBOARD_REST_MS = 1000 };

static void say(void *context, const Message *message)
{
    Session *session = context;
    // A file that a broken program has newly brought in is where the mend will be made.
    if (session->watches && message->file) {
        watch_suspect(&session->watch, message->file);
    }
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
    *session = (Session){arguments, .report = {say, session}};
    session->watches = argument(arguments, "watch", 0);
    session->monitor.on = argument(arguments, "monitor", 0);
}

// False if there was none.
static bool read_news(Session *session)
{
    Ring *queue = &session->booth.news;
    size_t count = 0;
    size_t size = 0;
    for (const News *news = NULL; count < NEWS_AT_ONCE && (news = ring_peek(queue, &size));
         count++) {
        takes_note(session, news);
        monitor_note(session, news);
        ring_drop(queue);
    }
    takes_flush(session);
    return count > 0;
}

// While news keeps coming it is fetched at intervals, which spares the real-time thread a call.
// Returns how long to sleep, in milliseconds, or -1.
static int follow_news(Session *session)
{
    bool busy = read_news(session);
    if (!busy) {
        atomic_exchange(&session->booth.reader_awake, false);
        busy = read_news(session);
    }
    size_t size = 0;
    return !busy ? -1 : ring_peek(&session->booth.news, &size) ? 1 : NEWS_INTERVAL_MS;
}

static void tend_acts(Session *session)
{
    Player *player = session->booth.player;
    editions_drop_acts(session, player_collect(player));
    if (player_needs_understudy(player)) {
        player_set_understudy(player, editions_new_act(session));
        ports_wake(session->booth.ports);
    }
}

// Enter needs no change to the terminal's settings, so none has to be undone after a crash.
static bool has_keyboard(const Session *session)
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
static void sleep_for(Session *session, int milliseconds, bool *keyboard)
{
    const bool ours = *keyboard && tcgetpgrp(STDIN_FILENO) == getpgrp();
    struct pollfd watched[] = {{.fd = ports_descriptor(session->booth.ports), .events = POLLIN},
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

static void attend(Session *session)
{
    Ports *ports = session->booth.ports;
    bool keyboard = has_keyboard(session);
    ports_report_notices(ports, &(Report){say_notice, session});
    session_tell(session, "ready%s", keyboard ? "; Enter is panic, and Ctrl-C stops" : "");
    for (int64_t next_look = 0; ports_running(ports) && !session->signals.stop;) {
        const int64_t now = system_now();
        bool saved = false;
        if (session->watches && now >= next_look) {
            next_look = now + WATCH_INTERVAL_MS * MILLISECOND;
            saved = watch_look(&session->watch);
        }
        if (atomic_exchange(&session->signals.reload, false) || saved) {
            editions_reload(session);
        }
        ports_report_notices(ports, &(Report){say_notice, session});
        tend_acts(session);
        const int pause = follow_news(session);
        const bool restless = monitor_warn(session, now) || session->watches;
        monitor_show_status(session);
        sleep_for(session, pause < 0 && restless ? WATCH_INTERVAL_MS : pause, &keyboard);
    }
}

static bool make_player(Session *session)
{
    Booth *booth = &session->booth;
    booth->follows_transport = session->options.sync == SYNC_TRANSPORT;
    booth->tells_status = session->monitor.on;
    booth->tells[PORT_INPUT] |= session->monitor.on;
    booth->tells[PORT_OUTPUT] |= session->monitor.on;
    session->options.host = booth_host(booth);
    if (!booth_open(booth)) {
        return report_no_memory(&session->report);
    }
    Act *first = editions_new_act(session);
    booth->player = first ? player_new(&session->options, first, &session->report) : NULL;
    if (!booth->player) {
        editions_drop_acts(session, first);
        return false;
    }
    tend_acts(session);
    return true;
}

static bool perform(Session *session)
{
    Ports *ports = session->booth.ports;
    const PortsClient client = booth_client(&session->booth);
    KeptError error;
    session->console = console_open();
    if (!session->console || !signals_listen(session)) {
        return report_error(&session->report, NOWHERE,
                            "cannot start a thread: close some programs");
    }
    if (!ports_start(ports, &client, &session->report)) {
        return false;
    }
    attend(session);
    const bool sound = ports_stop(ports, keep_error(&error));
    while (read_news(session)) {
    }
    ports_report_notices(ports, &(Report){say_notice, session});
    monitor_sum_up(session);
    return sound || report_error(&session->report, NOWHERE, "%s", error.text);
}

int session_play(Session *session)
{
    signals_hold();
    int status = port_options_open(&session->ports, &session->booth.ports);
    status = status ? status : takes_open(session);
    if (!status && !(make_player(session) && perform(session))) {
        status = EXIT_BAD_INPUT;
    }
    signals_end(session);
    ports_close(session->booth.ports);
    if (!takes_close(session) && !status) {
        status = EXIT_BAD_INPUT;
    }
    Player *player = session->booth.player;
    if (player) {
        editions_drop_acts(session, player_collect(player));
        editions_drop_acts(session, player_offer(player, NULL));
        editions_drop_acts(session, player_set_understudy(player, NULL));
    }
    if (session->console && !console_close(session->console)) {
        _Exit(status);
    }
    session->console = NULL;
    return status;
}

void session_free(Session *session)
{
    player_free(session->booth.player);
    booth_close(&session->booth);
    edition_release(session->edition);
    watch_free(&session->watch);
    port_options_free(&session->ports);
    arena_free(&session->arena);
}
