#include "kit.h"

#include <math.h>

void emit_at(const TuileHost *host, const TuileEvent *event, int64_t time)
{
    TuileEvent moved = *event;
    moved.time = time;
    host->emit(host, &moved);
}

void emit_on_key(const TuileHost *host, const TuileEvent *event, int64_t key)
{
    TuileEvent moved = *event;
    moved.data1 = key >= 0 && key < KEYS ? (uint8_t)key : UINT8_MAX;
    if (moved.data1 < KEYS || event->type != TUILE_KEY_PRESSURE) {
        host->emit(host, &moved);
    }
}

void emit_off(const TuileHost *host, const TuileEvent *on, int64_t time)
{
    TuileEvent off = *on;
    off.type = TUILE_NOTE_OFF;
    off.data2 = 64;
    emit_at(host, &off, time);
}

void emit_pressure(const TuileHost *host, const TuileEvent *on, int pressure, int64_t time)
{
    TuileEvent event = *on;
    event.type = TUILE_KEY_PRESSURE;
    event.data2 = (uint8_t)pressure;
    emit_at(host, &event, time);
}

void emit_message(const TuileHost *host, const TuileEvent *cause, int type, int data1, int data2)
{
    const TuileEvent message = {.time = cause->time,
                                .route = cause->route,
                                .type = (uint8_t)type,
                                .channel = cause->channel,
                                .data1 = (uint8_t)data1,
                                .data2 = (uint8_t)data2};
    host->emit(host, &message);
}

void emit_bend(const TuileHost *host, const TuileEvent *cause, int bend)
{
    emit_message(host, cause, TUILE_BEND, bend & 0x7F, bend >> 7);
}

void report_loss(const TuileHost *host)
{
    const TuileLoss *loss = host->extension(host, TUILE_EXT_LOSS);
    if (loss) {
        loss->count(host, 1);
    }
}

int64_t nearest(double value)
{
    // The nudge keeps a true half, such as 0.35 * 10, from falling just short in binary.
    return (int64_t)floor(value + 0.5 + 1e-9);
}

int rounded_within(double value, int64_t low, int64_t high)
{
    return (int)nearest(fmin(fmax(value, (double)low), (double)high));
}

int64_t floor_div(int64_t value, int64_t divisor)
{
    return value / divisor - (value % divisor < 0);
}

// The finalizer of SplitMix64.
static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

double roll(Dice *dice, const TuileHost *host, int64_t seed)
{
    const uint64_t stream = scramble(scramble((uint64_t)seed + 1) ^ (uint64_t)host->origin);
    return (double)(scramble(stream + ++dice->rolls * 0x9E3779B97F4A7C15U) >> 11) * 0x1p-53;
}

int part_index(Parts *parts, const TuileHost *host, const TuileEvent *event)
{
    const uint32_t id = tuile_part(event);
    for (int i = 0; i < parts->count; i++) {
        if (parts->ids[i] == id) {
            return i;
        }
    }
    if (parts->count == PART_LIMIT) {
        report_loss(host);
        return -1;
    }
    parts->ids[parts->count] = id;
    return parts->count++;
}

HeldNote *held_add(Held *held, const TuileHost *host, const TuileEvent *on)
{
    if (held->count == HELD_LIMIT) {
        report_loss(host);
        return NULL;
    }
    HeldNote *note = &held->notes[held->count++];
    *note = (HeldNote){.on = *on};
    return note;
}

HeldNote *held_find(Held *held, const TuileEvent *event)
{
    EACH_HELD (note, held) {
        if (note->on.note == event->note) {
            return note;
        }
    }
    return NULL;
}

HeldNote *held_on_key(Held *held, const TuileEvent *event)
{
    EACH_HELD (note, held) {
        if (note->on.data1 == event->data1 && in_part_of(note, event)) {
            return note;
        }
    }
    return NULL;
}

HeldNote *held_lift(Held *held, const TuileEvent *off)
{
    HeldNote *note = held_find(held, off);
    if (note) {
        note->up = true;
        note->end = off->time;
    }
    return note;
}

void held_press(Held *held, const TuileEvent *event)
{
    HeldNote *note = event->type == TUILE_KEY_PRESSURE ? held_find(held, event) : NULL;
    if (note) {
        note->pressure = event->data2;
    }
}

void emit_held(const TuileHost *host, const HeldNote *note, int64_t time)
{
    emit_at(host, &note->on, time);
    if (note->pressure > 0) {
        emit_pressure(host, &note->on, note->pressure, time);
    }
}

void held_drop(Held *held, HeldNote *note)
{
    if (note) {
        const HeldNote *last = &held->notes[--held->count];
        memmove(note, note + 1, (size_t)(last - note) * sizeof *note);
    }
}

void held_strike(HeldNote *note, const TuileHost *host)
{
    if (!note->sounding) {
        note->sounding = true;
        emit_held(host, note, host->now);
    }
}

void held_silence(HeldNote *note, const TuileHost *host)
{
    if (note->sounding) {
        note->sounding = false;
        emit_off(host, &note->on, host->now);
    }
}

void held_end(Held *held, const TuileHost *host, HeldNote *note)
{
    if (note) {
        held_silence(note, host);
        held_drop(held, note);
    }
}

void held_flush(void *state, const TuileHost *host)
{
    Held *held = state;
    for (int i = 0; i < held->count; i++) {
        held_silence(&held->notes[i], host);
    }
    held->count = 0;
}
