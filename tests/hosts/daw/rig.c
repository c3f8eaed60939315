#include "tests/hosts/daw/rig.h"

#include "tools/plugin_check/allocations.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static char words[1 << 16];

Rig *rig_new(const char *program)
{
    Rig *rig = calloc(1, sizeof *rig);
    assert_non_null(rig);
    rig->daw = daw_new(NULL, NULL);
    assert_non_null(rig->daw);
    rig->rate = 48000;
    rig->block = 256;
    rig->bpm = 120;
    rig->beats = 4;
    if (program && !daw_start_over(rig->daw, program)) {
        fail_msg("%s: %s", program, rig_notices(rig));
    }
    return rig;
}

void rig_free(Rig *rig)
{
    assert_int_equal(rig->allocations, 0);
    daw_free(rig->daw);
    free(rig);
}

bool rig_run(Rig *rig, const char *program)
{
    daw_edit(rig->daw, program, strlen(program));
    return daw_run(rig->daw);
}

static void add_input(Rig *rig, RigMessage message)
{
    size_t place = rig->in_count++;
    assert_true(place < RIG_MESSAGES);
    for (; place > rig->in_next && rig->in[place - 1].frame > message.frame; place--) {
        rig->in[place] = rig->in[place - 1];
    }
    rig->in[place] = message;
}

void rig_send(Rig *rig, int64_t after, int status, int first, int second)
{
    add_input(rig, (RigMessage){rig->clock + after,
                                .bytes = {(uint8_t)status, (uint8_t)first, (uint8_t)second}});
}

void rig_note(Rig *rig, int64_t after, int64_t length, int key)
{
    rig_send(rig, after, 0x90, key, 100);
    rig_send(rig, after + length, 0x80, key, 64);
}

void rig_automate(Rig *rig, int64_t after, size_t index, double value)
{
    add_input(rig, (RigMessage){rig->clock + after, .parameter = (int)index + 1, value});
}

static double tempo_at(const Rig *rig, double beat)
{
    const double into = rig->tempo_beat > 0 ? beat - rig->tempo_beat : -1;
    return into < 0           ? rig->bpm
           : into < rig->ramp ? rig->bpm + (rig->new_bpm - rig->bpm) * into / rig->ramp
                              : rig->new_bpm;
}

// In bpm for each beat.
static double steepness(const Rig *rig)
{
    return rig->ramp > 0 ? (rig->new_bpm - rig->bpm) / rig->ramp : 1;
}

double rig_frame_of(const Rig *rig, double beat)
{
    const double after = rig->tempo_beat > 0 ? fmax(beat - rig->tempo_beat, 0) : 0;
    const double tempo = tempo_at(rig, beat);
    const double ramp = rig->ramp > 0 ? log(tempo / rig->bpm) / steepness(rig) : 0;
    return 60 * rig->rate * ((beat - after) / rig->bpm + ramp + fmax(after - rig->ramp, 0) / tempo);
}

static double beat_at(const Rig *rig, double frame)
{
    const double minute = 60 * rig->rate;
    const double start = rig_frame_of(rig, rig->tempo_beat);
    const double end = rig_frame_of(rig, rig->tempo_beat + rig->ramp);
    if (rig->tempo_beat == 0 || frame < start) {
        return frame * rig->bpm / minute;
    }
    return frame >= end ? rig->tempo_beat + rig->ramp + (frame - end) * rig->new_bpm / minute
                        : rig->tempo_beat + rig->bpm / steepness(rig) *
                                                expm1((frame - start) / minute * steepness(rig));
}

static DawPosition position_of(const Rig *rig, int64_t position)
{
    const double frame = (double)position;
    const double exact = beat_at(rig, frame);
    const double beat = rig->rounding == RIG_NO_TICKS       ? exact
                        : rig->rounding == RIG_NEAREST_TICK ? round(exact * 1920) / 1920
                                                            : floor(exact * 960) / 960;
    const bool ramps = exact >= rig->tempo_beat && exact < rig->tempo_beat + rig->ramp;
    const double bpm = ramps && rig->telling == RIG_STALE_TEMPO ? rig->bpm : tempo_at(rig, exact);
    const bool has_slope = ramps && rig->telling == RIG_AT_THE_FRAME;
    const double from = rig->metre_beat > 0 && beat >= rig->metre_beat ? rig->metre_beat : 0;
    const int beats = from > 0 ? rig->new_beats : rig->beats;
    return (DawPosition){.rolling = rig->rolling,
                         .bpm = bpm,
                         .slope = has_slope ? steepness(rig) * bpm / 60 / rig->rate : 0,
                         .has_frame = true,
                         .frame = frame,
                         .has_beat = true,
                         .beat = beat,
                         .has_bar_line = true,
                         .bar_line = from + floor((beat - from) / beats) * beats,
                         .beats = beats,
                         .unit = 4};
}

static bool take(void *context, uint32_t frame, const uint8_t *bytes, size_t size)
{
    Rig *rig = context;
    if (rig->room > 0 && rig->sent_in_block++ >= rig->room) {
        return false;
    }
    assert_true(frame < rig->frames && rig->out_count < RIG_MESSAGES);
    RigMessage *message = &rig->out[rig->out_count++];
    *message = (RigMessage){.frame = rig->clock + frame};
    memcpy(message->bytes, bytes, size < 3 ? size : 3);
    assert_true(message == rig->out || message[-1].frame <= message->frame);
    return true;
}

