// Gives a program to the audio thread: by a swap in the engine that plays, or in a new engine.
#include "hosts/daw/state.h"

#include <stdlib.h>

static void hear_engine(void *context, const TuileNotice *notice)
{
    Daw *daw = context;
    daw_say(&daw->notices, notice->severity, "%s", notice->text);
}

static bool keep(void *context, const void *bytes, size_t size)
{
    return daw_bytes_add(context, bytes, size);
}

bool daw_save_engine(Daw *daw)
{
    DawBytes state = {0};
    const TuileOutput output = {sizeof output, &state, .write = keep};
    if (!tuile_engine_save(daw->setups->engine, &output)) {
        daw_bytes_free(&state);
        return false;
    }
    daw_bytes_free(&daw->project.engine);
    daw->project.engine = state;
    return true;
}

static bool open_engine(Daw *daw, DawSetup *setup, bool restores)
{
    static const size_t one_output[64] = {0};
    const TuileEngineOptions options = {.size = sizeof options,
                                        .context = daw,
                                        .listener = hear_engine,
                                        .send = daw_engine_sends,
                                        .wake = daw_engine_wakes,
                                        .sync = TUILE_SYNC_TRANSPORT,
                                        .outputs = 1,
                                        .routes = one_output};
    setup->engine = tuile_engine_new(setup->program, &options);
    const DawBytes *state = &daw->project.engine;
    if (setup->engine && restores && state->size > 0 &&
        !tuile_engine_restore(setup->engine, state->bytes, state->size)) {
        tuile_engine_free(setup->engine);
        setup->engine = NULL;
    }
    return setup->engine != NULL;
}

static bool find_engine(Daw *daw, DawSetup *setup, DawArrival arrival)
{
    if (arrival != DAW_SWAP) {
        return open_engine(daw, setup, arrival == DAW_RESTORE);
    }
    setup->engine = daw->setups->engine;
    return tuile_engine_prepare(setup->engine, setup->program, NULL);
}

static void free_setup(DawSetup *setup)
{
    tuile_program_free(setup->program);
    free(setup);
}

bool daw_install(Daw *daw, TuileProgram *program, DawArrival arrival)
{
    DawSetup *setup = program ? calloc(1, sizeof *setup) : NULL;
    if (!setup) {
        tuile_program_free(program);
        return false;
    }
    setup->program = program;
    if (!find_engine(daw, setup, arrival)) {
        free_setup(setup);
        return false;
    }
    daw_place_sliders(daw, setup, arrival);
    setup->next = daw->setups;
    daw->setups = setup;
    DawSetup *unseen = atomic_exchange(&daw->offer, setup);
    if (unseen) {
        unseen->over = true;
    }
    daw->asked |= DAW_ASK_SETUP;
    daw_collect(daw, false);
    return true;
}

static bool is_in_use(const Daw *daw, const TuileEngine *engine)
{
    const DawSetup *setup = daw->setups;
    while (setup && setup->engine != engine) {
        setup = setup->next;
    }
    return setup != NULL;
}

void daw_collect(Daw *daw, bool all)
{
    for (DawSetup **link = &daw->setups; *link;) {
        DawSetup *setup = *link;
        if (!all && !setup->over) {
            link = &setup->next;
            continue;
        }
        *link = setup->next;
        if (!is_in_use(daw, setup->engine)) {
            tuile_engine_free(setup->engine);
        }
        free_setup(setup);
    }
    if (daw->setups && tuile_engine_collect(daw->setups->engine)) {
        tuile_engine_tell_losses(daw->setups->engine, TUILE_NEW_LOSSES);
    }
}
