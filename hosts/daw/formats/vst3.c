// The effect as VST3: its entry points, its factory, its buses and its state.
#include "hosts/daw/formats/vst3.h"

#include <stdio.h>
#include <stdlib.h>
#include <travesty/factory.h>

#define ID_OF(...) V3_ID(__VA_ARGS__)
static const v3_tuid class_id = ID_OF(DAW_VST3_ID);

v3_result daw_vst3_query(Plugin *plugin, const v3_tuid id, void **found)
{
    const struct {
        const uint8_t *id;
        void *field;
    } interfaces[] = {{v3_funknown_iid, &plugin->component},
                      {v3_plugin_base_iid, &plugin->component},
                      {v3_component_iid, &plugin->component},
                      {v3_audio_processor_iid, &plugin->processor},
                      {v3_process_context_requirements_iid, &plugin->requirements},
                      {v3_edit_controller_iid, &plugin->controller},
                      {v3_midi_mapping_iid, &plugin->mapping}};
    for (size_t i = 0; i < sizeof interfaces / sizeof *interfaces; i++) {
        if (v3_tuid_match(id, interfaces[i].id)) {
            plugin->users++;
            *found = interfaces[i].field;
            return V3_OK;
        }
    }
    *found = NULL;
    return V3_NO_INTERFACE;
}

uint32_t daw_vst3_unref(Plugin *plugin)
{
    const uint32_t users = --plugin->users;
    if (users == 0) {
        daw_free(plugin->daw);
        free(plugin);
    }
    return users;
}

v3_result daw_vst3_start(void *self, struct v3_funknown **context)
{
    (void)self;
    (void)context;
    return V3_OK;
}

// The host's handler may be gone before its last hold on the plugin is.
v3_result daw_vst3_finish(void *self)
{
    Plugin *plugin = NULL;
    (*(struct v3_funknown **)self)->query_interface(self, v3_funknown_iid, (void **)&plugin);
    daw_vst3_controller.set_component_handler(&plugin->controller, NULL);
    daw_vst3_unref(plugin);
    return V3_OK;
}

// What is past the first plane, or is not UTF-8, becomes the character that stands for such.
void daw_vst3_text(int16_t *to, size_t size, const char *text)
{
    const uint8_t *at = (const uint8_t *)text;
    for (; *at && size > 1; size--) {
        const uint8_t first = *at++;
        uint32_t code = first < 0x80 ? first : first & (first < 0xE0 ? 0x1F : 0x0F);
        size_t more = 0;
        for (; first >= 0x80 && (*at & 0xC0) == 0x80; more++) {
            code = code << 6 | (*at++ & 0x3F);
        }
        const bool fits =
            first < 0x80 || (first >> 5 == 6 && more == 1) || (first >> 4 == 14 && more == 2);
        *to++ = (int16_t)(fits ? code : 0xFFFD);
    }
    *to = 0;
}

UNKNOWN_CALLS(component)

static v3_result get_controller_class(void *self, v3_tuid id)
{
    (void)self;
    memset(id, 0, sizeof(v3_tuid));
    return V3_NOT_IMPLEMENTED;
}

static v3_result set_io_mode(void *self, int32_t mode)
{
    (void)self;
    (void)mode;
    return V3_NOT_IMPLEMENTED;
}

static int32_t count_buses(void *self, int32_t type, int32_t direction)
{
    (void)self;
    (void)direction;
    return type == V3_EVENT;
}

static v3_result describe_bus(void *self, int32_t type, int32_t direction, int32_t index,
                              struct v3_bus_info *info)
{
    (void)self;
    *info = (struct v3_bus_info){type, direction, 16, {0}, V3_MAIN, V3_DEFAULT_ACTIVE};
    daw_vst3_text(info->bus_name, 128, direction == V3_INPUT ? "In" : "Out");
    return type == V3_EVENT && index == 0 ? V3_OK : V3_INVALID_ARG;
}

static v3_result get_routing(void *self, struct v3_routing_info *in, struct v3_routing_info *out)
{
    (void)self;
    (void)in;
    (void)out;
    return V3_NOT_IMPLEMENTED;
}

static v3_result activate_bus(void *self, int32_t type, int32_t direction, int32_t index,
                              v3_bool active)
{
    (void)self;
    (void)direction;
    (void)active;
    return type == V3_EVENT && index == 0 ? V3_OK : V3_INVALID_ARG;
}

static v3_result set_active(void *self, v3_bool active)
{
    (void)active;
    daw_interrupt(OWNER(Plugin, component, self)->daw);
    return V3_OK;
}

static v3_result load(void *self, struct v3_bstream **stream)
{
    Plugin *plugin = OWNER(Plugin, component, self);
    DawBytes state = {0};
    char part[4096];
    // Hosts differ in what they return at the end, so only the count is read.
    for (int32_t size = 1; size > 0 && state.size <= DAW_STATE_LIMIT && !state.failed;) {
        size = 0;
        (*stream)->read(stream, part, sizeof part, &size);
        daw_bytes_add(&state, part, size > 0 ? (size_t)size : 0);
    }
    const bool failed = state.failed;
    if (!failed) {
        daw_load(plugin->daw, state.bytes, state.size);
        for (size_t i = 0; i < DAW_PARAMETERS; i++) {
            float value = 0;
            daw_take_value(plugin->daw, i, &value);
            plugin->shown[i] = (float)(value / daw_vst3_range(i));
        }
    }
    daw_bytes_free(&state);
    return failed ? V3_NOMEM : V3_OK;
}

