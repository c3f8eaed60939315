// vst3_window_host PLUGIN: shows the VST3 plugin's window, prints what the plugin tells its host,
// and ends at SIGTERM.
#include "hosts/daw/formats/vst3.h"

#include <X11/Xlib.h>
#include <dlfcn.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <travesty/factory.h>

static volatile sig_atomic_t ending;
static v3_timer_handler **timer;
static struct v3_edit_controller **controller;
static int holds; // That the plugin has on the host's objects.

// clang-format off
static void end(int signal) { ending = signal; }
static uint32_t host_ref(void *self) { (void)self; return (uint32_t)++holds; }
static uint32_t host_unref(void *self) { (void)self; return (uint32_t)--holds; }
static v3_result take(void *self, v3_param_id id) { (void)self; return printf("taken %u\n", id) < 0; }
static v3_result leave(void *self, v3_param_id id) { (void)self; return printf("left %u\n", id) < 0; }
// clang-format on

static v3_result edit(void *self, v3_param_id id, double value)
{
    (void)self;
    printf("parameter %u is %g\n", id, value);
    return V3_OK;
}

static v3_result restart(void *self, int32_t flags)
{
    (void)self;
    struct v3_param_info info;
    (*controller)->get_parameter_info(controller, 0, &info);
    if (flags & V3_RESTART_PARAM_TITLES_CHANGED) {
        printf("named %c%c\n", info.title[0], info.title[1]);
    }
    return V3_OK;
}

static v3_result add_timer(void *self, v3_timer_handler **handler, uint64_t period)
{
    (void)self, (void)period;
    timer = handler;
    return V3_OK;
}

static v3_result remove_timer(void *self, v3_timer_handler **handler)
{
    (void)self;
    timer = handler == timer ? NULL : timer;
    return V3_OK;
}

static v3_result host_query(void *self, const v3_tuid id, void **found)
{
    static const struct v3_run_loop calls = {UNKNOWN(host), .register_timer = add_timer,
                                             .unregister_timer = remove_timer};
    static const struct v3_run_loop *loop = &calls;
    if (!v3_tuid_match(id, v3_run_loop_iid)) {
        return V3_NO_INTERFACE;
    }
    *found = &loop;
    host_ref(self);
    return V3_OK;
}

int main(int count, char **arguments)
{
    struct v3_component_handler *handler =
        &(struct v3_component_handler){UNKNOWN(host), .begin_edit = take, .perform_edit = edit,
                                       .end_edit = leave, .restart_component = restart};
    struct v3_plugin_frame *frame = &(struct v3_plugin_frame){UNKNOWN(host)};
    Display *display = XOpenDisplay(NULL);
    void *library = count > 1 ? dlopen(arguments[1], RTLD_NOW) : NULL;
    if (!display || !library) {
        return 2;
    }
    signal(SIGTERM, end);
    struct v3_plugin_factory **(*get_factory)(void) = NULL;
    *(void **)&get_factory = dlsym(library, "GetPluginFactory");
    struct v3_plugin_factory **factory = get_factory();
    struct v3_class_info info;
    (*factory)->get_class_info(factory, 0, &info);
    (*factory)->create_instance(factory, info.class_id, v3_edit_controller_iid,
                                (void **)&controller);
    (*controller)->set_component_handler(controller, &handler);
    struct v3_plugin_view **view = (*controller)->create_view(controller, "editor");
    const Window parent =
        XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, 860, 560, 0, 0, 0);
    XMapWindow(display, parent);
    XSync(display, False);
    (*view)->set_frame(view, &frame);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    if ((*view)->attached(view, (void *)parent, V3_VIEW_PLATFORM_TYPE_X11) != V3_OK) {
        return 1;
    }
    while (!ending && timer) {
        (*timer)->on_timer(timer);
        fflush(stdout);
        poll(NULL, 0, 50);
    }
    (*view)->removed(view);
    (*view)->unref(view);
    (*controller)->terminate(controller);
    const uint32_t left = (*controller)->unref(controller);
    XCloseDisplay(display);
    return timer || holds != 0 || left != 0;
}
