#include "kit.h"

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
    const TuileEvent off = off_of(on, time);
    host->emit(host, &off);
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
