// One run of `tuile live`, as the main thread sees it.
// Functions that return an int return an exit status, and have said what is wrong.
#ifndef TUILE_TOOLS_CLI_LIVE_SESSION_H
#define TUILE_TOOLS_CLI_LIVE_SESSION_H

#include "base/system/system.h"
#include "tools/cli/live/console.h"
#include "tools/cli/live/loop_folder.h"
#include "tools/cli/live/port_bridge.h"
#include "tools/cli/live/recording.h"
#include "tools/cli/live/state_file.h"
#include "tools/cli/live/watch.h"
#include "tools/cli/port_options.h"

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

    bool has_screen;
    bool reloading;
    char latest[2][PANEL_TEXT_SIZE]; // The last message, by PortDirection.
    char error[PANEL_TEXT_SIZE];     // As in a Panel.
    char source[PANEL_TEXT_SIZE];
} Monitor;

typedef struct Session Session;

// What a session of sound does in its own way.
typedef struct {
    bool (*swap_in)(Session *session, Bytes text); // False after an error.
    void (*panic)(Session *session);
} SessionMedium;

struct Session {
    const Arguments *arguments;
    Arena arena;
    Report report;
    Console *console; // While it plays.
    PortOptions ports;
    TuileEngineOptions options;
    TuileClockRatio clock_ratios[PORTS_LIMIT];
    PortBridge bridge;
    Signals signals;

    ProgramText text;
    bool rereads;   // The text is a file that can be read again.
    Arena reread;   // Holds the latest program's text, if that was read again.
    unsigned metre; // The master's, as in PortBridge, for which programs are compiled.
    bool watches;
    Watch watch;
    int64_t next_look;
    uint64_t used_outputs;      // A bit for each that the first program sends to.
    TuileProgram *program;      // The latest.
    size_t routes[PORTS_LIMIT]; // The port for each output of the first.

    Recording *recordings[2][PORTS_LIMIT]; // By PortDirection and port, or NULL.
    StateFile state_file;
    LoopFolder loop_folder;
    Report news; // Its hints are told as session_tell() does.
    Monitor monitor;
    TuileStatus status;
    uint64_t untold; // As of the last warning.
    int64_t warned_at;
    const SessionMedium *medium; // NULL for MIDI.
};

// In session.c.

void session_init(Session *session, const Arguments *arguments);
int session_play(Session *session);
void session_free(Session *session);

// Reloads if a signal or a saved file calls for that.
void session_follow_program(Session *session, int64_t now);

// Whether Enter can be panic; and a sleep that listens for it, for ever if the time is negative.
bool session_has_keyboard(const Session *session);
void session_sleep(Session *session, int milliseconds, bool *keyboard);

// What is neither an error nor a warning.
__attribute__((format(printf, 2, 3))) void session_tell(Session *session, const char *format, ...);

// In programs.c.

int programs_read_text(Session *session);

// Gives its warnings, and watches its files. NULL after an error.
TuileProgram *programs_compile(Session *session, Tuile *tuile, Bytes text);

// Compiles the program for the first time, and adds the ports that it names.
int programs_begin(Session *session);

// Swaps in the program as it now is. If that cannot be, the old one plays on.
void programs_reload(Session *session);

// If the master has a new metre and the program counts bars, swaps it in anew for that metre.
void programs_follow_metre(Session *session);

// In signals.c: SIGINT and SIGTERM stop, SIGHUP reloads, and SIGUSR1 is panic.

// Before any thread is started. They wait from here until they are listened to.
void signals_hold(const Session *session);
bool signals_listen(Session *session);
void signals_end(Session *session);
void session_panic(Session *session); // From any thread.

// In record.c: --record and --record-output.

// take.mid becomes take-keys.mid, with its own extension if that is NULL. NULL when memory runs
// out.
const char *record_path(Arena *arena, const char *path, const char *port, const char *extension);

// Whether it is a file of the program, or a recording.
bool record_is_in_use(const Session *session, const char *path);

int record_open(Session *session);
void record_note(Session *session, const BridgeNotice *notice);
void record_flush(Session *session);
bool record_close(Session *session);

// In monitor.c: what is shown and warned of.

void monitor_note(Session *session, const BridgeNotice *notice);
void monitor_note_message(Session *session, const Message *message);
void monitor_show_status(Session *session);
uint64_t monitor_count_lost(const Session *session);
void monitor_list_keys(const TuileStatus *status, int most, char *text, size_t room);

// Frees old programs, and warns of new losses, but not too often. True if some still wait for
// their turn.
bool monitor_warn(Session *session, int64_t now);
void monitor_sum_up(Session *session);

// In monitor_panel.c.

void monitor_show_panel(Session *session);

#endif
