// Loads the program, again and again, and makes acts of it.
#include "tools/cli/live/session.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

void edition_release(Edition *edition)
{
    if (edition && --edition->users == 0) {
        tuile_free(edition->tuile);
        free(edition);
    }
}

// An edition has every input of the session, under the same number.
static int edition_new(Session *session, Edition **made)
{
    Edition *edition = *made = calloc(1, sizeof *edition);
    if (edition) {
        *edition = (Edition){tuile_new(session->report.say, session->report.context), .users = 1};
    }
    if (!edition || !edition->tuile) {
        report_no_memory(&session->report);
        return EXIT_BAD_INPUT;
    }
    tuile_set(edition->tuile, "live", "true");
    const PortNames *inputs = &session->ports.sides[PORT_INPUT];
    for (size_t port = 0; port < inputs->count; port++) {
        if (!engine_add_input(edition->tuile, inputs->names[port], NULL)) {
            return EXIT_BAD_INPUT;
        }
    }
    return request_options(edition->tuile, session->arguments);
}

static bool watch_files(Session *session, const Program *program)
{
    Watch *watch = &session->watch;
    bool done = !session->rereads || watch_add(watch, session->text.name);
    for (size_t i = 0; i < program->evaluation.file_count; i++) {
        done &= watch_add(watch, program->evaluation.files[i]);
    }
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        done &= watch_add(watch, medium->source->name);
    }
    watch_prune(watch);
    return done || report_no_memory(&session->report);
}

static bool compile_text(Session *session, const Edition *edition, Bytes text)
{
    Tuile *tuile = edition->tuile;
    if (!tuile_compile(tuile, session->text.name, (const char *)text.bytes, text.size)) {
        if (session->watches) {
            watch_suspects_of(&session->watch, session->text.name, text);
        }
        return false;
    }
    program_report_needs(tuile->program, &session->report);
    return !session->watches || watch_files(session, tuile->program);
}

static int add_ports(Session *session, Edition *edition)
{
    const Program *program = edition->tuile->program;
    const CommandList *list = &program->compiled.list;
    int status = EXIT_DONE;
    for (size_t i = 0; !status && i < program->input_count; i++) {
        status = port_options_add(&session->ports, PORT_INPUT, program->inputs[i].name);
    }
    for (size_t i = 0; !status && i < list->output_count; i++) {
        status = port_options_add(&session->ports, PORT_OUTPUT, list->outputs[i]);
        edition->outputs[i] =
            (uint8_t)port_options_find(&session->ports, PORT_OUTPUT, list->outputs[i]);
    }
    return status;
}

int editions_begin(Session *session)
{
    int status = edition_new(session, &session->edition);
    status =
        status ? status : request_text(&session->arena, session->arguments, false, &session->text);
    if (status) {
        return status;
    }
    struct stat file;
    session->rereads =
        session->text.words > 0 && stat(session->text.name, &file) == 0 && S_ISREG(file.st_mode);
    return compile_text(session, session->edition, session->text.text)
               ? add_ports(session, session->edition)
               : EXIT_BAD_INPUT;
}

static Act *act_of_edition(Session *session, Edition *edition)
{
    const Tuile *tuile = edition->tuile;
    Act *act =
        act_new(tuile->program, edition->outputs, &tuile->rendering.limits, &session->report);
    if (act) {
        act->owner = edition;
        edition->users++;
    }
    // The real-time thread should not be the first to touch its pages.
    if (act && session->console) {
        system_lock_memory();
    }
    return act;
}

Act *editions_new_act(Session *session)
{
    return act_of_edition(session, session->edition);
}

void editions_drop_acts(Session *session, Act *acts)
{
    while (acts) {
        Act *act = acts;
        Edition *edition = act->owner;
        acts = act->next;
        program_report_stages(act->program, act->member.renderer, &session->report);
        act_free(act);
        edition_release(edition);
    }
}

static bool lacks_port(Session *session, const char *side, const char *name)
{
    return report_error(&session->report, NOWHERE,
                        "the program has a new %s, \"%s\", and ports are made only at the start: "
                        "start again, and to have one in reserve, give -%c %s=",
                        side, name, side[0], name);
}

// A new output goes where a fresh start would send it, if that is to the -o with no name.
static bool find_ports(Session *session, Edition *edition)
{
    const Program *program = edition->tuile->program;
    const CommandList *list = &program->compiled.list;
    const size_t inputs = session->ports.sides[PORT_INPUT].count;
    if (program->input_count > inputs) {
        return lacks_port(session, "input", program->inputs[inputs].name);
    }
    size_t out = 0;
    while (out < list->output_count && strcmp(list->outputs[out], DEFAULT_OUTPUT) != 0) {
        out++;
    }
    for (size_t i = 0; i < list->output_count; i++) {
        int port = port_options_find(&session->ports, PORT_OUTPUT, list->outputs[i]);
        if (port < 0 && session->ports.unnamed && (i == out || out == list->output_count)) {
            port = __builtin_ctzll(session->ports.unnamed);
        }
        if (port < 0) {
            return lacks_port(session, "output", list->outputs[i]);
        }
        edition->outputs[i] = (uint8_t)port;
    }
    return true;
}

static Act *load_again(Session *session, Edition **edition)
{
    Arena scratch = {0};
    Bytes text = session->text.text;
    const bool loaded =
        (!session->rereads || disk_read_named(&scratch, session->text.name, TEXT_SIZE_LIMIT, &text,
                                              NOWHERE, &session->report)) &&
        edition_new(session, edition) == EXIT_DONE && compile_text(session, *edition, text) &&
        find_ports(session, *edition);
    arena_free(&scratch);
    return loaded ? act_of_edition(session, *edition) : NULL;
}

void editions_reload(Session *session)
{
    Player *player = session->booth.player;
    Edition *edition = NULL;
    Act *act = load_again(session, &edition);
    if (!act) {
        edition_release(edition);
        session_tell(session, "the old program plays on");
        return;
    }
    edition_release(session->edition);
    session->edition = edition;
    editions_drop_acts(session, player_set_understudy(player, NULL));
    editions_drop_acts(session, player_offer(player, act));
    ports_wake(session->booth.ports);
    session_tell(session, "reloaded %s", session->text.name);
}