static void give_input(Rig *rig, int64_t until)
{
    for (; rig->in_next < rig->in_count && rig->in[rig->in_next].frame < rig->clock + until;
         rig->in_next++) {
        const RigMessage *message = &rig->in[rig->in_next];
        const uint32_t frame = (uint32_t)(message->frame - rig->clock);
        if (message->parameter) {
            daw_automate(rig->daw, frame, (size_t)message->parameter - 1, message->value);
        } else {
            daw_hear(rig->daw, frame, message->bytes, (message->bytes[0] & 0xE0) == 0xC0 ? 2 : 3);
        }
    }
}

static void tell_of_turn(Rig *rig, double beat)
{
    const int64_t frame = (int64_t)ceil(rig_frame_of(rig, beat)) - rig->position;
    if (rig->rolling && frame > 0 && frame < rig->frames) {
        const DawPosition position = position_of(rig, rig->position + frame);
        give_input(rig, rig->telling == RIG_AT_THE_FRAME ? frame : rig->frames);
        daw_locate(rig->daw, (uint32_t)frame, &position);
    }
}

static void play_block(Rig *rig, uint32_t frames)
{
    const DawPosition position = position_of(rig, rig->position);
    const size_t before = allocations_of_this_thread();
    rig->sent_in_block = 0;
    rig->frames = frames;
    daw_begin(rig->daw, frames, (DawSink){rig, take}, rig->offline);
    if (rig->telling != RIG_ONLY_NEWS || position.bpm != rig->told.bpm ||
        position.rolling != rig->told.rolling) {
        daw_locate(rig->daw, 0, &position);
    }
    rig->told = position;
    if (rig->telling == RIG_AT_THE_FRAME || rig->telling == RIG_AFTER_THE_MIDI) {
        tell_of_turn(rig, rig->tempo_beat);
        tell_of_turn(rig, rig->ramp > 0 ? rig->tempo_beat + rig->ramp : 0);
    }
    give_input(rig, frames > 0 ? frames : 1);
    daw_end(rig->daw);
    rig->allocations += allocations_of_this_thread() - before;
    rig->clock += frames;
    rig->position += rig->rolling ? frames : 0;
}

void rig_play(Rig *rig, int64_t frames)
{
    daw_set_rate(rig->daw, rig->rate);
    if (frames == 0) {
        play_block(rig, 0);
    }
    while (frames > 0) {
        const int64_t block = rig->block ? rig->block : 1 + (uint32_t)random_below(&rig->seed, 700);
        play_block(rig, (uint32_t)(block < frames ? block : frames));
        frames -= block;
    }
}

static const char *list_strikes(Rig *rig, int64_t origin, bool with_frames)
{
    int size = 0;
    words[0] = '\0';
    for (; rig->out_read < rig->out_count; rig->out_read++) {
        const RigMessage *message = &rig->out[rig->out_read];
        if (message->bytes[0] >> 4 == 9 && message->bytes[2] > 0) {
            assert_true((size_t)size + 32 < sizeof words);
            size += size ? sprintf(words + size, " ") : 0;
            size +=
                with_frames ? sprintf(words + size, "%ld:", (long)(message->frame - origin)) : 0;
            size += sprintf(words + size, "%d", message->bytes[1]);
        }
    }
    return words;
}

const char *rig_strikes(Rig *rig, int64_t origin)
{
    return list_strikes(rig, origin, true);
}

const char *rig_answer(Rig *rig)
{
    rig->out_read = rig->out_count;
    rig_note(rig, 300, 300, 60);
    rig_play(rig, (int64_t)rig->rate / 10);
    return list_strikes(rig, 0, false);
}

int rig_down(const Rig *rig)
{
    enum { PEDAL = 128, BEND, THINGS };
    bool down[16][THINGS] = {0};
    int count = 0;
    for (size_t i = 0; i < rig->out_count; i++) {
        const uint8_t *bytes = rig->out[i].bytes;
        const int kind = bytes[0] >> 4;
        if (kind == 8 || kind == 9 || kind == 14 || (kind == 11 && bytes[1] == 64)) {
            bool *thing = &down[bytes[0] & 15][kind == 14 ? BEND : kind == 11 ? PEDAL : bytes[1]];
            count -= *thing;
            *thing = kind == 14 ? bytes[1] != 0 || bytes[2] != 64 : kind != 8 && bytes[2] > 0;
            count += *thing;
        }
    }
    return count;
}

Rig *rig_reopen(Rig *rig)
{
    DawBytes state = {0};
    assert_true(daw_save(rig->daw, &state));
    rig_free(rig);
    rig = rig_new(NULL);
    daw_load(rig->daw, state.bytes, state.size);
    daw_bytes_free(&state);
    return rig;
}

const char *rig_notices(Rig *rig)
{
    DawView view = {0};
    daw_view(rig->daw, &view);
    words[0] = '\0';
    for (size_t i = 0; i < view.notices.count; i++) {
        sprintf(words + strlen(words), "%zu: %s\n", view.notices.items[i].line,
                view.notices.items[i].text);
    }
    daw_view_free(&view);
    return words;
}
