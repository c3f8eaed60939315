// The effect as LV2. describe.c writes its ports and presets.
#include "hosts/daw/formats/lv2.h"

#include <lv2/atom/util.h>
#include <lv2/core/lv2_util.h>
#include <lv2/midi/midi.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/ui/ui.h>
#include <stdlib.h>

// clang-format off
static const char *const uris[URI_COUNT] = {
    LV2_TIME__speed, LV2_TIME__frame, LV2_TIME__beatsPerMinute, LV2_TIME__beat, LV2_TIME__bar,
    LV2_TIME__barBeat, LV2_TIME__beatsPerBar, LV2_TIME__beatUnit,
    "http://ardour.org/lv2/time#scale",
    LV2_TIME__Position, LV2_MIDI__MidiEvent, LV2_ATOM__Object, LV2_ATOM__Blank, LV2_ATOM__Sequence,
    LV2_ATOM__Chunk, LV2_ATOM__Float, LV2_ATOM__Double, LV2_ATOM__Int, LV2_ATOM__Long,
    DAW_LV2_STATE, LV2_STATE__StateChanged, LV2_UI__scaleFactor};
// clang-format on

static LV2_Handle instantiate(const LV2_Descriptor *descriptor, double rate, const char *bundle,
                              const LV2_Feature *const *features)
{
    (void)descriptor;
    (void)bundle;
    const LV2_URID_Map *map = lv2_features_data(features, LV2_URID__map);
    Plugin *plugin = map ? calloc(1, sizeof *plugin) : NULL;
    if (!plugin || !(plugin->daw = daw_new(NULL, NULL))) {
        free(plugin);
        return NULL;
    }
    for (size_t i = 0; i < URI_COUNT; i++) {
        plugin->ids[i] = map->map(map->handle, uris[i]);
    }
    plugin->changes = daw_changes(plugin->daw);
    plugin->unit = 4;
    daw_set_rate(plugin->daw, rate);
    return plugin;
}

static void connect_port(LV2_Handle handle, uint32_t port, void *data)
{
    Plugin *plugin = handle;
    if (port == DAW_LV2_IN) {
        plugin->in = data;
    } else if (port == DAW_LV2_OUT) {
        plugin->out = data;
    } else if (port < DAW_LV2_FREEWHEEL) {
        plugin->ports[port - DAW_LV2_PARAMETERS] = data;
    } else if (port == DAW_LV2_FREEWHEEL) {
        plugin->freewheel = data;
    }
}

// Ardour calls this on its audio thread.
static void activate(LV2_Handle handle)
{
    daw_interrupt(((Plugin *)handle)->daw);
}

static bool append(Plugin *plugin, uint32_t frame, LV2_URID type, const void *bytes, size_t size)
{
    LV2_Atom_Sequence *out = plugin->out;
    const uint32_t whole = lv2_atom_pad_size((uint32_t)(sizeof(LV2_Atom_Event) + size));
    if (out->atom.size + whole > plugin->room) {
        return false;
    }
    LV2_Atom_Event *event = (void *)((uint8_t *)out + sizeof out->atom + out->atom.size);
    *event = (LV2_Atom_Event){.time.frames = frame, .body = {(uint32_t)size, type}};
    memcpy(event + 1, bytes, size);
    out->atom.size += whole;
    return true;
}

static bool write_midi(void *context, uint32_t frame, const uint8_t *bytes, size_t size)
{
    Plugin *plugin = context;
    return append(plugin, frame, plugin->ids[MIDI], bytes, size);
}

static double number_of(const Plugin *plugin, const LV2_Atom *atom)
{
    const LV2_URID *ids = plugin->ids;
    return atom->type == ids[FLOAT]    ? ((const LV2_Atom_Float *)atom)->body
           : atom->type == ids[DOUBLE] ? ((const LV2_Atom_Double *)atom)->body
           : atom->type == ids[INT]    ? ((const LV2_Atom_Int *)atom)->body
           : atom->type == ids[LONG]   ? (double)((const LV2_Atom_Long *)atom)->body
                                       : NAN;
}

