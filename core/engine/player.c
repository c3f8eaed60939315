// The player's calls. Each first brings the music up to the instant before its own.
#include "core/engine/state.h"

#include <stdlib.h>

enum { END_MARGIN = 10 }; // Nanoseconds, so that rounding lets in no note at the very end.

static bool send_batch(void *context, const MidiEvent *events, size_t count)
{
    Player *player = context;
    const PlayerHost *host = &player->options.host;
    for (const MidiEvent *event = events; event < events + count; event++) {
        if (event->status != MIDI_META) {
            player->past.late += player->now - event->time > LATE_NS;
            host->send(host->context, event);
        }
    }
    return true;
}

static void set_end(Player *player, const Duration *length, const Program *program)
{
    const Ratio unit =
        length->unit == UNIT_BARS ? ratio_div(program->bar, program->beat) : RATIO_ONE;
    const Ratio ticks = ratio_mul(length->amount, ratio_mul(unit, ratio_int(FINE_TICKS)));
    player->end_line = length->unit == UNIT_SECONDS ? &player->seconds : &player->beats;
    player->end = ratio_is_finite(ticks) ? ratio_ceil(ticks) : TIME_FAR;
}

Player *player_new(const PlayerOptions *options, Act *first, const Report *report)
{
    Player *player = calloc(1, sizeof *player);
    const MixerOptions mixing = {
        .ports = options->outputs, .buses = 1, .merge_window = BLUR, .sink = {send_batch, player}};
    if (!player || !(player->hands = ARENA_NEW(&player->arena, Hands, options->inputs)) ||
        !merger_init(&player->merger, &player->arena, mixing, 2 * first->limits.notes)) {
        player_free(player);
        report_no_memory(report);
        return NULL;
    }
    player->options = *options;
    player->offer = first;
    player->beats.played = player->seconds.played = -1;
    player->bpm = ratio_double(options->bpm);
    player->master = (Master){{.period = 60.0 * NANOSECONDS / PULSES_A_BEAT / player->bpm},
                              .input = -1,
                              .lapses = TIME_FAR,
                              .leaps_to = -1};
    player->transport.position = -1;
    if (options->length) {
        set_end(player, options->length, first->program);
    }
    return player;
}

void player_free(Player *player)
{
    if (player) {
        arena_free(&player->arena);
        free(player);
    }
}

Act *player_offer(Player *player, Act *act)
{
    return atomic_exchange(&player->offer, act);
}

Act *player_set_understudy(Player *player, Act *act)
{
    return atomic_exchange(&player->understudy, act);
}

bool player_needs_understudy(const Player *player)
{
    return player->options.sync != SYNC_NONE && !player->understudy;
}

Act *player_collect(Player *player)
{
    return atomic_exchange(&player->retired, NULL);
}

void player_ask_panic(Player *player)
{
    player->panic_asked = true;
}

// Until an outside song starts, the first act stands just past its time 0: it answers the keys,
// but plays nothing of its own. The understudy then takes over.
static void open_song(Player *player)
{
    const PlayerOptions *options = &player->options;
    player->opened = true;
    if (options->start == START_CLOCK || options->sync == SYNC_TRANSPORT) {
        player->motion = MOTION_STOPPED;
        player->beats.song = player->seconds.song = -1;
        player->master.leaps_to = 0;
    }
    player->beats.pace.time = player->seconds.pace.time = player->now;
    cast_renew(player);
    if (player->motion == MOTION_WAITING && options->start == START_NOW) {
        motion_roll(player, rate_at_bpm(options->bpm));
    }
}

static int64_t end_time(const Player *player)
{
    const int64_t time =
        player->end_line ? pace_time(&player->end_line->pace, player->end) : TIME_FAR;
    return time < TIME_FAR ? time - END_MARGIN : time;
}

static void close_song(Player *player)
{
    cast_stop(player);
    motion_halt(player);
    mixer_flush(player->merger.mixer);
    player->over = true;
}

bool player_reach(Player *player, int64_t time)
{
    if (player->over) {
        return false;
    }
    const int64_t end = end_time(player);
    player->now = time_max(player->now, time_min(time, end));
    if (!player->opened) {
        open_song(player);
    }
    cast_play(player, false);
    if (time >= end) {
        close_song(player);
        return false;
    }
    if (time >= player->master.lapses) {
        sync_lose_clock(player);
    }
    cast_renew(player);
    return true;
}

static bool is_done(const Player *player)
{
    if (player->motion != MOTION_ROLLING) {
        return player->inputs_ended;
    }
    return player->act_count == 1 && renderer_finished(player->act->member.renderer) &&
           !player->adrift && (!player->options.stays || player->inputs_ended);
}

int64_t player_play(Player *player, int64_t now)
{
    if (!player_reach(player, now)) {
        return PLAYER_FINISHED;
    }
    if (player->panic_asked && atomic_exchange(&player->panic_asked, false)) {
        player_panic(player);
    }
    cast_play(player, true);
    cast_retire_finished(player);
    if (is_done(player)) {
        close_song(player);
        return PLAYER_FINISHED;
    }
    return time_min(cast_deadline(player), time_min(end_time(player), player->master.lapses));
}

void player_resend(Player *player, size_t output, int64_t now)
{
    if (player_reach(player, now)) {
        cast_move_mixer(player, now);
        mixer_resend(player->merger.mixer, (uint8_t)output);
        mixer_flush(player->merger.mixer);
    }
}

void player_follow(Player *player, const Transport *transport)
{
    if (player_reach(player, transport->time)) {
        sync_follow_transport(player, transport);
    }
}

int64_t player_stop(Player *player, int64_t now)
{
    if (player_reach(player, now)) {
        close_song(player);
    }
    return player->now;
}

static void count_held(const Player *player, PlayerStatus *status)
{
    const Channel *channels = player->merger.mixer->channels;
    for (size_t i = 0; i < player->options.outputs * MIDI_CHANNELS; i++) {
        for (size_t key = 0; channels[i].held > 0 && key < MIDI_KEYS; key++) {
            if (channels[i].keys[key].holds.first) {
                status->held++;
                status->keys[key / 64] |= (uint64_t)1 << key % 64;
            }
        }
    }
}

PlayerStatus player_status(const Player *player)
{
    PlayerStatus status = player->past;
    status.motion = player->motion;
    status.scene = player->act ? renderer_scene(player->act->member.renderer) : -1;
    status.bpm = player->bpm;
    status.losses.counts[LOST_NOTES] += player->merger.losses.counts[LOST_NOTES];
    for (Act *act = oldest_act(player); act; act = newer_act(act)) {
        status.dropped += act_count_losses(act, &status.losses);
    }
    count_held(player, &status);
    return status;
}
