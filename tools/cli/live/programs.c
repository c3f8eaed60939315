// Compiles the program, at the start and at each reload.
#include "api/command.h"
#include "tools/cli/live/session.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

// Each program has every input of the session, under the same number.
static int open_tuile(Session *session, Tuile **made)
{
    Tuile *tuile = *made = tuile_new(session->report.say, session->report.context);
    if (!tuile) {
        report_no_memory(&session->report);
        return EXIT_BAD_INPUT;
    }
    tuile_set(tuile, "live", "true");
    if (session->program) {
        api_allow_lost_sliders(tuile);
    }
    if (session->metre) {
        char metre[32];
        snprintf(metre, sizeof metre, "%u/%u", session->metre >> 8, session->metre & 0xFF);
        tuile_set(tuile, "metre", metre);
    }
    const PortNames *inputs = &session->ports.sides[PORT_INPUT];
    for (size_t port = 0; port < inputs->count; port++) {
        if (!tuile_add_port(tuile, inputs->names[port])) {
            return EXIT_BAD_INPUT;
        }
    }
    return request_options(tuile, session->arguments);
}

static bool watch_files(Session *session, const TuileProgram *program)
{
    Watch *watch = &session->watch;
    bool done = !session->rereads || watch_add(watch, session->text.name);
    const char *path = NULL;
    for (size_t i = 0; (path = tuile_program_file(program, i)); i++) {
        done &= watch_add(watch, path);
    }
    watch_prune(watch);
    return done || report_no_memory(&session->report);
}

static void watch_mention(void *watch, const char *path)
{
    watch_add_for_now(watch, path);
}

TuileProgram *programs_compile(Session *session, Tuile *tuile, Bytes text)
{
    if (!tuile_compile(tuile, session->text.name, (const char *)text.bytes, text.size)) {
        if (session->watches) {
            api_list_mentions(session->text.name, text, watch_mention, &session->watch);
        }
        return NULL;
    }
    TuileProgram *program = tuile_program(tuile);
    tuile_program_warn(program, session->report.say, session->report.context);
    if (session->watches && !watch_files(session, program)) {
        tuile_program_free(program);
        return NULL;
    }
    return program;
}

static int add_ports(Session *session)
{
    int status = EXIT_DONE;
    const char *name = NULL;
    for (size_t i = 0; !status && (name = tuile_program_input(session->program, i)); i++) {
        status = port_options_add(&session->ports, PORT_INPUT, name);
    }
    for (size_t i = 0; !status && (name = tuile_program_output(session->program, i)); i++) {
        status = port_options_add(&session->ports, PORT_OUTPUT, name);
        session->routes[i] = (size_t)port_options_find(&session->ports, PORT_OUTPUT, name);
        session->used_outputs |= status ? 0 : (uint64_t)1 << session->routes[i];
    }
    return status;
}

static int check_cue_input(Session *session, const Tuile *tuile, const char *option)
{
    const char *name = api_cue_input(tuile, option);
    return name && port_options_find(&session->ports, PORT_INPUT, name) < 0
               ? wrong_call("live", "--%s names no input: add -i %s=PORT", option, name)
               : EXIT_DONE;
}

int programs_read_text(Session *session)
{
    const int status = request_text(&session->arena, session->arguments, false, &session->text);
    struct stat file;
    session->rereads = !status && session->text.words > 0 && stat(session->text.name, &file) == 0 &&
                       S_ISREG(file.st_mode);
    return status;
}

int programs_begin(Session *session)
{
    Tuile *tuile = NULL;
    int status = open_tuile(session, &tuile);
    status = status ? status : programs_read_text(session);
    if (!status) {
        session->program = programs_compile(session, tuile, session->text.text);
        status = session->program ? add_ports(session) : EXIT_BAD_INPUT;
    }
    status = status ? status : check_cue_input(session, tuile, "panic");
    status = status ? status : check_cue_input(session, tuile, "tap");
    tuile_free(tuile);
    return status;
}

static bool lacks_port(Session *session, const char *side, const char *name)
{
    return report_error(&session->report, NOWHERE,
                        "the program has a new %s, \"%s\", and ports are made only at the start: "
                        "start again, and to have one in reserve, give -%c %s=",
                        side, name, side[0], name);
}

// A new output goes where a fresh start would send it, if that is to the -o with no name.
static bool find_routes(Session *session, const TuileProgram *program, size_t routes[PORTS_LIMIT])
{
    const char *name = tuile_program_input(program, session->ports.sides[PORT_INPUT].count);
    if (name) {
        return lacks_port(session, "input", name);
    }
    bool has_out = false;
    for (size_t i = 0; (name = tuile_program_output(program, i)); i++) {
        has_out |= strcmp(name, "out") == 0;
    }
    for (size_t i = 0; (name = tuile_program_output(program, i)); i++) {
        int port = port_options_find(&session->ports, PORT_OUTPUT, name);
        if (port < 0 && session->ports.unnamed && (!has_out || strcmp(name, "out") == 0)) {
            port = __builtin_ctzll(session->ports.unnamed);
        }
        if (port < 0) {
            return lacks_port(session, "output", name);
        }
        routes[i] = (size_t)port;
    }
    return true;
}

// False after an error.
static bool swap_in(Session *session, Bytes text)
{
    TuileEngine *engine = session->bridge.engine;
    Tuile *tuile = NULL;
    TuileProgram *program =
        open_tuile(session, &tuile) == EXIT_DONE ? programs_compile(session, tuile, text) : NULL;
    tuile_free(tuile);
    size_t routes[PORTS_LIMIT];
    if (!program || !find_routes(session, program, routes) ||
        !tuile_engine_prepare(engine, program, routes)) {
        tuile_program_free(program);
        return false;
    }
    tuile_program_free(session->program);
    session->program = program;
    // The real-time thread should not be the first to touch its pages.
    system_lock_memory();
    tuile_engine_swap(engine);
    ports_wake(session->bridge.ports);
    return true;
}

void programs_reload(Session *session)
{
    Arena arena = {0};
    Bytes text = session->text.text;
    if ((session->rereads && !disk_read_named(&arena, session->text.name, TEXT_SIZE_LIMIT, &text,
                                              NOWHERE, &session->report)) ||
        !(session->medium ? session->medium->swap_in : swap_in)(session, text)) {
        arena_free(&arena);
        session_tell(session, "the old program plays on");
        return;
    }
    arena_free(&session->reread);
    session->reread = arena;
    session->text.text = text;
    session_tell(session, "reloaded %s", session->text.name);
}

void programs_follow_metre(Session *session)
{
    const unsigned metre = session->bridge.metre;
    const unsigned before = session->metre;
    if (metre == before) {
        return;
    }
    session->metre = metre;
    TuileProgramInfo info = {.size = sizeof info};
    tuile_program_info(session->program, &info);
    const unsigned count = metre >> 8;
    const unsigned unit = metre & 0xFF;
    const bool has_it = info.bar == 4.0 * count / unit && (before ? info.has_past : unit == 4);
    if (!info.counts_bars || has_it) {
        return;
    }
    // The first metre comes with the first period, when there is nothing to lose.
    if ((before && info.has_past) || !swap_in(session, session->text.text)) {
        session_tell(session, "the master is in %u/%u; the program keeps its bars until a reload",
                     count, unit);
    } else {
        session_tell(session, "the program follows the master into %u/%u", count, unit);
    }
}
