#include "core/transform/program_filter.h"

#include "core/transform/instance.h"
#include "midi/setting.h"

enum { INSTRUMENT_LIMIT = 256 };

typedef struct {
    size_t count;
    struct {
        uint16_t place; // Its port and bus.
        uint8_t programs[MIDI_CHANNELS];
    } instruments[INSTRUMENT_LIMIT];
} Programs;

// NULL past the limit.
static uint8_t *programs_of(Programs *all, const TuileEvent *event)
{
    const uint16_t place = (uint16_t)(event->route >> 16);
    size_t i = 0;
    while (i < all->count && all->instruments[i].place != place) {
        i++;
    }
    if (i == INSTRUMENT_LIMIT) {
        return NULL;
    }
    all->count += i == all->count;
    all->instruments[i].place = place;
    return all->instruments[i].programs;
}

static bool is_reset(const TuileEvent *event)
{
    return event->type == TUILE_SYSEX &&
           midi_reset_standard(&(MidiEvent){0, event->bytes, event->size, .status = MIDI_SYSEX});
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    uint8_t *programs = programs_of(state, event);
    if (!programs) {
        instance_of(host)->counts->flooded++;
        return;
    }
    if (event->type == TUILE_PROGRAM) {
        programs[event->channel] = event->data1;
    }
    for (int i = 0; is_reset(event) && i < MIDI_CHANNELS; i++) {
        programs[i] = 0;
    }
    // The program of a drum part names a kit, and no instrument.
    const TuileDrums *drums = host->extension(host, TUILE_EXT_DRUMS);
    if (event->type != TUILE_NOTE_ON ||
        (host->args->items[programs[event->channel]] && !drums->is_drum(host, event))) {
        host->emit(host, event);
    }
}

static const TuileParam params[] = {{"program", TUILE_LIST, .flags = TUILE_FIXED}};

const TuileTransform program_filter = {.name = "from",
                                       .params = params,
                                       .param_count = 1,
                                       .state_size = sizeof(Programs),
                                       .process = process};
