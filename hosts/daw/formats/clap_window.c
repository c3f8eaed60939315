// The window as CLAP's GUI, which is drawn on the host's timer.
#include "hosts/daw/formats/clap.h"

static bool is_supported(const clap_plugin_t *clap, const char *api, bool floats)
{
    return plugin_of(clap)->host_timers && !floats && strcmp(api, CLAP_WINDOW_API_X11) == 0;
}

static bool prefer(const clap_plugin_t *clap, const char **api, bool *floats)
{
    (void)clap;
    *api = CLAP_WINDOW_API_X11;
    *floats = false;
    return true;
}

static void destroy(const clap_plugin_t *clap)
{
    Plugin *plugin = plugin_of(clap);
    if (plugin->window) {
        plugin->host_timers->unregister_timer(plugin->host, plugin->timer);
        daw_window_close(plugin->window);
        plugin->window = NULL;
    }
}

static bool set_scale(const clap_plugin_t *clap, double scale)
{
    Plugin *plugin = plugin_of(clap);
    plugin->scale = plugin->window ? plugin->scale : scale;
    return !plugin->window;
}

static bool adjust_size(const clap_plugin_t *clap, uint32_t *width, uint32_t *height)
{
    const DawSize size = daw_window_fit((DawSize){*width, *height}, plugin_of(clap)->scale);
    *width = size.width;
    *height = size.height;
    return true;
}

static bool get_size(const clap_plugin_t *clap, uint32_t *width, uint32_t *height)
{
    *width = plugin_of(clap)->size.width;
    *height = plugin_of(clap)->size.height;
    return adjust_size(clap, width, height);
}

static bool set_size(const clap_plugin_t *clap, uint32_t width, uint32_t height)
{
    Plugin *plugin = plugin_of(clap);
    plugin->size = daw_window_fit((DawSize){width, height}, plugin->scale);
    if (plugin->window) {
        daw_window_resize(plugin->window, plugin->size);
    }
    return true;
}

// It is shown and hidden with the host's own window.
static bool agree(const clap_plugin_t *clap)
{
    (void)clap;
    return true;
}

static bool get_hints(const clap_plugin_t *clap, clap_gui_resize_hints_t *hints)
{
    (void)clap;
    *hints = (clap_gui_resize_hints_t){true, true, false, 0, 0};
    return true;
}

static void ask_for_flush(const Plugin *plugin)
{
    if (plugin->host_params) {
        plugin->host_params->request_flush(plugin->host);
    }
}

static void touch(void *context, size_t index, bool down)
{
    Plugin *plugin = context;
    atomic_fetch_or(down ? &plugin->taken : &plugin->left, 1U << index);
    ask_for_flush(plugin);
}

static void edit(void *context, size_t index, float value)
{
    daw_move(((Plugin *)context)->daw, index, value);
    ask_for_flush(context);
}

static bool set_parent(const clap_plugin_t *clap, const clap_window_t *parent)
{
    Plugin *plugin = plugin_of(clap);
    destroy(clap);
    plugin->window =
        daw_window_open(plugin->daw, parent->x11, daw_window_fit(plugin->size, plugin->scale),
                        plugin->scale, (DawWindowHost){plugin, touch, edit});
    if (plugin->window &&
        !plugin->host_timers->register_timer(plugin->host, DAW_FRAME_MS, &plugin->timer)) {
        daw_window_close(plugin->window);
        plugin->window = NULL;
    }
    return plugin->window != NULL;
}

static bool set_transient(const clap_plugin_t *clap, const clap_window_t *parent)
{
    (void)clap;
    (void)parent;
    return false;
}

static void suggest_title(const clap_plugin_t *clap, const char *title)
{
    (void)clap;
    (void)title;
}

static void on_timer(const clap_plugin_t *clap, clap_id timer)
{
    (void)timer;
    if (plugin_of(clap)->window) {
        daw_window_idle(plugin_of(clap)->window);
    }
}

const clap_plugin_gui_t daw_clap_gui = {.is_api_supported = is_supported,
                                        .get_preferred_api = prefer,
                                        .create = is_supported,
                                        .destroy = destroy,
                                        .set_scale = set_scale,
                                        .get_size = get_size,
                                        .can_resize = agree,
                                        .get_resize_hints = get_hints,
                                        .adjust_size = adjust_size,
                                        .set_size = set_size,
                                        .set_parent = set_parent,
                                        .set_transient = set_transient,
                                        .suggest_title = suggest_title,
                                        .show = agree,
                                        .hide = agree};

const clap_plugin_timer_support_t daw_clap_timer = {on_timer};
