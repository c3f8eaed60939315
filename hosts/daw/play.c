// The audio thread. It turns frames into the engine's nanoseconds and back, and calls the engine
// only in a block where something happens.
#include "hosts/daw/state.h"

#include <math.h>
#include <string.h>

// A frame has the times from so far before it. One half way between two thus goes to the later,
// wherever rounding has left it.
static const double half_frame = 0.504;

// Input stands for a time around its frame's middle, and so within its frame. The lead is as
// small as that allows, since a stretch makes it larger.
static const double input_lead = 0.0024;
static const double input_error = 0.498;

static int64_t time_at(const DawPlayer *player, double frame)
{
    return player->origin + (int64_t)(((double)player->clock + frame) * player->frame_time + 0.5);
}

void daw_set_rate(Daw *daw, double rate)
{
    DawPlayer *player = &daw->player;
    if (rate >= 1 && rate <= 1e8 && rate != player->rate) {
        player->origin = time_at(player, 0) + 1000000000; // Room for the first frame's edge.
        player->song.at.clock -= (double)player->clock;
        player->song.trail.count = 0;
        player->clock = 0;
        player->rate = rate;
        player->frame_time = 1e9 / rate;
    }
}

void daw_interrupt(Daw *daw)
{
    daw->asked |= DAW_ASK_RELEASE;
}

static void send_at(Daw *daw, uint32_t frame, int64_t time, const uint8_t *bytes, size_t size)
{
    DawPlayer *player = &daw->player;
    player->sent = frame > player->sent ? frame : player->sent;
    if (daw_output_send(&player->output, player->sent, bytes, size)) {
        daw_ring_add(&daw->ring, time, bytes, size, true);
    } else {
        daw->lost++;
    }
}

static void send_now(void *context, const uint8_t *bytes, size_t size)
{
    Daw *daw = context;
    send_at(daw, daw->player.at, time_at(&daw->player, daw->player.at), bytes, size);
}

void daw_engine_sends(void *context, const TuileMidi *midi)
{
    Daw *daw = context;
    const DawPlayer *player = &daw->player;
    if (player->bypassed) {
        return;
    }
    const double frame = (double)(midi->time - player->origin) / player->frame_time -
                         (double)player->clock + half_frame;
    const uint32_t last = player->frames - 1;
    send_at(daw,
            frame < 1      ? 0
            : frame < last ? (uint32_t)frame
                           : last,
            midi->time, midi->bytes, midi->size);
}

void daw_engine_wakes(void *context)
{
    sem_post(&((Daw *)context)->wake);
}

// The first time that belongs to the present frame. Whatever the host does at a frame is done then,
// so that it comes before every note there: a loop that ends on a beat must not play that beat.
static int64_t edge(const DawPlayer *player)
{
    return time_at(player, player->at - half_frame);
}

// Sends what is due before this frame, and has the engine do what it has been asked.
static void reach(DawPlayer *player, const TuileTransport *transport)
{
    tuile_engine_follow(player->setup->engine, edge(player), transport);
    player->sent = player->at;
    player->deadline = 0;
}

static void follow(DawPlayer *player)
{
    TuileTransport transport = daw_song_transport(
        &player->song, (double)(player->clock + player->at) - half_frame, player->rate);
    transport.beat_error = input_error * transport.bpm / (60 * player->rate);
    reach(player, &transport);
}

// Returns what else must be done for the new setup.
static uint32_t take_setup(Daw *daw)
{
    DawPlayer *player = &daw->player;
    DawSetup *old = player->setup;
    DawSetup *setup = atomic_exchange(&daw->offer, NULL);
    if (!setup) {
        return 0;
    }
    const bool same_engine = old && old->engine == setup->engine;
    if (old && !same_engine) {
        tuile_engine_stop(old->engine, edge(player));
        player->scene = -1;
    }
    if (old) {
        old->over = true;
        sem_post(&daw->wake);
    }
    player->setup = setup;
    tuile_engine_swap(setup->engine);
    return same_engine ? (1U << DAW_SLIDERS) - 1 : ((1U << DAW_PARAMETERS) - 1) | DAW_ASK_MOVE;
}

static void set_values(Daw *daw, uint32_t which)
{
    const DawSetup *setup = daw->player.setup;
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        if (which >> i & 1 && setup->sliders[i]) {
            const float value = daw->values[i];
            const DawParameter *parameter = &setup->parameters[i];
            tuile_engine_set_slider(setup->engine, setup->sliders[i]->name,
                                    value == parameter->start ? setup->sliders[i]->start
                                                              : daw_slider_plain(parameter, value));
        }
    }
    const int scene = (int)daw->values[DAW_SCENE];
    if (which >> DAW_SCENE & 1 && scene != tuile_engine_scene(setup->engine, 0)) {
        tuile_engine_set_scene(setup->engine, 0, (size_t)scene);
    }
}

