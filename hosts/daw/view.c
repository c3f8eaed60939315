#include "hosts/daw/state.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static void append(DawView *view, const char *text)
{
    const size_t length = strlen(view->ports);
    snprintf(view->ports + length, sizeof view->ports - length, "%s", text);
}

static void list_outputs(DawView *view, const TuileProgram *program)
{
    enum { SHOWN = 4 };
    for (size_t i = 0; tuile_program_output(program, i) && i <= SHOWN; i++) {
        char quoted[40];
        snprintf(quoted, sizeof quoted, "\"%.32s\"", tuile_program_output(program, i));
        append(view, i == 0                                              ? ""
                     : tuile_program_output(program, i + 1) && i < SHOWN ? ", "
                                                                         : " and ");
        append(view, i < SHOWN ? quoted : "the rest");
    }
}

static void describe_ports(DawView *view, const TuileProgram *program)
{
    const char *output = tuile_program_output(program, 0);
    const bool several = tuile_program_output(program, 1) != NULL;
    view->ports[0] = '\0';
    if (several || (output && strcmp(output, "out") != 0)) {
        append(view, several ? "The outputs " : "The output ");
        list_outputs(view, program);
        append(view, several ? " go" : " goes");
        append(view, " to the one MIDI output. ");
    }
    TuileProgramInfo info = {.size = sizeof info};
    tuile_program_info(program, &info);
    if (info.joins_inputs) {
        append(view, "Each input that it names is the one MIDI input.");
    }
}

static bool is_kept(const Daw *daw)
{
    const DawBytes *draft = &daw->project.draft;
    for (const DawExample *example = daw_examples; example->name; example++) {
        if (strcmp(example->text, daw_bytes_text(draft)) == 0) {
            return true;
        }
    }
    return strcmp(daw_first_text, daw_bytes_text(draft)) == 0 ||
           (daw->link.follows && daw_bytes_equal(draft, &daw->link.on_disk));
}

void daw_view(Daw *daw, DawView *view)
{
    pthread_mutex_lock(&daw->lock);
    const DawProject *project = &daw->project;
    const DawSetup *setup = daw->setups;
    if (view->revision != daw->revision && daw_bytes_copy(&view->draft, &project->draft)) {
        view->revision = daw->revision;
    }
    if (!daw_bytes_equal(&view->path, &project->path)) {
        daw_bytes_copy(&view->path, &project->path);
    }
    view->follows = daw->link.follows;
    view->is_edited = !daw_bytes_equal(&project->draft, &project->text);
    view->is_kept = !daw->refused.bytes && is_kept(daw);
    view->passes = daw->passes;
    view->notices = daw->notices;
    describe_ports(view, setup->program);
    memcpy(view->sliders, setup->parameters, sizeof view->sliders);
    for (view->groups = 0; view->groups < DAW_GROUPS; view->groups++) {
        view->scenes[view->groups] = tuile_program_scenes(setup->program, view->groups);
        view->scene[view->groups] = tuile_engine_scene(setup->engine, view->groups);
        if (view->scenes[view->groups] == 0) {
            break;
        }
    }
    for (view->looper_count = 0; view->looper_count < DAW_LOOPERS; view->looper_count++) {
        TuileLooper *looper = &view->loopers[view->looper_count];
        looper->size = sizeof *looper;
        if (!tuile_engine_looper(setup->engine, view->looper_count, looper)) {
            break;
        }
        daw->asked |= DAW_ASK_CALL; // Its place is as of the engine's last call.
    }
    pthread_mutex_unlock(&daw->lock);
    const uint64_t lost = daw->lost;
    if (lost > 0) {
        daw_say(&view->notices, TUILE_WARNING,
                "the host had no room for %" PRIu64 " messages: no release was among them", lost);
    }
    view->rolling = daw->rolling;
    view->timing = daw_unpack_timing(daw->shown);
}

void daw_view_free(DawView *view)
{
    daw_bytes_free(&view->draft);
    daw_bytes_free(&view->path);
}
