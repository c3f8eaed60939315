// `tuile score run` and `render`: performances whose cues are known in advance.
#include "core/program/sound.h"
#include "score/midi/render.h"
#include "tools/cli/request.h"
#include "tools/cli/score/score.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

const Net *call_net(const Call *call)
{
    const Score *score = score_load(call->arena, call_operand(call, 0), &terminal);
    return score ? net_compile(call->arena, score, &terminal) : NULL;
}

bool call_programs(const Call *call, const Score *score, BoxPrograms *programs)
{
    call->tuile->options.makes_ports = true;
    return box_programs_load(call->arena, programs, score, &call->tuile->options, &terminal);
}

bool call_check_expressions(const Call *call, const Score *score)
{
    BoxPrograms programs;
    const bool good = call_programs(call, score, &programs);
    box_programs_free(&programs);
    return good;
}

void print_notice(const Score *score, const Notice *notice)
{
    const Point *point = notice->kind == NOTICE_FIRED ? point_at(score, notice->point) : NULL;
    for (size_t i = 0; point && i < point->message_count; i++) {
        printf("%" PRId64 " ", milliseconds(notice->time));
        print_text(stdout, point->messages[i].address, strlen(point->messages[i].address));
        putchar('\n');
    }
    notice_report(score, notice, &terminal);
}

static void hear(void *score, const Notice *notice)
{
    print_notice(score, notice);
}

static int read_cues(const Call *call, const Score *score, CueSheet *sheet)
{
    const Arguments *arguments = call->arguments;
    for (const Given *each = arguments->items; each < arguments->items + arguments->count; each++) {
        if (strcmp(each->name, "at") == 0 &&
            !cue_sheet_parse(call->arena, sheet, score, each->value, NOWHERE, &terminal)) {
            return EXIT_WRONG_CALL;
        }
    }
    return EXIT_DONE;
}

static int run_dry(const Call *call, const Net *net)
{
    CueSheet sheet = {0};
    const int status = read_cues(call, net->score, &sheet);
    if (status != EXIT_DONE) {
        return status;
    }
    return exit_status(
        call_check_expressions(call, net->score) &&
        dry_run(net, &sheet, (NoticeTaker){hear, .context = (void *)net->score}, &terminal));
}

int score_run_action(const Call *call)
{
    const bool dry = call_option(call, "dry-run");
    if (!dry && call_option(call, "at")) {
        return wrong_call("score", "--at gives the cues of a dry run: add --dry-run");
    }
    const Net *net = call_net(call);
    return !net ? EXIT_BAD_INPUT : dry ? run_dry(call, net) : score_play(call, net);
}

int score_render_action(const Call *call)
{
    const char *output = call_option(call, "output");
    if (!output || (strcmp(output, "-") == 0 && isatty(STDOUT_FILENO))) {
        return wrong_call("score", "score render needs a file to write: give -o FILE");
    }
    if (sound_kind_of(output) != SOUND_NONE) {
        return wrong_call("score",
                          "a score is rendered as MIDI: write a .mid file, and give that to "
                          "tuile render -e input -i FILE -o %s",
                          output);
    }
    if (!call_names_output(call, WRITES_MIDI) || !call_spares_operand(call)) {
        return EXIT_WRONG_CALL;
    }
    const Net *net = call_net(call);
    CueSheet sheet = {0};
    int status = net ? read_cues(call, net->score, &sheet) : EXIT_BAD_INPUT;
    status = status ? status : request_files(call->tuile, call->arguments, false);
    if (status != EXIT_DONE) {
        return status;
    }
    ScoreRendering recording;
    return exit_status(score_render(call->arena, net, &sheet, &call->tuile->options,
                                    &call->tuile->rendering.limits, &recording, &terminal) &&
                       disk_write(output, &recording.file, 1, &terminal));
}
