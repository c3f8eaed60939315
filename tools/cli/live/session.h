// One run of `tuile live`, as the main thread sees it.
// Functions that return an int return an exit status, and have said what is wrong.
#ifndef TUILE_TOOLS_CLI_LIVE_SESSION_H
#define TUILE_TOOLS_CLI_LIVE_SESSION_H

#include "api/engine.h"
#include "base/system/system.h"
#include "tools/cli/live/booth.h"
#include "tools/cli/live/console.h"
#include "tools/cli/live/recording.h"
#include "tools/cli/live/watch.h"
#include "tools/cli/port_options.h"

// One loading of the program.
typedef struct {
    Tuile *tuile;
    uint8_t outputs[PORT_LIMIT]; // The port for each of its own.
    size_t users;                // Its acts, and the session while it is the latest.
} Edition;

typedef struct {
    pthread_t thread;
    bool listening;
    atomic_bool done;
    atomic_bool stop;
    atomic_bool reload;
} Signals;

typedef struct {
    bool on;
    int64_t origin;    // When time began, or 0.
    uint64_t left_out; // Messages since the last one shown.
    char shown[CONSOLE_LINE_SIZE];
} Monitor;

typedef struct {
    const Arguments *arguments;
    Arena arena;
    Report report;
    Console *console; // While it plays.
    PortOptions ports;
    PlayerOptions options;
    Booth booth;
    Signals signals;

    ProgramText text;
    bool rereads; // The text is a file that can be read again.
    bool watches;
    Watch watch;
    Edition *edition;

    Recording *recordings[2][PORTS_LIMIT]; // By PortDirection and port, or NULL.
    Monitor monitor;
    PlayerStatus status; // The latest,
    PlayerStatus warned; // and as of the last warning.
    uint64_t untold;
    int64_t warned_at;
} Session;

// In session.c.

void session_init(Session *session, const Arguments *arguments);
int session_play(Session *session);
void session_free(Session *session);

// What is neither an error nor a warning.
__attribute__((format(printf, 2, 3))) void session_tell(Session *session, const char *format, ...);

// In editions.c.

// Loads the program for the first time, and adds the ports that it names.
int editions_begin(Session *session);

// Of the latest edition. NULL after an error.
Act *editions_new_act(Session *session);

// Frees a chain of acts, and each edition that was kept only for them.
void editions_drop_acts(Session *session, Act *acts);

// Hands the player the program as it now is. If that cannot be, the old one plays on.
void editions_reload(Session *session);
void edition_release(Edition *edition);

// In signals.c: SIGINT and SIGTERM stop, SIGHUP reloads, and SIGUSR1 is panic.

// Before any thread is started. They wait from here until they are listened to.
void signals_hold(void);
bool signals_listen(Session *session);
void signals_end(Session *session);
void session_panic(Session *session); // From any thread.

// In takes.c: --record and --record-output.

int takes_open(Session *session);
void takes_note(Session *session, const News *news);
void takes_flush(Session *session);
bool takes_close(Session *session);

// In monitor.c: what is shown and warned of.

void monitor_note(Session *session, const News *news);
void monitor_show_status(Session *session);

// Warns of new losses, but not too often. True if some still wait for their turn.
bool monitor_warn(Session *session, int64_t now);
void monitor_sum_up(Session *session);

#endif