// The engine loses its player unheard, and the instrument is left with nothing down. A stop also
// makes it forget its echoes.
static void let_go(Daw *daw, bool stops)
{
    DawPlayer *player = &daw->player;
    const int64_t time = edge(player);
    const bool bypassed = player->bypassed;
    player->bypassed = true;
    tuile_engine_lose_input(player->setup->engine, time, 0);
    if (stops) {
        reach(player, &(TuileTransport){sizeof(TuileTransport), .bpm = player->song.at.bpm});
    }
    tuile_engine_advance(player->setup->engine, time);
    player->bypassed = bypassed;
    daw_output_let_go(&player->output);
    daw_output_pay(&player->output, send_now, daw);
    daw_ring_add(&daw->ring, time, NULL, 0, false);
}

// Does all that is pending. It waits until the last moment at a frame, so that a program, its
// sliders and the song's position arrive together, in whatever order the host gave them.
static void settle(Daw *daw)
{
    DawPlayer *player = &daw->player;
    uint32_t pending = player->pending;
    player->pending = 0;
    if (player->setup) {
        reach(player, NULL);
        // A swap starts from a bar line, so the engine must first know the metre.
        if ((pending & (DAW_ASK_FOLLOW | DAW_ASK_MOVE)) == DAW_ASK_FOLLOW) {
            follow(player);
        }
        if (pending & DAW_ASK_RELEASE) {
            let_go(daw, true);
            pending |= DAW_ASK_MOVE;
        }
    }
    pending |= take_setup(daw);
    set_values(daw, pending);
    if (pending >> DAW_BYPASS & 1 && player->bypassed != (daw->values[DAW_BYPASS] > 0)) {
        let_go(daw, false);
        player->bypassed = !player->bypassed;
    }
    if (pending & DAW_ASK_MOVE) {
        follow(player);
    } else {
        reach(player, NULL);
    }
}

static void step_to(Daw *daw, uint32_t frame)
{
    DawPlayer *player = &daw->player;
    if (frame > player->at) {
        if (player->pending) {
            settle(daw);
        }
        player->at = frame;
    }
}

static uint32_t within_block(const DawPlayer *player, uint32_t frame)
{
    return frame < player->frames ? frame : player->frames > 0 ? player->frames - 1 : 0;
}

static void go_to(Daw *daw, uint32_t frame)
{
    DawPlayer *player = &daw->player;
    frame = within_block(player, frame);
    while (player->song.at.slope != 0 && player->at / DAW_RAMP_STEP < frame / DAW_RAMP_STEP) {
        step_to(daw, (player->at / DAW_RAMP_STEP + 1) * DAW_RAMP_STEP);
        player->pending |= DAW_ASK_FOLLOW;
    }
    step_to(daw, frame);
}

// An export has no deadline, and must not depend on how soon the helper gets to work.
static void await_timing(Daw *daw)
{
    DawPlayer *player = &daw->player;
    if (player->offline && player->has_asked) {
        daw_await_helper(daw);
        player->has_asked = false;
        player->pending |= DAW_ASK_SETUP;
    }
}

static void hear_backlog(Daw *daw)
{
    DawBacklog *backlog = &daw->player.backlog;
    for (size_t at = 0; at < backlog->size;) {
        uint16_t size = 0;
        memcpy(&size, backlog->bytes + at, sizeof size);
        daw_hear(daw, 0, backlog->bytes + at + sizeof size, size);
        at += sizeof size + size;
    }
    backlog->size = 0;
}

// If it is full, what is lost may be a release, so everything is let go.
static void add_to_backlog(Daw *daw, const uint8_t *bytes, size_t size)
{
    DawBacklog *backlog = &daw->player.backlog;
    if (sizeof(uint16_t) + size > sizeof backlog->bytes - backlog->size) {
        backlog->size = 0;
        daw->player.pending |= DAW_ASK_RELEASE;
        return;
    }
    memcpy(backlog->bytes + backlog->size, &(uint16_t){(uint16_t)size}, sizeof(uint16_t));
    memcpy(backlog->bytes + backlog->size + sizeof(uint16_t), bytes, size);
    backlog->size += sizeof(uint16_t) + size;
}

