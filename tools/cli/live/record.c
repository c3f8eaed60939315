// --record and --record-output. Each port has a file of its own, as `tuile render -i` wants them.
#include "tools/cli/live/session.h"

#include "base/formats.h"

#include <string.h>

static const char *const options[] = {"record", "record-output"};

enum { PLACES = 2 * PORTS_LIMIT };

static Recording *recording_at(const Session *session, size_t place)
{
    return session->recordings[place / PORTS_LIMIT][place % PORTS_LIMIT];
}

const char *record_path(Arena *arena, const char *path, const char *port, const char *extension)
{
    const char *dot = strrchr(path, '.');
    const size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
    extension = extension ? extension : path + stem;
    const size_t size = stem + 1 + strlen(port) + strlen(extension) + 1;
    char *own = arena_array(arena, size, 1);
    if (own) {
        snprintf(own, size, "%.*s-%s%s", (int)stem, path, port, extension);
        for (char *slash = own + stem; (slash = strchr(slash, '/'));) {
            *slash = '_';
        }
    }
    return own;
}

bool record_is_in_use(const Session *session, const char *path)
{
    bool used = session->rereads && disk_is_one_file(path, session->text.name);
    const char *file = NULL;
    for (size_t i = 0; (file = tuile_program_file(session->program, i)); i++) {
        used |= disk_is_one_file(path, file);
    }
    for (size_t place = 0; place < PLACES; place++) {
        const Recording *recording = recording_at(session, place);
        used |= recording && disk_is_one_file(path, recording->path);
    }
    return used;
}

static int open_file(Session *session, PortDirection direction, size_t port)
{
    const PortNames *side = &session->ports.sides[direction];
    const char *path = argument(session->arguments, options[direction], 0);
    Recording *recording = ARENA_NEW(&session->arena, Recording, 1);
    if (!recording || (side->count > 1 &&
                       !(path = record_path(&session->arena, path, side->names[port], NULL)))) {
        report_no_memory(&session->report);
        return EXIT_BAD_INPUT;
    }
    if (!format_check_name(path, WRITES_MIDI, &session->report)) {
        return EXIT_WRONG_CALL;
    }
    if (record_is_in_use(session, path)) {
        return wrong_call("live", "--%s would write over %s, which is in use: give another name",
                          options[direction], path);
    }
    if (!recording_open(recording, path, &session->report)) {
        return EXIT_BAD_INPUT;
    }
    if (side->count > 1) {
        session_tell(session, "recording \"%s\" in %s", side->names[port], path);
    }
    session->recordings[direction][port] = recording;
    session->bridge.tells[direction] = true;
    return EXIT_DONE;
}

int record_open(Session *session)
{
    int status = EXIT_DONE;
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        const bool wanted = argument(session->arguments, options[direction], 0);
        for (size_t port = 0; wanted && !status && port < session->ports.sides[direction].count;
             port++) {
            status = open_file(session, direction, port);
        }
    }
    TuileProgramInfo info = {.size = sizeof info};
    tuile_program_info(session->program, &info);
    for (size_t place = 0; !status && place < PLACES; place++) {
        Recording *recording = recording_at(session, place);
        if (recording) {
            recording_begin(recording, info.bpm, info.counts_beats);
            status = recording->failed ? EXIT_BAD_INPUT : status;
        }
    }
    return status;
}

void record_note(Session *session, const BridgeNotice *notice)
{
    if (notice->kind == BRIDGE_TEMPO) {
        double bpm;
        memcpy(&bpm, notice->more, sizeof bpm);
        for (size_t place = 0; place < PLACES; place++) {
            if (recording_at(session, place)) {
                recording_set_tempo(recording_at(session, place), notice->event.time, bpm);
            }
        }
    } else if (notice->kind != BRIDGE_STATUS) {
        // Notes from before an outside song starts would all lie at time 0.
        Recording *recording = session->recordings[notice->kind][notice->event.port];
        if (recording &&
            (recording->ticks_a_second > 0 || midi_type(&notice->event) != TYPE_NOTE)) {
            recording_add(recording, &notice->event);
        }
    }
}

void record_flush(Session *session)
{
    for (size_t place = 0; place < PLACES; place++) {
        if (recording_at(session, place)) {
            recording_flush(recording_at(session, place));
        }
    }
}

bool record_close(Session *session)
{
    bool whole = true;
    for (size_t place = 0; place < PLACES; place++) {
        if (recording_at(session, place)) {
            whole &= recording_close(recording_at(session, place), session->bridge.ended);
        }
    }
    return whole;
}
