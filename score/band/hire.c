// Setting a band up, and sending it home.
#include "core/program/render.h"
#include "score/band/state.h"

#include <string.h>

enum { NANOSECONDS = 1000000000, ENSEMBLE_NOTES = 1 << 15, MEMORY_LEVERS = 1 << 13 };

static const RenderLimits in_a_crowd = {
    .voices = 1024, .notes = 2048, .history = 1 << 15, .pending = 1 << 13};

Band *band_new(Arena *arena, const Repertoire *repertoire, BandOptions options,
               const Report *report)
{
    Band *self = ARENA_NEW(arena, Band, 1);
    const MixerOptions outputs = {.ports = repertoire->output_count,
                                  .buses = 1,
                                  .merge_window = options.merge_window,
                                  .sink = options.sink};
    const MixerOptions inputs = {
        .ports = repertoire->input_count, .buses = 1, .sink = {memory_take, self}};
    const size_t notes =
        options.limits.notes > ENSEMBLE_NOTES ? options.limits.notes : ENSEMBLE_NOTES;
    if (!self || !merger_init(&self->merger, arena, outputs, notes) ||
        !merger_init(&self->memory, arena, inputs, MEMORY_LEVERS) ||
        !(self->players = ARENA_NEW(arena, Player, (size_t)repertoire->score->box_count)) ||
        !(self->struck = arena_array(arena, repertoire->input_count, sizeof *self->struck))) {
        report_no_memory(report);
        return NULL;
    }
    self->repertoire = repertoire;
    self->options = options;
    self->report = report;
    return self;
}

static RenderOptions options_for(Band *self, const Program *program, Player *player)
{
    RenderOptions options = self->options.live
                                ? program_render_options(program)
                                : program_file_options(program, &self->options.limits);
    options.resolution.steps = ratio_div(ratio_int(NANOSECONDS), program->second);
    options.one_bus = true;
    options.merge_window = self->options.merge_window;
    options.sink = (Sink){player_take, player};
    if (!self->options.live) {
        options.work = &self->merger.work;
        options.work->limit = options.limits.work;
    } else if (self->repertoire->box_count > SMALL_BAND) {
        const size_t history = options.limits.history;
        render_limits_adjust(&options.limits, &in_a_crowd);
        options.limits.history = program->needs.remembers > 0 ? history : options.limits.history;
    }
    render_limits_adjust(&options.limits, &self->options.limits);
    return options;
}

typedef struct {
    const Band *band;
    Place place; // Of the box.
} Hiring;

// In a crowd, memory goes to what every player reserves, and the user can lower that.
static void explain_crowd(void *context, const Message *message)
{
    const Hiring *hiring = context;
    const Band *band = hiring->band;
    const RenderLimits *limits = &band->limits;
    if (band->hired == 0 || strcmp(message->text, "out of memory") != 0) {
        band->report->say(band->report->context, message);
        return;
    }
    report_error(band->report, hiring->place,
                 "out of memory at %zu boxes %s, as each reserves room for the limits of %zu "
                 "voices, %zu notes and %zu events remembered: use fewer boxes, or lower those "
                 "with --limit voices=N, notes=N and history=N",
                 band->hired + 1, band->options.live ? "with an expression" : "playing at once",
                 limits->voices, limits->notes, limits->history);
}

bool band_hire(Band *self, int box)
{
    const Piece *piece = self->repertoire->piece_of[box];
    Player *player = &self->players[box];
    if (!piece || player->member.renderer) {
        return true;
    }
    Hiring hiring = {self, self->repertoire->score->boxes[box].element->place};
    const Report report = {explain_crowd, &hiring};
    PieceReport relay;
    const RenderOptions options = options_for(self, piece->program, player);
    player->ticks = ratio_div(ratio_int(FINE_TICKS), options.resolution.steps);
    if (!ratio_is_finite(player->ticks) || !ratio_is_finite(options.resolution.steps)) {
        return report_error(self->report, NOWHERE, "overflow: the tempo has too many digits");
    }
    for (size_t i = 0; i < PORT_LIMIT; i++) {
        player->member.ports[i] = piece->ports[i];
    }
    self->limits = options.limits;
    player->member.renderer =
        renderer_new(&piece->program->compiled, &options, piece_report(&relay, piece, &report));
    self->hired += player->member.renderer != NULL;
    return player->member.renderer != NULL;
}

void band_dismiss(Band *self, int box)
{
    const Piece *piece = self->repertoire->piece_of[box];
    MergerInput *member = &self->players[box].member;
    if (!member->renderer) {
        return;
    }
    PieceReport relay;
    for (int kind = 0; kind < LOSS_KINDS; kind++) {
        self->merger.losses.counts[kind] += renderer_losses(member->renderer)->counts[kind];
    }
    program_report_stages(piece->program, member->renderer,
                          piece_report(&relay, piece, self->report));
    renderer_free(member->renderer);
    member->renderer = NULL;
    self->hired--;
}

bool band_free(Band *self)
{
    for (int box = 0; self && box < self->repertoire->score->box_count; box++) {
        band_dismiss(self, box);
    }
    return !self || self->repertoire->piece_count == 0 ||
           program_report_losses(self->repertoire->pieces->program, &self->merger.losses,
                                 &self->limits, false, self->report);
}
