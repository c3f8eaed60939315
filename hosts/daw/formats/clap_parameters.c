#include "hosts/daw/formats/clap.h"

#include <stdio.h>

static uint32_t count(const clap_plugin_t *clap)
{
    (void)clap;
    return DAW_PARAMETERS;
}

static bool describe(const clap_plugin_t *clap, uint32_t index, clap_param_info_t *info)
{
    if (index >= DAW_PARAMETERS) {
        return false;
    }
    const DawParameter parameter = daw_parameter(plugin_of(clap)->daw, index);
    *info = (clap_param_info_t){.id = index,
                                .flags = CLAP_PARAM_IS_AUTOMATABLE,
                                .max_value = index == DAW_SCENE ? DAW_LAST_SCENE : 1,
                                .default_value = parameter.start};
    info->flags |= index >= DAW_SLIDERS ? CLAP_PARAM_IS_STEPPED : 0;
    info->flags |= index == DAW_BYPASS ? CLAP_PARAM_IS_BYPASS : 0;
    snprintf(info->name, sizeof info->name, "%s", parameter.name);
    return true;
}

static bool get_value(const clap_plugin_t *clap, clap_id id, double *value)
{
    if (id < DAW_PARAMETERS) {
        *value = daw_value(plugin_of(clap)->daw, id);
    }
    return id < DAW_PARAMETERS;
}

static bool to_text(const clap_plugin_t *clap, clap_id id, double value, char *text, uint32_t size)
{
    if (id < DAW_PARAMETERS) {
        daw_value_to_text(plugin_of(clap)->daw, id, value, text, size);
    }
    return id < DAW_PARAMETERS;
}

static bool from_text(const clap_plugin_t *clap, clap_id id, const char *text, double *value)
{
    return id < DAW_PARAMETERS && daw_value_from_text(plugin_of(clap)->daw, id, text, value);
}

static void tell_gestures(const clap_output_events_t *out, uint32_t which, uint16_t type)
{
    for (clap_id id = 0; which >> id; id++) {
        if (which >> id & 1) {
            const clap_event_param_gesture_t event = {{sizeof event, .type = type}, id};
            out->try_push(out, &event.header);
        }
    }
}

void daw_clap_tell_values(Plugin *plugin, const clap_output_events_t *out)
{
    const uint32_t left = plugin->left ? atomic_exchange(&plugin->left, 0) : 0;
    const uint32_t taken = plugin->taken ? atomic_exchange(&plugin->taken, 0) : 0;
    tell_gestures(out, taken, CLAP_EVENT_PARAM_GESTURE_BEGIN);
    for (clap_id id = 0; id < DAW_PARAMETERS; id++) {
        float value = 0;
        if (daw_take_value(plugin->daw, id, &value)) {
            const clap_event_param_value_t event = {
                {sizeof event, .type = CLAP_EVENT_PARAM_VALUE}, id, NULL, -1, -1, -1, -1, value};
            out->try_push(out, &event.header);
        }
    }
    tell_gestures(out, left, CLAP_EVENT_PARAM_GESTURE_END);
}

static void flush(const clap_plugin_t *clap, const clap_input_events_t *in,
                  const clap_output_events_t *out)
{
    Plugin *plugin = plugin_of(clap);
    daw_clap_tell_values(plugin, out);
    for (uint32_t i = 0, size = in->size(in); i < size; i++) {
        const clap_event_header_t *event = in->get(in, i);
        const clap_event_param_value_t *change = (const void *)event;
        if (event->space_id == CLAP_CORE_EVENT_SPACE_ID && event->type == CLAP_EVENT_PARAM_VALUE &&
            change->param_id < DAW_PARAMETERS) {
            daw_host_sets(plugin->daw, change->param_id,
                          change->param_id < DAW_SLIDERS ? change->value : trunc(change->value));
        }
    }
}

void daw_clap_rescan(Plugin *plugin)
{
    const uint32_t names = daw_parameters_hash(plugin->daw);
    const uint32_t renamed = names != plugin->names ? CLAP_PARAM_RESCAN_INFO : 0;
    plugin->names = names;
    if (plugin->host_params) {
        plugin->host_params->rescan(plugin->host,
                                    CLAP_PARAM_RESCAN_VALUES | CLAP_PARAM_RESCAN_TEXT | renamed);
    }
}

const clap_plugin_params_t daw_clap_parameters = {count,   describe,  get_value,
                                                  to_text, from_text, flush};
