// Gathers what the monitor's screen shows.
#include "base/text.h"
#include "tools/cli/live/session.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { GROUPS_SHOWN = 16, MOST_BEATS = 999 };

// In quarter notes. The engine knows only the bar's length: 6/8 is as long as 3/4.
static double beat_length(const Session *session, double bar)
{
    const char *metre = argument(session->arguments, "metre", 0);
    const char *slash = metre ? strchr(metre, '/') : NULL;
    const double count = slash ? (double)strtol(metre, NULL, 10) : 0;
    const double unit = slash ? (double)strtol(slash + 1, NULL, 10) : 0;
    if (unit > 0 && fabs(count * 4 / unit - bar) < 1e-9) {
        return 4 / unit;
    }
    double length = 1;
    while (length > 0.1 && fabs(bar / length - round(bar / length)) > 1e-9) {
        length /= 2;
    }
    return length;
}

static void add_position(const Session *session, Panel *panel)
{
    const TuileStatus *status = &session->status;
    const double length = beat_length(session, status->bar);
    const double beats = fmax(fmin(ceil(status->bar / length - 1e-9), MOST_BEATS), 1);
    panel->motion = status->motion;
    panel->bpm = status->bpm;
    panel->bar = status->bar_number;
    panel->beats = (int)beats;
    panel->beat = (int)fmax(fmin(floor((status->beat - status->bar_line) / length) + 1, beats), 1);
}

static void add_scenes(const Session *session, Panel *panel)
{
    size_t count = 0;
    for (size_t group = 0;
         group < GROUPS_SHOWN && (count = tuile_program_scenes(session->program, group)); group++) {
        const int playing = tuile_engine_scene(session->bridge.engine, group);
        const size_t scene = playing > 0 && (size_t)playing < count ? (size_t)playing : 0;
        const char *name = tuile_program_scene_name(session->program, group, scene);
        append(panel->scenes, sizeof panel->scenes, "%sscene %zu of %zu%s%s", group ? "  |  " : "",
               scene + 1, count, name ? ": " : "", name ? name : "");
        if (group == 0 && name && *name) {
            append(panel->scene, sizeof panel->scene, "%s", name);
        } else if (group == 0) {
            append(panel->scene, sizeof panel->scene, "scene %zu", scene + 1);
        }
    }
}

static void add_loopers(const Session *session, Panel *panel)
{
    const size_t count = tuile_program_loopers(session->program);
    for (; panel->looper_count < count && panel->looper_count < PANEL_LOOPERS;
         panel->looper_count++) {
        TuileLooper *looper = &panel->loopers[panel->looper_count];
        looper->size = sizeof *looper;
        tuile_engine_looper(session->bridge.engine, panel->looper_count, looper);
    }
}

// Those that are not connected come first, in case the line is too short for all.
static void add_ports(const Session *session, PortDirection direction, PanelLine *line)
{
    const PortNames *side = &session->ports.sides[direction];
    const uint64_t connected = ports_connected(session->bridge.ports, direction);
    append(line->text, sizeof line->text, direction == PORT_INPUT ? "inputs  " : "outputs ");
    for (uint64_t wanted = 0; wanted < 2; wanted++) {
        for (size_t port = 0; port < side->count; port++) {
            if ((connected >> port & 1) == wanted) {
                append(line->text, sizeof line->text, " %s%s ", side->names[port],
                       wanted ? "" : " (not connected)");
                line->style = wanted ? line->style : STYLE_YELLOW;
            }
        }
    }
    const char *latest = session->monitor.latest[direction];
    append(line->text, sizeof line->text, "%s%s", *latest ? " |  " : "", latest);
}

static void add_counts(const Session *session, Panel *panel)
{
    const uint64_t lost = monitor_count_lost(session);
    const uint64_t thinned = ports_counters(session->bridge.ports).thinned;
    append(panel->losses.text, sizeof panel->losses.text,
           "lost     %" PRIu64 "  |  thinned %" PRIu64 "  |  late %" PRIu64, lost, thinned,
           (uint64_t)session->bridge.late);
    panel->losses.style = lost ? STYLE_RED | STYLE_BANNER : thinned ? STYLE_YELLOW : STYLE_PLAIN;
    append(panel->held.text, sizeof panel->held.text, "held     %" PRIu64 " ",
           session->status.held);
    monitor_list_keys(&session->status, MIDI_KEYS, panel->held.text, sizeof panel->held.text);
    panel->held.style = session->status.held ? STYLE_BOLD : STYLE_PLAIN;
}

void monitor_show_panel(Session *session)
{
    Panel panel = {0};
    add_position(session, &panel);
    add_scenes(session, &panel);
    add_loopers(session, &panel);
    add_ports(session, PORT_INPUT, &panel.ports[PORT_INPUT]);
    add_ports(session, PORT_OUTPUT, &panel.ports[PORT_OUTPUT]);
    add_counts(session, &panel);
    memcpy(panel.error, session->monitor.error, sizeof panel.error);
    memcpy(panel.source, session->monitor.source, sizeof panel.source);
    console_panel(session->console, &panel);
}
