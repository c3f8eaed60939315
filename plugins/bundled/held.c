#include "held.h"

void held_press(Held *held, const TuileEvent *event)
{
    HeldNote *note =
        event->type == TUILE_KEY_PRESSURE ? id_map_find(&held->table.map, event->note) : NULL;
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

HeldNote *held_list(Held *held, const TuileHost *host, const TuileEvent *on, void *part)
{
    HeldNote *note = held_add(held, host, on, part, sizeof *note);
    if (note) {
        list_append(&((ListedPart *)part)->notes, &note->link);
    }
    return note;
}

void held_unlist(Held *held, HeldNote *note)
{
    if (note) {
        list_remove(&((ListedPart *)note->part)->notes, &note->link);
        held_drop(held, note);
    }
}
