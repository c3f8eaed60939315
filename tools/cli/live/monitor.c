// What --monitor shows, and the warnings of losses that are given with or without it.
#include "core/lang/words.h"
#include "midi/text/describe.h"
#include "tools/cli/live/session.h"

#include <inttypes.h>
#include <string.h>

enum { KEYS_SHOWN = 8, WORDS_SIZE = 120 };
#define WARNING_INTERVAL (5 * SECOND)

static void show_event(Session *session, const News *news)
{
    Monitor *monitor = &session->monitor;
    const MidiEvent *event = &news->event;
    // Clock and active sensing would drown the rest.
    if (event->status == MIDI_CLOCK || event->status == 0xFE) {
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
    char words[WORDS_SIZE];
    char line[CONSOLE_LINE_SIZE] = "";
    append(line, sizeof line, "%9.3f %s %-8s %s",
           monitor->origin ? (double)(event->time - monitor->origin) / SECOND : 0,
           news->kind == NEWS_HEARD ? "<-" : "->",
           session->ports.sides[news->kind].names[event->port],
           event_describe(event, words, sizeof words));
    console_line(session->console, line);
}

void monitor_note(Session *session, const News *news)
{
    Monitor *monitor = &session->monitor;
    if (news->kind == NEWS_STATUS) {
        memcpy(&session->status, news->more, sizeof session->status);
    } else if (news->kind == NEWS_PACE) {
        monitor->origin = monitor->origin ? monitor->origin : time_max(news->event.time, 1);
    } else if (monitor->on) {
        show_event(session, news);
    }
}

static uint64_t count_lost(const PlayerStatus *status)
{
    uint64_t lost = status->dropped;
    for (LossKind kind = 0; kind <= LOST_REPEATS; kind++) {
        lost += status->losses.counts[kind];
    }
    return lost;
}

static void add_held(char line[CONSOLE_LINE_SIZE], const PlayerStatus *status)
{
    append(line, CONSOLE_LINE_SIZE, " | %" PRIu64 " held", status->held);
    int shown = 0;
    for (int key = 0; key < MIDI_KEYS; key++) {
        char name[8];
        if (status->keys[key / 64] >> key % 64 & 1 && shown++ <= KEYS_SHOWN) {
            append(line, CONSOLE_LINE_SIZE, " %s",
                   shown > KEYS_SHOWN ? "..." : midi_pitch_name((uint8_t)key, name));
        }
    }
}

void monitor_show_status(Session *session)
{
    static const char *const motions[] = {"waiting", "stopped", "playing"};
    const PlayerStatus *status = &session->status;
    Monitor *monitor = &session->monitor;
    if (!monitor->on || status->bpm == 0 || console_is_behind(session->console)) {
        return;
    }
    const PortsCounters counters = ports_counters(session->booth.ports);
    char line[CONSOLE_LINE_SIZE] = "";
    append(line, sizeof line, "%s at %.1f bpm", motions[status->motion], status->bpm);
    if (status->scene >= 0) {
        append(line, sizeof line, " | scene %d", status->scene + 1);
    }
    append(line, sizeof line, " | %" PRIu64 " late | %" PRIu64 " lost", status->late,
           count_lost(status) + counters.overruns + counters.broken_sysex + counters.failed_sends);
    add_held(line, status);
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        append(line, sizeof line, direction == PORT_INPUT ? " |" : " ->");
        for (size_t port = 0; port < session->ports.sides[direction].count; port++) {
            append(line, sizeof line, " %s", session->ports.sides[direction].names[port]);
        }
    }
    if (strcmp(line, monitor->shown) != 0) {
        memcpy(monitor->shown, line, sizeof line);
        console_status(session->console, line);
    }
}

static void warn_of(const Session *session, uint64_t count, const char *what)
{
    if (count > 0) {
        report_say(&session->report, SEVERITY_WARNING, NOWHERE, "%s: %" PRIu64 " in all", what,
                   count);
    }
}

// Gives the totals of the kinds that have grown since `before`.
static void warn_of_losses(const Session *session, const PlayerStatus *before, uint64_t untold)
{
    const PlayerStatus *status = &session->status;
    const Tuile *tuile = session->edition->tuile;
    RenderLimits limits = program_render_options(tuile->program).limits;
    render_limits_adjust(&limits, &tuile->rendering.limits);
    Losses losses = {0};
    for (LossKind kind = 0; kind <= LOST_REPEATS; kind++) {
        const uint64_t count = status->losses.counts[kind];
        losses.counts[kind] = count > before->losses.counts[kind] ? count : 0;
    }
    program_report_losses(tuile->program, &losses, &limits, false, &session->report);
    warn_of(session, status->dropped > before->dropped ? status->dropped : 0,
            "transforms made events that could not be played");
    warn_of(session, untold,
            "events came too fast to be recorded or shown, though they were played");
}

bool monitor_warn(Session *session, int64_t now)
{
    const uint64_t untold = session->booth.untold;
    if (count_lost(&session->status) == count_lost(&session->warned) && untold == session->untold) {
        return false;
    }
    if (session->warned_at && now < session->warned_at + WARNING_INTERVAL) {
        return true;
    }
    warn_of_losses(session, &session->warned, untold > session->untold ? untold : 0);
    session->warned = session->status;
    session->untold = untold;
    session->warned_at = now;
    return false;
}

void monitor_sum_up(Session *session)
{
    const PortsCounters counters = ports_counters(session->booth.ports);
    session->status = player_status(session->booth.player);
    warn_of_losses(session, &(PlayerStatus){.late = 0}, session->booth.untold);
    warn_of(session, counters.overruns, "input came faster than it could be read");
    warn_of(session, counters.broken_sysex, "SysEx messages came broken or too long");
    warn_of(session, counters.failed_sends, "messages did not reach a port");
    warn_of(session, session->status.late, "events went out more than 2 ms late");
}
