// The window as a VST3 view, which is drawn on a timer of the host's run loop.
#include "hosts/daw/formats/vst3.h"
#include "hosts/daw/window/window.h"

#include <stdlib.h>

typedef struct {
    const struct v3_plugin_view *view;
    const struct v3_plugin_view_content_scale *scaling;
    const struct v3_timer_handler *timer;
    _Atomic uint32_t users;
    Plugin *plugin;
    struct v3_plugin_frame **frame;
    struct v3_run_loop **loop; // While there is a window.
    DawWindow *window;
    DawSize size;
    double scale;
} View;

static v3_result removed(void *self)
{
    View *view = self;
    if (view->window) {
        (*view->loop)->unregister_timer(view->loop, (v3_timer_handler **)&view->timer);
        (*view->loop)->unref(view->loop);
        daw_window_close(view->window);
        view->window = NULL;
    }
    return V3_OK;
}

static v3_result query(View *view, const v3_tuid id, void **found)
{
    if (v3_tuid_match(id, v3_funknown_iid) || v3_tuid_match(id, v3_plugin_view_iid)) {
        *found = &view->view;
    } else if (v3_tuid_match(id, v3_plugin_view_content_scale_iid)) {
        *found = &view->scaling;
    } else if (v3_tuid_match(id, v3_timer_handler_iid)) {
        *found = &view->timer;
    } else {
        *found = NULL;
        return V3_NO_INTERFACE;
    }
    view->users++;
    return V3_OK;
}

static uint32_t unref(View *view)
{
    const uint32_t users = --view->users;
    if (users == 0) {
        view->users = 2; // The run loop may let go of the timer once more.
        removed(view);
        daw_vst3_unref(view->plugin);
        free(view);
    }
    return users;
}

UNKNOWN_CALLS_OF(View, view, query, unref)
UNKNOWN_CALLS_OF(View, scaling, query, unref)
UNKNOWN_CALLS_OF(View, timer, query, unref)

static void touch(void *context, size_t index, bool down)
{
    struct v3_component_handler **handler = ((Plugin *)context)->handler;
    if (handler) {
        (down ? (*handler)->begin_edit : (*handler)->end_edit)(handler, (v3_param_id)index);
    }
}

static void edit(void *context, size_t index, float value)
{
    Plugin *plugin = context;
    const double part = value / daw_vst3_range(index);
    plugin->shown[index] = (float)part;
    daw_host_sets(plugin->daw, index, value);
    if (plugin->handler) {
        (*plugin->handler)->perform_edit(plugin->handler, (v3_param_id)index, part);
    }
}

static void mark_dirty(struct v3_component_handler **handler)
{
    struct v3_component_handler2 **second = NULL;
    if ((*handler)->query_interface(handler, v3_component_handler2_iid, (void **)&second) ==
        V3_OK) {
        (*second)->set_dirty(second, true);
        (*second)->unref(second);
    }
}

// An edit has moved these. Ardour shows and saves a value only if it comes this way.
static void tell_sliders(Plugin *plugin)
{
    const uint32_t moved = atomic_exchange(&plugin->moved, 0);
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        if (moved >> i & 1) {
            touch(plugin, i, true);
            edit(plugin, i, daw_value(plugin->daw, i));
            touch(plugin, i, false);
        }
    }
}

static void on_timer(void *self)
{
    const View *view = OWNER(View, timer, self);
    Plugin *plugin = view->plugin;
    if (view->window) {
        daw_window_idle(view->window);
    }
    tell_sliders(plugin);
    const uint32_t changes = daw_changes(plugin->daw);
    if (changes != plugin->changes && plugin->handler) {
        plugin->changes = changes;
        daw_vst3_rename(plugin);
        mark_dirty(plugin->handler);
    }
}

static v3_result is_supported(void *self, const char *platform)
{
    (void)self;
    return strcmp(platform, V3_VIEW_PLATFORM_TYPE_X11) == 0 ? V3_TRUE : V3_FALSE;
}

