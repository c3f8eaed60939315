// window_host PLUGIN [KEY...]: shows the CLAP plugin's window, and plays it the keys in turn, by
// default middle C. It prints what comes out, and ends at SIGTERM.
#include "tests/hosts/daw/clap_host.h"

#include <X11/Xlib.h>
#include <clap/ext/gui.h>
#include <clap/ext/timer-support.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum { BLOCK = 4000, BLOCKS_A_NOTE = 6 };

static volatile sig_atomic_t ending;

static void end(int signal)
{
    ending = signal;
}

static void print(const HostEvent *event)
{
    const uint16_t type = event->header.type;
    if (type == CLAP_EVENT_MIDI && event->midi.data[0] == 0x90) {
        printf("key %d\n", event->midi.data[1]);
    } else if (type == CLAP_EVENT_PARAM_VALUE) {
        printf("parameter %u is %g\n", event->value.param_id, event->value.value);
    } else if (type == CLAP_EVENT_PARAM_GESTURE_BEGIN || type == CLAP_EVENT_PARAM_GESTURE_END) {
        printf("%s %u\n", type == CLAP_EVENT_PARAM_GESTURE_END ? "left" : "taken",
               event->gesture.param_id);
    }
}

int main(int count, char **arguments)
{
    Display *display = count > 1 ? XOpenDisplay(NULL) : NULL;
    if (!display) {
        return 2;
    }
    signal(SIGTERM, end);
    Host *host = host_open(arguments[1], 48000);
    const clap_plugin_t *plugin = host->plugin;
    const clap_plugin_gui_t *gui = host_extension(host, CLAP_EXT_GUI);
    const clap_plugin_timer_support_t *timer = host_extension(host, CLAP_EXT_TIMER_SUPPORT);
    uint32_t width = 0;
    uint32_t height = 0;
    if (!gui->create(plugin, CLAP_WINDOW_API_X11, false) ||
        !gui->get_size(plugin, &width, &height)) {
        return 1;
    }
    const Window frame =
        XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, width, height, 0, 0, 0);
    XSelectInput(display, frame, StructureNotifyMask | KeyPressMask);
    XMapWindow(display, frame);
    XSync(display, False);
    if (!gui->set_parent(plugin, &(clap_window_t){CLAP_WINDOW_API_X11, .x11 = frame}) ||
        !gui->show(plugin)) {
        return 1;
    }
    printf("window %lu\n", frame);
    host->rolling = true;
    for (int block = 0; !ending; block++) {
        const int turn = block / BLOCKS_A_NOTE;
        const int key = count > 2 ? atoi(arguments[2 + turn % (count - 2)]) : 60;
        if (key > 0 && block % BLOCKS_A_NOTE % 3 == 0) {
            host_add_midi(host, 0, block % BLOCKS_A_NOTE == 0 ? 0x90 : 0x80, key, 100);
        }
        host_process(host, BLOCK);
        for (uint32_t i = 0; i < host->out.count; i++) {
            print(&host->out.items[i]);
        }
        fflush(stdout);
        for (XEvent event; XPending(display) && XNextEvent(display, &event) == 0;) {
            if (event.type == ConfigureNotify) {
                gui->set_size(plugin, (uint32_t)event.xconfigure.width,
                              (uint32_t)event.xconfigure.height);
            } else if (event.type == KeyPress) {
                puts("the host has a key");
            }
        }
        host_idle(host);
        timer->on_timer(plugin, 0);
        poll(NULL, 0, BLOCK / 48);
    }
    gui->destroy(plugin);
    host_close(host);
    XCloseDisplay(display);
    return 0;
}