// LV2's beat is the metre's lower number. Ardour, known by a key of its own, gives the tempo and a
// beat's fraction in quarter notes all the same.
static void read_position(Plugin *plugin, uint32_t frame, const LV2_Atom_Object *object)
{
    double given[TIME_KEYS];
    for (size_t i = 0; i < TIME_KEYS; i++) {
        given[i] = NAN;
    }
    LV2_ATOM_OBJECT_FOREACH (object, property) {
        for (size_t i = 0; i < TIME_KEYS; i++) {
            if (property->key == plugin->ids[i]) {
                given[i] = number_of(plugin, &property->value);
            }
        }
    }
    plugin->speed = isnan(given[SPEED]) ? plugin->speed : given[SPEED];
    plugin->unit = given[UNIT] >= 1 && given[UNIT] <= 128 ? given[UNIT] : plugin->unit;
    const double speed = plugin->speed > 0 ? plugin->speed : 1;
    const double beat = 4 / plugin->unit;
    const double part = isnan(given[ARDOUR_SCALE]) ? beat : 1;
    const double whole_beats = floor(given[BAR_BEAT]);
    const double into_bar = whole_beats * beat + (given[BAR_BEAT] - whole_beats) * part;
    const bool counts_bars = isnan(given[BEAT]);
    const double now =
        counts_bars ? given[BAR] * given[BEATS] * beat + into_bar : given[BEAT] * beat;
    const DawPosition position = {
        .rolling = plugin->speed > 0,
        .bpm = given[BPM] > 0 ? given[BPM] * part * speed : 0,
        .has_frame = !isnan(given[FRAME]),
        .frame = given[FRAME] / speed,
        .has_beat = !isnan(now),
        .beat = now,
        .has_bar_line = !isnan(into_bar),
        .bar_line = now - into_bar,
        .counts_bars = counts_bars,
        .beats = given[BEATS] >= 1 && given[BEATS] < 256 ? (int)given[BEATS] : 0,
        .unit = (int)plugin->unit};
    daw_locate(plugin->daw, frame, &position);
}

static void read_ports(Plugin *plugin)
{
    for (size_t i = 0; i < DAW_PARAMETERS; i++) {
        uint32_t bits = 0;
        memcpy(&bits, plugin->ports[i], sizeof bits);
        if (bits != plugin->seen[i] || !plugin->has_seen) {
            const float value = *plugin->ports[i];
            plugin->seen[i] = bits;
            daw_automate(plugin->daw, 0, i,
                         i == DAW_SCENE ? value - 1 : daw_lv2_port_value(i, value));
        }
    }
    plugin->has_seen = true;
}

static void run(LV2_Handle handle, uint32_t frames)
{
    Plugin *plugin = handle;
    const LV2_URID *ids = plugin->ids;
    // Some hosts count the atom's header in the room that they give, and some do not.
    const uint32_t given = plugin->out->atom.size;
    plugin->room = given > sizeof(LV2_Atom) ? given - (uint32_t)sizeof(LV2_Atom) : 0;
    *plugin->out = (LV2_Atom_Sequence){.atom = {sizeof plugin->out->body, ids[SEQUENCE]}};
    const uint32_t changes = daw_changes(plugin->daw);
    if (changes != plugin->changes && frames > 0) {
        const LV2_Atom_Object_Body changed = {0, ids[CHANGED]};
        plugin->changes = changes;
        append(plugin, 0, ids[OBJECT], &changed, sizeof changed);
    }
    daw_begin(plugin->daw, frames, (DawSink){plugin, write_midi},
              plugin->freewheel && *plugin->freewheel > 0);
    read_ports(plugin);
    LV2_ATOM_SEQUENCE_FOREACH (plugin->in, event) {
        const uint32_t frame = event->time.frames > 0 ? (uint32_t)event->time.frames : 0;
        const LV2_Atom_Object *object = (const LV2_Atom_Object *)&event->body;
        if (event->body.type == ids[MIDI]) {
            daw_hear(plugin->daw, frame, (const uint8_t *)(event + 1), event->body.size);
        } else if ((event->body.type == ids[OBJECT] || event->body.type == ids[BLANK]) &&
                   object->body.otype == ids[POSITION]) {
            read_position(plugin, frame, object);
        }
    }
    daw_end(plugin->daw);
}

static void cleanup(LV2_Handle handle)
{
    daw_free(((Plugin *)handle)->daw);
    free(handle);
}

static LV2_State_Status save(LV2_Handle handle, LV2_State_Store_Function store,
                             LV2_State_Handle host, uint32_t flags,
                             const LV2_Feature *const *features)
{
    (void)flags;
    (void)features;
    const Plugin *plugin = handle;
    DawBytes state = {0};
    const LV2_State_Status status =
        daw_save(plugin->daw, &state)
            ? store(host, plugin->ids[STATE], daw_bytes_text(&state), state.size,
                    plugin->ids[CHUNK], LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE)
            : LV2_STATE_ERR_UNKNOWN;
    daw_bytes_free(&state);
    return status;
}

// LV2 never runs this beside run(). A preset of ports alone has no state, and changes no program.
static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle host, uint32_t flags,
                                const LV2_Feature *const *features)
{
    (void)features;
    Plugin *plugin = handle;
    size_t size = 0;
    uint32_t type = 0;
    const void *state = retrieve(host, plugin->ids[STATE], &size, &type, &flags);
    if (state) {
        daw_load(plugin->daw, state, size);
        plugin->has_seen = false;
    }
    return LV2_STATE_SUCCESS;
}

static const void *extension(const char *uri)
{
    static const LV2_State_Interface state = {save, restore};
    return strcmp(uri, LV2_STATE__interface) == 0 ? &state : NULL;
}

DAW_EXPORT const LV2_Descriptor *lv2_descriptor(uint32_t index)
{
    static const LV2_Descriptor descriptor = {DAW_LV2_URI, instantiate, connect_port, activate,
                                              run,         NULL,        cleanup,      extension};
    return index == 0 ? &descriptor : NULL;
}
