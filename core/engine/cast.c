// The acts that are playing: the newest, and older ones that ring out beside it.
//
// They may count in different time bases, so they are kept in step here, in nanoseconds.
#include "core/engine/state.h"

#include <math.h>

int64_t cast_stamp(const Player *player, const Act *act)
{
    act->timeline->heard = timeline_tick(act->timeline, player->now);
    return act->timeline->heard - act->origin;
}

static void step(Player *player, int64_t time, bool inclusive)
{
    motion_send_pulses(player, time - !inclusive);
    for (Act *act = oldest_act(player); act; act = newer_act(act)) {
        Timeline *line = act->timeline;
        const int64_t tick = time_max(pace_tick(&line->pace, time), line->heard);
        line->played = time_max(line->played, tick - !inclusive);
        renderer_advance(act->member.renderer, line->played - act->origin);
    }
}

int64_t cast_deadline(const Player *player)
{
    int64_t due = motion_next_pulse(player);
    for (Act *act = oldest_act(player); act; act = newer_act(act)) {
        due = time_min(due, act_deadline(act));
    }
    return player->motion == MOTION_WAITING ? TIME_FAR : due;
}

void cast_play(Player *player, bool inclusive)
{
    if (player->motion == MOTION_WAITING) {
        return;
    }
    if (player->act_count > 1 || player->options.clock_outputs) {
        for (int64_t due = 0; (due = cast_deadline(player)) < player->now;) {
            step(player, due, true);
        }
    }
    step(player, player->now, inclusive);
    mixer_flush(player->merger.mixer);
}

void cast_move_mixer(Player *player, int64_t time)
{
    Merger *merger = &player->merger;
    merger->now = time_max(merger->now, time);
    mixer_move(merger->mixer, merger->now);
}

void cast_send(Player *player, uint64_t outputs, MidiEvent event)
{
    cast_move_mixer(player, event.time);
    for (event.port = 0; outputs; event.port++, outputs >>= 1) {
        if (outputs & 1) {
            mixer_send(player->merger.mixer, &event);
        }
    }
}

static void retire(Player *player, Act *act)
{
    renderer_stop(act->member.renderer, cast_stamp(player, act));
    cast_move_mixer(player, player->now);
    merger_leave(&act->member);
    mixer_flush(player->merger.mixer);
    player->act_count--;
    player->past.dropped += act_count_losses(act, &player->past.losses);
    act->next = player->retired;
    while (!atomic_compare_exchange_weak(&player->retired, &act->next, act)) {
    }
    player->options.host.call(player->options.host.context);
}

static void retire_older(Player *player, bool finished_only)
{
    for (Act *act = oldest_act(player); act != player->act;) {
        Act *newer = newer_act(act);
        if (!finished_only || renderer_finished(act->member.renderer)) {
            retire(player, act);
        }
        act = newer;
    }
}

void cast_retire_finished(Player *player)
{
    retire_older(player, true);
}

void cast_stop(Player *player)
{
    player->act = NULL;
    retire_older(player, false);
}

static void tell_tempo(const Act *act, double bpm)
{
    renderer_set_tempo(act->member.renderer,
                       tempo_changed(act->tempo, act->program->base == BASE_BEATS, 60 / bpm));
}

void cast_tell_tempo(Player *player, double bpm)
{
    if (fabs(bpm - player->bpm) > player->bpm / 2000) {
        player->bpm = bpm;
        for (Act *act = oldest_act(player); act; act = newer_act(act)) {
            tell_tempo(act, bpm);
        }
    }
}

static int64_t latest_bar_line(const Act *act, int64_t tick)
{
    const Ratio bar = act->program->bar;
    const Wide length = (Wide)bar.num * FINE_TICKS;
    const Wide bars = wide_floor((Wide)(tick - act->timeline->song) * bar.den, length);
    return act->timeline->song + (int64_t)(bars * length / bar.den);
}

// Its time 0 is that of the song, or else the latest bar line.
static void enter(Player *player, Act *act, bool with_song)
{
    Act *old = player->act;
    if (player->act_count == ACT_LIMIT) {
        retire(player, oldest_act(player));
    }
    act->timeline = act->program->base == BASE_BEATS ? &player->beats : &player->seconds;
    act->now = &player->now;
    act->origin = with_song ? act->timeline->song
                            : latest_bar_line(act, timeline_tick(act->timeline, player->now));
    if (old) {
        renderer_wind_down(old->member.renderer, cast_stamp(player, old), act->member.renderer);
    }
    merger_join(&player->merger, &act->member);
    player->act = act;
    player->act_count++;
    const int64_t stamp = cast_stamp(player, act);
    renderer_start(act->member.renderer, stamp, stamp > 0);
    if (player->options.sync != SYNC_NONE) {
        tell_tempo(act, player->bpm);
    }
    dials_replay(&player->dials, act, stamp);
    for (size_t input = 0; input < player->options.inputs; input++) {
        hands_bequeath(&player->hands[input]);
        if (player->inputs_ended) {
            renderer_end_input(act->member.renderer, input, stamp);
        }
    }
}

void cast_renew(Player *player)
{
    Act *act = player->offer ? atomic_exchange(&player->offer, NULL) : NULL;
    if (!act && player->adrift) {
        act = atomic_exchange(&player->understudy, NULL);
    }
    if (act) {
        enter(player, act, player->adrift);
        player->adrift = false;
        player->options.host.call(player->options.host.context);
    }
}

static void note_release(void *context, const MidiEvent *event)
{
    Player *player = context;
    dials_follow(&player->dials, event);
    player->options.host.heard(player->options.host.context, event);
}

void cast_let_go(Player *player, size_t input)
{
    hands_let_go(&player->hands[input], (MidiEvent){player->now, .port = (uint8_t)input},
                 note_release, player);
}

void cast_silence(Player *player, bool for_good)
{
    retire_older(player, false);
    for (size_t input = 0; input < player->options.inputs; input++) {
        cast_let_go(player, input);
    }
    (for_good ? renderer_panic : renderer_hush)(player->act->member.renderer,
                                                cast_stamp(player, player->act));
    cast_play(player, true);
}
