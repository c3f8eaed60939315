// The parameters as VST3 shows them. Its values reach the effect only in a block, at their frames.
#include "hosts/daw/formats/vst3.h"

#include <stdio.h>

enum { TEXT_SIZE = 128 };

UNKNOWN_CALLS(controller)
UNKNOWN_CALLS(mapping)

static Plugin *plugin_of(void *self)
{
    return OWNER(Plugin, controller, self);
}

// NULL if there is no such parameter.
static _Atomic(float) *shown(void *self, v3_param_id id)
{
    return id < DAW_PARAMETERS ? &plugin_of(self)->shown[id]
           : id - FIRST_CONTROL < ALL_CONTROLS
               ? &plugin_of(self)->shown[DAW_PARAMETERS + id - FIRST_CONTROL]
               : NULL;
}

void daw_vst3_rename(Plugin *plugin)
{
    const uint32_t names = daw_parameters_hash(plugin->daw);
    if (names != plugin->names && plugin->handler) {
        plugin->names = names;
        (*plugin->handler)->restart_component(plugin->handler, V3_RESTART_PARAM_TITLES_CHANGED);
    }
}

// The component has loaded the same state already.
static v3_result set_component_state(void *self, struct v3_bstream **stream)
{
    (void)stream;
    daw_vst3_rename(plugin_of(self));
    return V3_OK;
}

static v3_result no_state_of_its_own(void *self, struct v3_bstream **stream)
{
    (void)self;
    (void)stream;
    return V3_OK;
}

static int32_t count(void *self)
{
    (void)self;
    return DAW_PARAMETERS + ALL_CONTROLS;
}

static v3_result describe(void *self, int32_t index, struct v3_param_info *info)
{
    if (index < 0 || index >= count(self)) {
        return V3_INVALID_ARG;
    }
    char name[TEXT_SIZE];
    if (index < DAW_PARAMETERS) {
        const DawParameter parameter = daw_parameter(plugin_of(self)->daw, (size_t)index);
        *info = (struct v3_param_info){
            (v3_param_id)index, .step_count = index < DAW_SLIDERS ? 0 : (int32_t)parameter.high,
            .default_normalised_value = parameter.start,
            .flags = V3_PARAM_CAN_AUTOMATE | (index == DAW_BYPASS ? V3_PARAM_IS_BYPASS : 0)};
        snprintf(name, sizeof name, "%s", parameter.name);
    } else {
        const int control = index - DAW_PARAMETERS;
        *info = (struct v3_param_info){(v3_param_id)(FIRST_CONTROL + control),
                                       .default_normalised_value = daw_vst3_rest(control),
                                       .flags = V3_PARAM_IS_HIDDEN};
        snprintf(name, sizeof name, "MIDI CC %d|%d", control / CONTROLS + 1, control % CONTROLS);
    }
    daw_vst3_text(info->title, TEXT_SIZE, name);
    daw_vst3_text(info->short_title, TEXT_SIZE, name);
    return V3_OK;
}

static v3_result to_text(void *self, v3_param_id id, double value, v3_str_128 wide)
{
    char text[TEXT_SIZE];
    if (id < DAW_PARAMETERS) {
        daw_value_to_text(plugin_of(self)->daw, id, value * daw_vst3_range(id), text, sizeof text);
    } else {
        snprintf(text, sizeof text, "%d", daw_midi_value(value, 127));
    }
    daw_vst3_text(wide, TEXT_SIZE, text);
    return shown(self, id) ? V3_OK : V3_INVALID_ARG;
}

static v3_result from_text(void *self, v3_param_id id, int16_t *wide, double *value)
{
    char text[TEXT_SIZE] = {0};
    for (size_t i = 0; i + 1 < sizeof text && wide[i] > 0 && wide[i] < 0x80; i++) {
        text[i] = (char)wide[i];
    }
    if (id >= DAW_PARAMETERS || !daw_value_from_text(plugin_of(self)->daw, id, text, value)) {
        return V3_FALSE;
    }
    *value /= daw_vst3_range(id);
    return V3_OK;
}

// Ardour calls these two on its audio thread, and keeps its automation in what they give. So they
// do not depend on the program.
static double to_plain(void *self, v3_param_id id, double value)
{
    (void)self;
    return id == DAW_SCENE ? round(value * DAW_LAST_SCENE) : value;
}

static double from_plain(void *self, v3_param_id id, double plain)
{
    (void)self;
    return plain / daw_vst3_range(id);
}

static double get_value(void *self, v3_param_id id)
{
    const _Atomic(float) *value = shown(self, id);
    return value ? *value : 0;
}

static v3_result set_value(void *self, v3_param_id id, double given)
{
    _Atomic(float) *value = shown(self, id);
    if (value) {
        *value = daw_parameter_fit(0, given);
    }
    return value ? V3_OK : V3_INVALID_ARG;
}

static v3_result set_handler(void *self, struct v3_component_handler **handler)
{
    Plugin *plugin = plugin_of(self);
    if (handler) {
        (*handler)->ref(handler);
    }
    if (plugin->handler) {
        (*plugin->handler)->unref(plugin->handler);
    }
    plugin->handler = handler;
    return V3_OK;
}

static struct v3_plugin_view **create_view(void *self, const char *name)
{
    return name && strcmp(name, "editor") == 0 ? daw_vst3_new_view(plugin_of(self)) : NULL;
}

static v3_result map_control(void *self, int32_t bus, int16_t channel, int16_t number,
                             v3_param_id *id)
{
    (void)self;
    if (bus != 0 || channel < 0 || channel >= 16 || number < 0 || number >= CONTROLS) {
        return V3_FALSE;
    }
    *id = (v3_param_id)(FIRST_CONTROL + channel * CONTROLS + number);
    return V3_TRUE;
}

const struct v3_edit_controller daw_vst3_controller = {UNKNOWN(controller),
                                                       .initialize = daw_vst3_start,
                                                       .terminate = daw_vst3_finish,
                                                       .set_component_state = set_component_state,
                                                       .set_state = no_state_of_its_own,
                                                       .get_state = no_state_of_its_own,
                                                       .get_parameter_count = count,
                                                       .get_parameter_info = describe,
                                                       .get_parameter_string_for_value = to_text,
                                                       .get_parameter_value_for_string = from_text,
                                                       .normalised_parameter_to_plain = to_plain,
                                                       .plain_parameter_to_normalised = from_plain,
                                                       .get_parameter_normalised = get_value,
                                                       .set_parameter_normalised = set_value,
                                                       .set_component_handler = set_handler,
                                                       .create_view = create_view};

const struct v3_midi_mapping daw_vst3_mapping = {UNKNOWN(mapping),
                                                 .get_midi_controller_assignment = map_control};
