// What the files of the VST3 plugin share. It is one object, both processor and controller.
//
// A VST3 interface is a pointer to a pointer to a table of functions. An object has such a pointer
// for each of its interfaces, and finds itself again from the address of that field.
#ifndef TUILE_HOSTS_DAW_FORMATS_VST3_H
#define TUILE_HOSTS_DAW_FORMATS_VST3_H

#include "hosts/daw/formats/common.h"

#include <stdatomic.h>

// view.h uses these two names as C++ would.
typedef struct v3_event_handler v3_event_handler;
typedef struct v3_timer_handler v3_timer_handler;

#include <travesty/audio_processor.h>
#include <travesty/component.h>
#include <travesty/edit_controller.h>

#define OWNER(type, field, self) ((type *)((char *)(self)-offsetof(type, field)))

// VST3 has no event for controllers, pressure, bends or programs. A host turns each into a
// parameter, which the plugin must have for each channel.
enum {
    PRESSURE = 128,
    BEND,
    PROGRAM,
    CONTROLS,
    FIRST_CONTROL = 1000,
    ALL_CONTROLS = 16 * CONTROLS
};

typedef struct {
    struct v3_param_value_queue **queue;
    v3_param_id id;
    int32_t next; // The index of the point after this one.
    int32_t frame;
    double value;
} Lane;

typedef struct {
    const struct v3_component *component;
    const struct v3_audio_processor *processor;
    const struct v3_process_context_requirements *requirements;
    const struct v3_edit_controller *controller;
    const struct v3_midi_mapping *mapping;
    _Atomic uint32_t users;
    Daw *daw;

    struct v3_component_handler **handler;
    _Atomic(float) shown[DAW_PARAMETERS + ALL_CONTROLS]; // The controller's values, from 0 to 1.
    uint32_t changes;                                    // That the host has been told of,
    uint32_t names;         // and a hash of the parameters as it knows them.
    _Atomic uint32_t moved; // A bit for each value that it has had only from a block.

    struct v3_event_list **out;
    Lane lanes[DAW_PARAMETERS + ALL_CONTROLS];
    DawSysexStore sysex;
} Plugin;

// What a parameter's value is when VST3's is 1.
static inline double daw_vst3_range(size_t index)
{
    return index == DAW_SCENE ? DAW_LAST_SCENE : 1;
}

// Where a control stands on a General MIDI instrument, so that a host may send every default.
static inline float daw_vst3_rest(int control)
{
    enum { VOLUME = 7, BALANCE = 8, PAN = 10, EXPRESSION = 11 };
    const int number = control % CONTROLS;
    return number == EXPRESSION                 ? 1
           : number == VOLUME                   ? 100.0F / 127
           : number == BALANCE || number == PAN ? 64.0F / 127
           : number == BEND                     ? 0.5F
                                                : 0;
}

// In vst3.c.
v3_result daw_vst3_query(Plugin *plugin, const v3_tuid id, void **found);
uint32_t daw_vst3_unref(Plugin *plugin);
v3_result daw_vst3_start(void *self, struct v3_funknown **context);
v3_result daw_vst3_finish(void *self);
void daw_vst3_text(int16_t *to, size_t size, const char *text); // UTF-8 to UTF-16.

// The three functions with which the table of an interface begins.
#define UNKNOWN_CALLS_OF(type, field, query, unref)                                                \
    static v3_result field##_query(void *self, const v3_tuid id, void **found)                     \
    {                                                                                              \
        return query(OWNER(type, field, self), id, found);                                         \
    }                                                                                              \
    static uint32_t field##_ref(void *self)                                                        \
    {                                                                                              \
        return ++OWNER(type, field, self)->users;                                                  \
    }                                                                                              \
    static uint32_t field##_unref(void *self)                                                      \
    {                                                                                              \
        return unref(OWNER(type, field, self));                                                    \
    }
#define UNKNOWN_CALLS(field) UNKNOWN_CALLS_OF(Plugin, field, daw_vst3_query, daw_vst3_unref)
#define UNKNOWN(field) .query_interface = field##_query, .ref = field##_ref, .unref = field##_unref

// In vst3_process.c.
extern const struct v3_audio_processor daw_vst3_processor;
extern const struct v3_process_context_requirements daw_vst3_requirements;

// In vst3_controller.c.
extern const struct v3_edit_controller daw_vst3_controller;
extern const struct v3_midi_mapping daw_vst3_mapping;

// [main] Has the host read the parameters' names again, if they have changed.
void daw_vst3_rename(Plugin *plugin);

// In vst3_window.c.
struct v3_plugin_view **daw_vst3_new_view(Plugin *plugin);

#endif