void daw_begin(Daw *daw, uint32_t frames, DawSink sink, bool offline)
{
    DawPlayer *player = &daw->player;
    player->frames = frames;
    player->at = player->sent = 0;
    player->offline = offline;
    player->output.sink = sink;
    if (daw->asked) {
        const uint32_t asked = atomic_exchange(&daw->asked, 0);
        player->pending |= asked;
        player->backlog.size = asked & DAW_ASK_RELEASE ? 0 : player->backlog.size;
    }
    if (!player->setup) {
        player->pending |= DAW_ASK_SETUP;
    }
    await_timing(daw);
    if (frames > 0 && player->output.owes) {
        daw_output_pay(&player->output, send_now, daw);
    }
    if (frames > 0) {
        hear_backlog(daw);
    }
}

// A program is compiled for the metre of the moment, and for the tempo at which playing starts.
static void ask_for_timing(Daw *daw, bool has_tempo)
{
    DawPlayer *player = &daw->player;
    const DawSong *song = &player->song;
    DawTiming timing = {(uint32_t)lround(song->at.bpm * 1000), (uint16_t)song->beats,
                        (uint16_t)song->unit};
    daw->shown = daw_pack_timing(timing);
    daw->rolling = song->rolling;
    if (!has_tempo) {
        return;
    }
    if (song->rolling && player->has_tempo) {
        timing.millibpm = daw_unpack_timing(daw->wanted).millibpm;
    }
    player->has_tempo = true;
    if (atomic_exchange(&daw->wanted, daw_pack_timing(timing)) != daw_pack_timing(timing)) {
        player->has_asked = true;
        sem_post(&daw->wake);
        await_timing(daw);
    }
}

void daw_locate(Daw *daw, uint32_t frame, const DawPosition *position)
{
    DawPlayer *player = &daw->player;
    go_to(daw, frame);
    // Ardour puts a position after all of the block's MIDI, so it may be of an earlier frame.
    frame = within_block(player, frame);
    const DawSongChange change =
        daw_song_hear(&player->song, position, (double)(player->clock + frame),
                      (double)player->last_frames + frame, player->rate);
    const bool has_tempo = position->bpm > 0;
    if (change != DAW_SONG_SAME || (has_tempo && !player->has_tempo)) {
        player->pending |= change == DAW_SONG_MOVED ? DAW_ASK_MOVE : DAW_ASK_FOLLOW;
        ask_for_timing(daw, has_tempo);
    }
}

void daw_automate(Daw *daw, uint32_t frame, size_t index, double value)
{
    const float fitted = daw_parameter_fit(index, value);
    if (fitted != daw->host_values[index]) {
        go_to(daw, frame);
        daw->host_values[index] = daw->values[index] = fitted;
        daw->player.pending |= 1U << index;
    }
}

void daw_hear(Daw *daw, uint32_t frame, const uint8_t *bytes, size_t size)
{
    DawPlayer *player = &daw->player;
    if (size == 0 || !bytes) {
        return;
    }
    if (player->frames == 0) {
        add_to_backlog(daw, bytes, size);
        return;
    }
    go_to(daw, frame);
    if (size == 3 && bytes[0] >> 4 == 9 && bytes[2] > 0 &&
        daw_song_hear_key(&player->song, (double)(player->clock + player->at), player->rate)) {
        player->pending |= DAW_ASK_FOLLOW;
    }
    if (player->pending) {
        settle(daw);
    }
    const TuileMidi midi = {time_at(player, player->at - input_lead), 0, bytes, size};
    daw_ring_add(&daw->ring, midi.time, bytes, size, false);
    if (player->bypassed) {
        send_at(daw, player->at, midi.time, bytes, size);
    } else {
        tuile_engine_feed(player->setup->engine, &midi);
        player->deadline = 0;
    }
}

void daw_end(Daw *daw)
{
    DawPlayer *player = &daw->player;
    if (player->frames == 0) {
        return;
    }
    if (player->song.at.slope != 0) {
        if (player->song.at.clock < (double)player->clock) {
            daw_song_level(&player->song);
            player->pending |= DAW_ASK_FOLLOW;
        }
        go_to(daw, player->frames - 1);
    }
    if (player->pending) {
        settle(daw);
    }
    // The last time that belongs to the last frame.
    const int64_t end = time_at(player, player->frames - half_frame) - 1;
    if (player->deadline <= end) {
        player->deadline = tuile_engine_advance(player->setup->engine, end);
        const int scene = tuile_engine_scene(player->setup->engine, 0);
        if (scene >= 0 && scene != player->scene) {
            player->scene = scene;
            daw->values[DAW_SCENE] = (float)scene;
        }
    }
    atomic_store_explicit(&daw->now, end, memory_order_relaxed);
    player->clock += player->frames;
    player->last_frames = player->frames;
}