static v3_result attached(void *self, void *parent, const char *platform)
{
    View *view = self;
    Plugin *plugin = view->plugin;
    if (view->window || is_supported(self, platform) != V3_TRUE || !view->frame ||
        (*view->frame)->query_interface(view->frame, v3_run_loop_iid, (void **)&view->loop) !=
            V3_OK) {
        return V3_FALSE;
    }
    view->window =
        daw_window_open(plugin->daw, (uintptr_t)parent, daw_window_fit(view->size, view->scale),
                        view->scale, (DawWindowHost){plugin, touch, edit});
    if (!view->window) {
        (*view->loop)->unref(view->loop);
        return V3_FALSE;
    }
    return (*view->loop)
        ->register_timer(view->loop, (v3_timer_handler **)&view->timer, DAW_FRAME_MS);
}

// The window reads the wheel, the keys and the focus from X11 itself.
static v3_result on_wheel(void *self, float distance)
{
    (void)self;
    (void)distance;
    return V3_FALSE;
}

static v3_result on_key(void *self, int16_t character, int16_t code, int16_t modifiers)
{
    (void)self;
    (void)character;
    (void)code;
    (void)modifiers;
    return V3_FALSE;
}

static v3_result on_focus(void *self, v3_bool has_focus)
{
    (void)self;
    (void)has_focus;
    return V3_OK;
}

static v3_result get_size(void *self, struct v3_view_rect *box)
{
    const View *view = self;
    const DawSize size = daw_window_fit(view->size, view->scale);
    *box = (struct v3_view_rect){0, 0, (int32_t)size.width, (int32_t)size.height};
    return V3_OK;
}

static DawSize size_of(const View *view, const struct v3_view_rect *box)
{
    return daw_window_fit(
        (DawSize){(uint32_t)(box->right - box->left), (uint32_t)(box->bottom - box->top)},
        view->scale);
}

static v3_result on_size(void *self, struct v3_view_rect *box)
{
    View *view = self;
    view->size = size_of(view, box);
    if (view->window) {
        daw_window_resize(view->window, view->size);
    }
    return V3_OK;
}

static v3_result check_size(void *self, struct v3_view_rect *box)
{
    const DawSize size = size_of(self, box);
    box->right = box->left + (int32_t)size.width;
    box->bottom = box->top + (int32_t)size.height;
    return V3_TRUE;
}

static v3_result set_frame(void *self, struct v3_plugin_frame **frame)
{
    ((View *)self)->frame = frame;
    return V3_OK;
}

static v3_result can_resize(void *self)
{
    (void)self;
    return V3_TRUE;
}

static v3_result set_scale(void *self, float scale)
{
    View *view = OWNER(View, scaling, self);
    view->scale = view->window ? view->scale : scale;
    return view->window ? V3_FALSE : V3_OK;
}

struct v3_plugin_view **daw_vst3_new_view(Plugin *plugin)
{
    static const struct v3_plugin_view calls = {UNKNOWN(view),
                                                .is_platform_type_supported = is_supported,
                                                .attached = attached,
                                                .removed = removed,
                                                .on_wheel = on_wheel,
                                                .on_key_down = on_key,
                                                .on_key_up = on_key,
                                                .get_size = get_size,
                                                .on_size = on_size,
                                                .on_focus = on_focus,
                                                .set_frame = set_frame,
                                                .can_resize = can_resize,
                                                .check_size_constraint = check_size};
    static const struct v3_plugin_view_content_scale scaling = {
        UNKNOWN(scaling), .set_content_scale_factor = set_scale};
    static const struct v3_timer_handler timer = {UNKNOWN(timer), .on_timer = on_timer};
    View *view = malloc(sizeof *view);
    if (view) {
        *view = (View){&calls, &scaling, &timer, 1, plugin, .scale = 1};
        plugin->users++;
    }
    return (struct v3_plugin_view **)view;
}