static v3_result save(void *self, struct v3_bstream **stream)
{
    DawBytes state = {0};
    bool saved = daw_save(OWNER(Plugin, component, self)->daw, &state);
    for (size_t done = 0; saved && done < state.size;) {
        int32_t size = 0;
        (*stream)->write(stream, state.bytes + done, (int32_t)(state.size - done), &size);
        saved = size > 0;
        done += (size_t)size;
    }
    daw_bytes_free(&state);
    return saved ? V3_OK : V3_INTERNAL_ERR;
}

static const struct v3_component component = {UNKNOWN(component),
                                              .initialize = daw_vst3_start,
                                              .terminate = daw_vst3_finish,
                                              .get_controller_class_id = get_controller_class,
                                              .set_io_mode = set_io_mode,
                                              .get_bus_count = count_buses,
                                              .get_bus_info = describe_bus,
                                              .get_routing_info = get_routing,
                                              .activate_bus = activate_bus,
                                              .set_active = set_active,
                                              .set_state = load,
                                              .get_state = save};

// ---- The factory, which is a constant ----

enum { MANY = INT32_MAX };
#define CATEGORY "Audio Module Class"
#define KINDS "Fx|Tools"
#define SDK "VST 3.7.4"

static v3_result query_factory(void *self, const v3_tuid id, void **found)
{
    const bool known = v3_tuid_match(id, v3_funknown_iid) ||
                       v3_tuid_match(id, v3_plugin_factory_iid) ||
                       v3_tuid_match(id, v3_plugin_factory_2_iid);
    *found = known ? self : NULL;
    return known ? V3_OK : V3_NO_INTERFACE;
}

static uint32_t count_factory_users(void *self)
{
    (void)self;
    return 1;
}

static v3_result describe_factory(void *self, struct v3_factory_info *info)
{
    (void)self;
    *info = (struct v3_factory_info){.vendor = DAW_NAME};
    return V3_OK;
}

static int32_t count_classes(void *self)
{
    (void)self;
    return 1;
}

static v3_result describe_class(void *self, int32_t index, struct v3_class_info *info)
{
    (void)self;
    *info = (struct v3_class_info){{0}, MANY, CATEGORY, DAW_NAME};
    memcpy(info->class_id, class_id, sizeof class_id);
    return index == 0 ? V3_OK : V3_INVALID_ARG;
}

static v3_result describe_class_2(void *self, int32_t index, struct v3_class_info_2 *info)
{
    (void)self;
    *info = (struct v3_class_info_2){{0},   MANY,     CATEGORY,      DAW_NAME, 0,
                                     KINDS, DAW_NAME, TUILE_VERSION, SDK};
    memcpy(info->class_id, class_id, sizeof class_id);
    return index == 0 ? V3_OK : V3_INVALID_ARG;
}

static v3_result create(void *self, const v3_tuid class, const v3_tuid id, void **found)
{
    (void)self;
    *found = NULL;
    if (!v3_tuid_match(class, class_id)) {
        return V3_NO_INTERFACE;
    }
    Plugin *plugin = calloc(1, sizeof *plugin);
    if (!plugin || !(plugin->daw = daw_new(NULL, NULL))) {
        free(plugin);
        return V3_NOMEM;
    }
    plugin->component = &component;
    plugin->processor = &daw_vst3_processor;
    plugin->requirements = &daw_vst3_requirements;
    plugin->controller = &daw_vst3_controller;
    plugin->mapping = &daw_vst3_mapping;
    plugin->changes = daw_changes(plugin->daw);
    plugin->names = daw_parameters_hash(plugin->daw);
    for (int i = 0; i < ALL_CONTROLS; i++) {
        plugin->shown[DAW_PARAMETERS + i] = daw_vst3_rest(i);
    }
    plugin->users = 1;
    const v3_result result = daw_vst3_query(plugin, id, found);
    daw_vst3_unref(plugin);
    return result;
}

DAW_EXPORT const void *GetPluginFactory(void);
DAW_EXPORT bool ModuleEntry(void *library);
DAW_EXPORT bool ModuleExit(void);

const void *GetPluginFactory(void)
{
    static const struct v3_plugin_factory_2 calls = {.query_interface = query_factory,
                                                     .ref = count_factory_users,
                                                     .unref = count_factory_users,
                                                     .get_factory_info = describe_factory,
                                                     .num_classes = count_classes,
                                                     .get_class_info = describe_class,
                                                     .create_instance = create,
                                                     .get_class_info_2 = describe_class_2};
    static const struct v3_plugin_factory_2 *const factory = &calls;
    return &factory;
}

bool ModuleEntry(void *library)
{
    (void)library;
    return true;
}

bool ModuleExit(void)
{
    return true;
}
