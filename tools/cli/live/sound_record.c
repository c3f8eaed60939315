// --record and --record-output with --audio. Each input has a file of its own, of sound or of MIDI,
// as `tuile render -i` wants them.
#include "tools/cli/live/sound.h"

#ifdef TUILE_LIVE_SOUND

#include "base/formats.h"

#include <string.h>

typedef struct {
    const char *path;
    const char *name; // NULL for the output.
    size_t port;
    bool takes_notes;
} Plan;

typedef struct {
    Plan items[PORTS_LIMIT + 1];
    size_t count;
} Plans;

// The name that is given goes to the one input of sound, or with none to the one of MIDI.
static bool plan_inputs(SoundSession *sound, const char *path, Plans *plans)
{
    size_t counts[2] = {0};
    for (Plan plan = {.path = path};
         plan.port < PORTS_LIMIT &&
         (plan.name = sound_client_input(sound->client, plan.port, &plan.takes_notes));
         plan.port++) {
        counts[plan.takes_notes]++;
        plans->items[plans->count++] = plan;
    }
    for (Plan *plan = plans->items; plan < plans->items + plans->count; plan++) {
        const bool is_beside_sound = plan->takes_notes && counts[false] > 0;
        if ((is_beside_sound || counts[plan->takes_notes] > 1) &&
            !(plan->path = record_path(&sound->session.arena, path, plan->name,
                                       is_beside_sound ? ".mid" : NULL))) {
            return report_no_memory(&sound->session.report);
        }
    }
    return true;
}

// Before any file is touched.
static int check(SoundSession *sound, const Plans *plans, const Plan *plan)
{
    const Session *session = &sound->session;
    if (!format_check_name(plan->path, plan->takes_notes ? WRITES_MIDI : WRITES_SOUND,
                           &session->report)) {
        return EXIT_WRONG_CALL;
    }
    bool is_used = record_is_in_use(session, plan->path);
    for (const Plan *other = plans->items; other < plan; other++) {
        is_used |=
            strcmp(other->path, plan->path) == 0 || disk_is_one_file(other->path, plan->path);
    }
    return is_used
               ? wrong_call("live", "--%s would write over %s, which is in use: give another name",
                            plan->name ? "record" : "record-output", plan->path)
               : EXIT_DONE;
}

static bool open_notes(Session *session, const Plan *plan)
{
    Recording *recording = ARENA_NEW(&session->arena, Recording, 1);
    if (!recording) {
        return report_no_memory(&session->report);
    }
    if (!recording_open(recording, plan->path, &session->report)) {
        return false;
    }
    TuileProgramInfo info = {.size = sizeof info};
    tuile_program_info(session->program, &info);
    session->recordings[PORT_INPUT][plan->port] = recording;
    recording_begin(recording, info.bpm, info.counts_beats);
    recording_set_tempo(recording, 0, info.bpm);
    return !recording->failed;
}

int sound_record_open(SoundSession *sound)
{
    Session *session = &sound->session;
    const char *input = argument(session->arguments, "record", 0);
    const char *output = argument(session->arguments, "record-output", 0);
    Plans plans = {.count = 0};
    if (input && !plan_inputs(sound, input, &plans)) {
        return EXIT_BAD_INPUT;
    }
    if (output) {
        plans.items[plans.count++] = (Plan){output, .port = SOUND_OUTPUT};
    }
    int status = EXIT_DONE;
    for (size_t i = 0; !status && i < plans.count; i++) {
        status = check(sound, &plans, &plans.items[i]);
    }
    for (const Plan *plan = plans.items; !status && plan < plans.items + plans.count; plan++) {
        const bool done = plan->takes_notes
                              ? open_notes(session, plan)
                              : sound_client_record(sound->client, plan->port, plan->path);
        status = done ? EXIT_DONE : EXIT_BAD_INPUT;
        if (done && plan->name && plan->path != input) {
            session_tell(session, "recording \"%s\" in %s", plan->name, plan->path);
        }
    }
    return status;
}

void sound_record_note(SoundSession *sound, MidiEvent event)
{
    Recording *recording = sound->session.recordings[PORT_INPUT][event.port];
    if (recording) {
        event.time = (int64_t)((double)event.time / sound->rate * SECOND);
        recording_add(recording, &event);
    }
}

#endif
