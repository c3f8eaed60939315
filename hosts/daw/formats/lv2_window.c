// The window as an LV2 UI. It is in the plugin's own library, and calls the effect directly.
#include "hosts/daw/formats/lv2.h"
#include "hosts/daw/window/window.h"

#include <lv2/core/lv2_util.h>
#include <lv2/instance-access/instance-access.h>
#include <lv2/options/options.h>
#include <lv2/ui/ui.h>
#include <stdlib.h>

typedef struct {
    Daw *daw;
    DawWindow *window;
    LV2UI_Write_Function write;
    LV2UI_Controller controller;
    const LV2UI_Touch *touch;
    float written[DAW_PARAMETERS];
} Editor;

static void touch_port(void *context, size_t index, bool down)
{
    const Editor *editor = context;
    if (editor->touch) {
        editor->touch->touch(editor->touch->handle, DAW_LV2_PARAMETERS + (uint32_t)index, down);
    }
}

static void write_port(Editor *editor, size_t index, float value)
{
    const float port = daw_lv2_port_value(index, value);
    editor->written[index] = value;
    editor->write(editor->controller, DAW_LV2_PARAMETERS + (uint32_t)index, sizeof port, 0, &port);
}

static void edit_port(void *context, size_t index, float value)
{
    daw_move(((Editor *)context)->daw, index, value);
    write_port(context, index, value);
}

static double scale_of(const Plugin *plugin, const LV2_Options_Option *option)
{
    for (; option && option->key; option++) {
        if (option->key == plugin->ids[SCALE] && option->type == plugin->ids[FLOAT]) {
            return *(const float *)option->value;
        }
    }
    return 1;
}

static LV2UI_Handle open_editor(const LV2UI_Descriptor *descriptor, const char *uri,
                                const char *bundle, LV2UI_Write_Function write,
                                LV2UI_Controller controller, LV2UI_Widget *widget,
                                const LV2_Feature *const *features)
{
    (void)descriptor;
    (void)uri;
    (void)bundle;
    const Plugin *plugin = lv2_features_data(features, LV2_INSTANCE_ACCESS_URI);
    Editor *editor = plugin ? calloc(1, sizeof *editor) : NULL;
    if (!editor) {
        return NULL;
    }
    const double scale = scale_of(plugin, lv2_features_data(features, LV2_OPTIONS__options));
    const DawSize size = daw_window_fit((DawSize){0}, scale);
    *editor = (Editor){plugin->daw, .write = write, .controller = controller,
                       .touch = lv2_features_data(features, LV2_UI__touch)};
    editor->window =
        daw_window_open(plugin->daw, (uintptr_t)lv2_features_data(features, LV2_UI__parent), size,
                        scale, (DawWindowHost){editor, touch_port, edit_port});
    if (!editor->window) {
        free(editor);
        return NULL;
    }
    const LV2UI_Resize *resize = lv2_features_data(features, LV2_UI__resize);
    if (resize) {
        resize->ui_resize(resize->handle, (int)size.width, (int)size.height);
    }
    for (size_t i = 0; i < DAW_PARAMETERS; i++) {
        editor->written[i] = daw_host_value(plugin->daw, i);
    }
    *widget = (LV2UI_Widget)daw_window_id(editor->window); // NOLINT(performance-no-int-to-ptr)
    return editor;
}

static void close_editor(LV2UI_Handle handle)
{
    daw_window_close(((Editor *)handle)->window);
    free(handle);
}

// Only a window can move the ports, so it moves those that an edit or a cue has left behind.
static int idle(LV2UI_Handle handle)
{
    Editor *editor = handle;
    daw_window_idle(editor->window);
    for (size_t i = 0; i < DAW_BYPASS; i++) {
        const float value = daw_value(editor->daw, i);
        if (value == daw_host_value(editor->daw, i)) {
            editor->written[i] = value;
        } else if (value != editor->written[i]) {
            write_port(editor, i, value);
        }
    }
    return 0;
}

static int resize_editor(LV2UI_Feature_Handle handle, int width, int height)
{
    daw_window_resize(((Editor *)handle)->window, (DawSize){(uint32_t)width, (uint32_t)height});
    return 0;
}

static const void *editor_extension(const char *uri)
{
    static const LV2UI_Idle_Interface idling = {idle};
    static const LV2UI_Resize resizing = {NULL, resize_editor};
    return strcmp(uri, LV2_UI__idleInterface) == 0 ? (const void *)&idling
           : strcmp(uri, LV2_UI__resize) == 0      ? (const void *)&resizing
                                                   : NULL;
}

DAW_EXPORT const LV2UI_Descriptor *lv2ui_descriptor(uint32_t index)
{
    static const LV2UI_Descriptor descriptor = {DAW_LV2_WINDOW, open_editor, close_editor, NULL,
                                                editor_extension};
    return index == 0 ? &descriptor : NULL;
}
