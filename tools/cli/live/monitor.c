// What --monitor shows, and the warnings of losses that are given with or without it.
#include "base/text.h"
#include "midi/text/describe.h"
#include "tools/cli/live/session.h"

#include <inttypes.h>
#include <string.h>

enum { KEYS_SHOWN = 8, WORDS_SIZE = 120 };
#define WARNING_INTERVAL (5 * SECOND)

static void show_event(Session *session, const BridgeNotice *notice)
{
    Monitor *monitor = &session->monitor;
    const MidiEvent *event = &notice->event;
    // Clock and active sensing would drown the rest.
    if (event->status == MIDI_CLOCK || event->status == 0xFE) {
        return;
    }
    char words[WORDS_SIZE];
    if (monitor->has_screen) {
        snprintf(monitor->latest[notice->kind], PANEL_TEXT_SIZE, "%s",
                 event_describe(event, words, sizeof words));
        return;
    }
    if (console_is_behind(session->console)) {
        monitor->left_out++;
        return;
    }
    if (monitor->left_out > 0) {
        session_tell(session, "%" PRIu64 " messages were played but not shown", monitor->left_out);
        monitor->left_out = 0;
    }
    char line[CONSOLE_LINE_SIZE] = "";
    const double time = monitor->origin ? (double)(event->time - monitor->origin) / SECOND : 0;
    // Just before the origin, it would print as -0.000.
    append(line, sizeof line, "%9.3f %s %-8s %s", time < 0 && time > -0.001 ? 0 : time,
           notice->kind == BRIDGE_HEARD ? "<-" : "->",
           session->ports.sides[notice->kind].names[event->port],
           event_describe(event, words, sizeof words));
    console_line(session->console, line);
}

void monitor_note(Session *session, const BridgeNotice *notice)
{
    Monitor *monitor = &session->monitor;
    if (notice->kind == BRIDGE_STATUS) {
        memcpy(&session->status, notice->more, sizeof session->status);
    } else if (notice->kind == BRIDGE_TEMPO) {
        monitor->origin = monitor->origin ? monitor->origin : notice->event.time + 1;
    } else if (monitor->on) {
        show_event(session, notice);
    }
}

// Keeps the first error of a reload.
void monitor_note_message(Session *session, const Message *message)
{
    Monitor *monitor = &session->monitor;
    if (monitor->reloading && message->severity == SEVERITY_ERROR && !*monitor->error) {
        const size_t size = message->file ? message->source_size : 0;
        console_describe(message, monitor->error, sizeof monitor->error);
        snprintf(monitor->source, sizeof monitor->source, "%.*s",
                 size < PANEL_TEXT_SIZE ? (int)size : PANEL_TEXT_SIZE, size ? message->source : "");
    }
}

void monitor_list_keys(const TuileStatus *status, int most, char *text, size_t room)
{
    int shown = 0;
    for (int key = 0; key < MIDI_KEYS; key++) {
        char name[8];
        if (status->keys[key / 64] >> key % 64 & 1 && shown++ <= most) {
            append(text, room, " %s", shown > most ? "..." : midi_pitch_name((uint8_t)key, name));
        }
    }
}

uint64_t monitor_count_lost(const Session *session)
{
    const PortsCounters counters = ports_counters(session->bridge.ports);
    return session->status.lost + counters.overruns + counters.broken_sysex +
           counters.failed_sends + counters.lost_notes;
}

void monitor_show_status(Session *session)
{
    static const char *const motions[] = {"waiting", "stopped", "playing"};
    const TuileStatus *status = &session->status;
    Monitor *monitor = &session->monitor;
    if (!monitor->on || status->bpm == 0 || console_is_behind(session->console)) {
        return;
    }
    if (monitor->has_screen) {
        monitor_show_panel(session);
        return;
    }
    char line[CONSOLE_LINE_SIZE] = "";
    append(line, sizeof line, "%s at %.1f bpm", motions[status->motion], status->bpm);
    const int scene = tuile_engine_scene(session->bridge.engine, 0);
    if (scene >= 0) {
        append(line, sizeof line, " | scene %d", scene + 1);
    }
    append(line, sizeof line, " | %" PRIu64 " late | %" PRIu64 " lost",
           (uint64_t)session->bridge.late, monitor_count_lost(session));
    append(line, sizeof line, " | %" PRIu64 " held", status->held);
    monitor_list_keys(status, KEYS_SHOWN, line, sizeof line);
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        append(line, sizeof line, direction == PORT_INPUT ? " |" : " ->");
        for (size_t port = 0; port < session->ports.sides[direction].count; port++) {
            append(line, sizeof line, " %s", session->ports.sides[direction].names[port]);
        }
    }
    if (strcmp(line, monitor->shown) != 0) {
        memcpy(monitor->shown, line, sizeof line);
        console_line(session->console, line);
    }
}

static void warn_of(const Session *session, uint64_t count, const char *what)
{
    if (count > 0) {
        report_say(&session->report, SEVERITY_WARNING, NOWHERE, "%s: %" PRIu64 " in all", what,
                   count);
    }
}

static void warn_of_losses(const Session *session, TuileLosses which, uint64_t untold)
{
    tuile_engine_tell_losses(session->bridge.engine, which);
    warn_of(session, untold,
            "events came too fast to be recorded or shown, though they were played");
}

bool monitor_warn(Session *session, int64_t now)
{
    PortBridge *bridge = &session->bridge;
    const uint64_t untold = bridge->untold;
    bridge->collect_asked = false;
    if (!tuile_engine_collect(bridge->engine) && untold == session->untold) {
        return false;
    }
    if (session->warned_at && now < session->warned_at + WARNING_INTERVAL) {
        bridge->collect_asked = true; // The caller comes back soon, and a flood need not wake it.
        return true;
    }
    warn_of_losses(session, TUILE_NEW_LOSSES, untold > session->untold ? untold : 0);
    session->untold = untold;
    session->warned_at = now;
    return false;
}

void monitor_sum_up(Session *session)
{
    const PortsCounters counters = ports_counters(session->bridge.ports);
    warn_of_losses(session, TUILE_ALL_LOSSES, session->bridge.untold);
    warn_of(session, counters.overruns, "input came faster than it could be read");
    warn_of(session, counters.broken_sysex, "SysEx messages came broken or too long");
    warn_of(session, counters.failed_sends, "messages did not reach a port");
    warn_of(session, counters.lost_notes, "notes did not reach a port that was too slow");
    warn_of(session, counters.thinned, "values of controllers were thinned out for a slow port");
    warn_of(session, session->bridge.late, "events went out more than 2 ms late");
}
