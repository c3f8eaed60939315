// What --monitor shows of a session of sound: levels in the place of notes.
#include "tools/cli/live/sound.h"

#ifdef TUILE_LIVE_SOUND

#include "base/text.h"
#include "midi/text/describe.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { METER_CELLS = 30, DECIBELS_A_CELL = 2, WORDS_SIZE = 120 };

static void add_level(char *text, size_t room, double peak)
{
    if (peak < 1e-5) {
        append(text, room, "silent");
    } else {
        append(text, room, "%.0f dB", round(20 * log10(peak)) + 0.0);
    }
}

void sound_monitor_note(SoundSession *sound, const MidiEvent *event, const char *port)
{
    Session *session = &sound->session;
    char words[WORDS_SIZE];
    char line[CONSOLE_LINE_SIZE] = "";
    event_describe(event, words, sizeof words);
    snprintf(session->monitor.latest[PORT_INPUT], PANEL_TEXT_SIZE, "%s", words);
    append(line, sizeof line, "%9.3f <- %-8s %s", (double)event->time / sound->rate, port, words);
    if (!session->monitor.has_screen && !console_is_behind(session->console)) {
        console_line(session->console, line);
    }
}

static void add_meter(PanelLine *line, const char *name, double peak)
{
    const double cells = peak > 0 ? METER_CELLS + 20 * log10(peak) / DECIBELS_A_CELL : 0;
    append(line->text, sizeof line->text, "%-9s", name);
    for (int i = 0; i < METER_CELLS; i++) {
        append(line->text, sizeof line->text, i < cells ? "#" : ".");
    }
    append(line->text, sizeof line->text, " ");
    add_level(line->text, sizeof line->text, peak);
    line->style = peak > 1 ? STYLE_RED : STYLE_PLAIN;
}

static void show_panel(SoundSession *sound, const SoundStatus *status)
{
    const Monitor *monitor = &sound->session.monitor;
    const double beats = sound_client_seconds(sound->client) * status->bpm / 60;
    Panel panel = {status->waits ? TUILE_WAITING : TUILE_ROLLING, status->bpm,
                   (int64_t)(beats / status->bar) + 1, (int)fmod(beats, status->bar) + 1,
                   .beats = (int)fmin(ceil(status->bar), 999)};
    append(panel.held.text, sizeof panel.held.text, "midi     %s", monitor->latest[PORT_INPUT]);
    append(panel.losses.text, sizeof panel.losses.text,
           "clipped  %" PRIu64 "  |  xruns %" PRIu64 "  |  latency %.1f ms", status->clipped,
           status->xruns, 1000 * status->latency);
    panel.losses.style = status->clipped + status->xruns > 0 ? STYLE_YELLOW : STYLE_PLAIN;
    add_meter(&panel.ports[PORT_INPUT], "input", sound->peaks[PORT_INPUT]);
    add_meter(&panel.ports[PORT_OUTPUT], "output", sound->peaks[PORT_OUTPUT]);
    memcpy(panel.error, monitor->error, sizeof panel.error);
    memcpy(panel.source, monitor->source, sizeof panel.source);
    console_panel(sound->session.console, &panel);
}

static void show_line(SoundSession *sound, const SoundStatus *status)
{
    Monitor *monitor = &sound->session.monitor;
    char line[CONSOLE_LINE_SIZE] = "";
    append(line, sizeof line, "%s | in ", status->waits ? "waiting" : "playing");
    add_level(line, sizeof line, sound->peaks[PORT_INPUT]);
    append(line, sizeof line, " | out ");
    add_level(line, sizeof line, sound->peaks[PORT_OUTPUT]);
    append(line, sizeof line, " | %" PRIu64 " clipped | %" PRIu64 " xruns | latency %.1f ms",
           status->clipped, status->xruns, 1000 * status->latency);
    if (strcmp(line, monitor->shown) != 0) {
        memcpy(monitor->shown, line, sizeof line);
        console_line(sound->session.console, line);
    }
}

void sound_monitor_show(SoundSession *sound, const SoundStatus *status, int64_t now)
{
    const bool has_screen = sound->session.monitor.has_screen;
    sound->peaks[PORT_INPUT] = fmax(sound->peaks[PORT_INPUT], status->input_peak);
    sound->peaks[PORT_OUTPUT] = fmax(sound->peaks[PORT_OUTPUT], status->output_peak);
    if ((has_screen || now >= sound->shown_at + SECOND) &&
        !console_is_behind(sound->session.console)) {
        (has_screen ? show_panel : show_line)(sound, status);
        sound->shown_at = now;
        sound->peaks[PORT_INPUT] = sound->peaks[PORT_OUTPUT] = 0;
    }
}

#endif
