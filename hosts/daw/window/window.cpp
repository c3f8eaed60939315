// Joins pugl, which gives an X11 window with OpenGL, to Dear ImGui.
#include "hosts/daw/window/panel.hpp"

#include <algorithm>
#include <backends/imgui_impl_opengl2.h>
#include <cstring>
#include <imgui_internal.h>
#include <new>
#include <unistd.h>

extern "C" {
#include <X11/Xlib.h>
#include <pugl/gl.h>
#include <pugl/pugl.h>
}

constexpr DawSize usual_size = {860, 560};
constexpr DawSize least_size = {480, 320};
constexpr uint32_t greatest_side = 8192;

struct DawWindow {
    DawWindow(Daw *daw, DawWindowHost host) : panel(daw, host)
    {
    }
    Panel panel;
    PuglWorld *world = nullptr;
    PuglView *view = nullptr;
    ImGuiContext *context = nullptr;
    bool has_textures = false;
    bool has_focus = false;
    double last_frame = 0;
    double last_shown = 0;
    std::string clipboard;
};

// ImGui has a flag for each key. Escape is left out: it would undo all that was typed.
constexpr struct {
    ImGuiKey name;
    uint32_t key;
} keys[] = {{ImGuiKey_LeftArrow, PUGL_KEY_LEFT},
            {ImGuiKey_RightArrow, PUGL_KEY_RIGHT},
            {ImGuiKey_UpArrow, PUGL_KEY_UP},
            {ImGuiKey_DownArrow, PUGL_KEY_DOWN},
            {ImGuiKey_PageUp, PUGL_KEY_PAGE_UP},
            {ImGuiKey_PageDown, PUGL_KEY_PAGE_DOWN},
            {ImGuiKey_Home, PUGL_KEY_HOME},
            {ImGuiKey_End, PUGL_KEY_END},
            {ImGuiKey_Delete, PUGL_KEY_DELETE},
            {ImGuiKey_Backspace, PUGL_KEY_BACKSPACE},
            {ImGuiKey_Enter, '\r'},
            {ImGuiKey_A, 'a'},
            {ImGuiKey_C, 'c'},
            {ImGuiKey_X, 'x'},
            {ImGuiKey_Y, 'y'},
            {ImGuiKey_Z, 'z'}};

static double sane(double scale)
{
    return scale >= 0.5 && scale <= 4 ? scale : 1;
}

DawSize daw_window_fit(DawSize size, double scale)
{
    const auto fit = [scale](uint32_t given, uint32_t usual, uint32_t least) {
        const auto scaled = [scale](uint32_t side) {
            return static_cast<uint32_t>(side * sane(scale));
        };
        return std::clamp(given ? given : scaled(usual), scaled(least), greatest_side);
    };
    return {fit(size.width, usual_size.width, least_size.width),
            fit(size.height, usual_size.height, least_size.height)};
}

// This ImGui sees only how the keys and buttons stand at a frame. So each press and release gets a
// frame of its own, which is not shown.
static void lay_out(DawWindow *window, Command command = Command::none)
{
    const double now = puglGetTime(window->world);
    ImGui::GetIO().DeltaTime = static_cast<float>(std::max(now - window->last_frame, 1e-4));
    window->last_frame = now;
    ImGui::NewFrame();
    window->panel.draw(command);
    ImGui::Render();
}

// A dialog takes a few frames to appear and to get the keyboard.
static void obey(DawWindow *window, Command command)
{
    for (int frame = 0; frame < 4; frame++) {
        lay_out(window, frame == 0 ? command : Command::none);
    }
}

static void strike(DawWindow *window, ImGuiKey key)
{
    for (const bool down : {true, false}) {
        ImGui::GetIO().KeysDown[key] = down;
        lay_out(window);
    }
}

static void set_modifiers(PuglMods state)
{
    ImGuiIO &io = ImGui::GetIO();
    io.KeyCtrl = state & PUGL_MOD_CTRL;
    io.KeyShift = state & PUGL_MOD_SHIFT;
}

// A click gives this window the keyboard, but the space bar should still start and stop the song.
// Ardour sends back a key that it has no use for, which must not go round again.
static void hand_to_host(DawWindow *window, const PuglKeyEvent &event)
{
    auto *display = static_cast<Display *>(puglGetNativeWorld(window->world));
    const Window parent = puglGetParentWindow(window->view);
    XEvent key = {};
    key.xkey.window = parent;
    key.xkey.root = DefaultRootWindow(display);
    key.xkey.state = (event.state & PUGL_MOD_SHIFT ? ShiftMask : 0) |
                     (event.state & PUGL_MOD_CTRL ? ControlMask : 0);
    key.xkey.keycode = event.keycode;
    key.xkey.same_screen = True;
    if (parent && !(event.flags & PUGL_IS_SEND_EVENT)) {
        for (const int type : {KeyPress, KeyRelease}) {
            key.type = type;
            XSendEvent(display, parent, True, KeyPressMask | KeyReleaseMask, &key);
        }
    }
}

static bool is_typing()
{
    return ImGui::GetInputTextState(ImGui::GetActiveID()) && ImGui::GetActiveID() != 0;
}

static void press_key(DawWindow *window, const PuglKeyEvent &event)
{
    set_modifiers(event.state);
    ImGuiIO &io = ImGui::GetIO();
    const uint32_t shortcut = io.KeyCtrl ? event.key : 0;
    if (shortcut == '\r' || shortcut == 'o') {
        obey(window, shortcut == 'o' ? Command::open : Command::run);
    } else if (shortcut == 's') {
        obey(window, io.KeyShift ? Command::save_as : Command::save);
    } else if (shortcut == 'v') {
        puglPaste(window->view); // The text comes later, as PUGL_DATA.
    } else if (shortcut == 'z' && io.KeyShift) {
        io.KeyShift = false;
        strike(window, ImGuiKey_Y);
    } else if (event.key == ' ' && !is_typing()) {
        hand_to_host(window, event);
    } else if (event.key == PUGL_KEY_ESCAPE) {
        obey(window, Command::cancel);
    } else if (event.key == '\t') {
        io.AddInputCharactersUTF8("    ");
        lay_out(window);
    } else {
        for (const auto &each : keys) {
            if (each.key == event.key && (io.KeyCtrl || each.key < 'a' || each.key > 'z')) {
                strike(window, each.name);
            }
        }
    }
}

static void take_offer(DawWindow *window, const PuglDataOfferEvent &offer)
{
    for (uint32_t i = 0; i < puglGetNumClipboardTypes(window->view); i++) {
        if (std::strcmp(puglGetClipboardType(window->view, i), "text/plain") == 0) {
            puglAcceptOffer(window->view, &offer, i);
            return;
        }
    }
}

static void paste(DawWindow *window, uint32_t type)
{
    size_t size = 0;
    const auto *text = static_cast<const char *>(puglGetClipboard(window->view, type, &size));
    window->clipboard.assign(text ? text : "", text ? size : 0);
    set_modifiers(PUGL_MOD_CTRL);
    strike(window, ImGuiKey_V);
    set_modifiers(0);
}

static void show(DawWindow *window)
{
    if (!window->has_textures) {
        window->has_textures = ImGui_ImplOpenGL2_Init() && ImGui_ImplOpenGL2_CreateDeviceObjects();
    }
    lay_out(window);
    ImGui_ImplOpenGL2_RenderDrawData(ImGui::GetDrawData());
}

static void handle(DawWindow *window, const PuglEvent &event)
{
    ImGuiIO &io = ImGui::GetIO();
    switch (event.type) {
    case PUGL_CONFIGURE:
        io.DisplaySize = ImVec2(event.configure.width, event.configure.height);
        break;
    case PUGL_EXPOSE:
        show(window);
        break;
    case PUGL_MOTION:
        io.MousePos = {static_cast<float>(event.motion.x), static_cast<float>(event.motion.y)};
        break;
    case PUGL_POINTER_OUT:
        io.MousePos = ImGui::IsAnyMouseDown() ? io.MousePos : ImVec2(-FLT_MAX, -FLT_MAX);
        break;
    case PUGL_BUTTON_PRESS:
    case PUGL_BUTTON_RELEASE:
        if (event.button.button < ImGuiMouseButton_COUNT) {
            puglGrabFocus(window->view);
            window->has_focus = puglHasFocus(window->view);
            set_modifiers(event.button.state);
            io.MousePos = {static_cast<float>(event.button.x), static_cast<float>(event.button.y)};
            lay_out(window);
            io.MouseDown[event.button.button] = event.type == PUGL_BUTTON_PRESS;
            lay_out(window);
        }
        break;
    case PUGL_SCROLL:
        io.MouseWheel += static_cast<float>(event.scroll.dy);
        break;
    case PUGL_KEY_PRESS:
        press_key(window, event.key);
        break;
    case PUGL_TEXT:
        if (event.text.character >= ' ' && event.text.character != PUGL_KEY_DELETE) {
            set_modifiers(event.text.state);
            io.AddInputCharacter(event.text.character);
            lay_out(window);
        }
        break;
    case PUGL_DATA_OFFER:
        take_offer(window, event.offer);
        break;
    case PUGL_DATA:
        paste(window, event.data.typeIndex);
        break;
    case PUGL_DESTROY:
        if (window->has_textures) {
            ImGui_ImplOpenGL2_Shutdown();
        }
        break;
    default:
        break;
    }
}

// An exception, as when memory runs out, must not reach the host.
static PuglStatus on_event(PuglView *view, const PuglEvent *event)
{
    auto *window = static_cast<DawWindow *>(puglGetHandle(view));
    ImGui::SetCurrentContext(window->context);
    try {
        handle(window, *event);
    } catch (const std::exception &) {
        return PUGL_FAILURE;
    }
    return PUGL_SUCCESS;
}

// DejaVu Sans Mono where one of the usual systems keeps it, and else ImGui's own.
static void add_font(ImFontAtlas *fonts, float scale)
{
    static const ImWchar ranges[] = {0x20,   0x52F,  0x2010, 0x2027, 0x2669,
                                     0x266F, 0xFFFD, 0xFFFD, 0};
    for (const char *folder : {"truetype/dejavu", "dejavu-sans-mono-fonts", "TTF", "truetype"}) {
        const std::string path = std::string("/usr/share/fonts/") + folder + "/DejaVuSansMono.ttf";
        if (access(path.c_str(), R_OK) == 0 &&
            fonts->AddFontFromFileTTF(path.c_str(), 17 * scale, nullptr, ranges)) {
            return;
        }
    }
    ImFontConfig config;
    config.SizePixels = 13 * scale;
    fonts->AddFontDefault(&config);
}

static void set_up_imgui(DawWindow *window, DawSize size, float scale)
{
    window->context = ImGui::CreateContext();
    ImGui::SetCurrentContext(window->context);
    ImGuiIO &io = ImGui::GetIO();
    io.IniFilename = io.LogFilename = nullptr;
    io.DisplaySize = {static_cast<float>(size.width), static_cast<float>(size.height)};
    for (int key = 0; key < ImGuiKey_COUNT; key++) {
        io.KeyMap[key] = key;
    }
    io.ClipboardUserData = window;
    io.GetClipboardTextFn = [](void *self) {
        return static_cast<DawWindow *>(self)->clipboard.c_str();
    };
    io.SetClipboardTextFn = [](void *self, const char *text) {
        puglSetClipboard(static_cast<DawWindow *>(self)->view, "text/plain", text,
                         std::strlen(text));
    };
    add_font(io.Fonts, scale);
    io.Fonts->Build();
    set_style(scale);
}

static bool realize(DawWindow *window, uintptr_t parent, DawSize size, double scale)
{
    PuglView *view = window->view;
    const DawSize least = daw_window_fit({1, 1}, scale);
    puglSetClassName(window->world, "Tuile");
    puglSetHandle(view, window);
    puglSetBackend(view, puglGlBackend());
    puglSetEventFunc(view, on_event);
    puglSetParentWindow(view, parent);
    puglSetWindowTitle(view, "Tuile");
    puglSetViewHint(view, PUGL_RESIZABLE, PUGL_TRUE);
    puglSetViewHint(view, PUGL_SWAP_INTERVAL, 0); // The host's GUI thread must not wait for us.
    puglSetSizeHint(view, PUGL_DEFAULT_SIZE, static_cast<PuglSpan>(size.width),
                    static_cast<PuglSpan>(size.height));
    puglSetSizeHint(view, PUGL_MIN_SIZE, static_cast<PuglSpan>(least.width),
                    static_cast<PuglSpan>(least.height));
    return puglShow(view) == PUGL_SUCCESS;
}

DawWindow *daw_window_open(Daw *daw, uintptr_t parent, DawSize size, double scale,
                           DawWindowHost host)
{
    auto *window = new (std::nothrow) DawWindow(daw, host);
    if (!window) {
        return nullptr;
    }
    window->world = puglNewWorld(PUGL_MODULE, 0);
    window->view = window->world ? puglNewView(window->world) : nullptr;
    if (window->view) {
        set_up_imgui(window, size, static_cast<float>(sane(scale)));
    }
    if (!window->view || !realize(window, parent, size, scale)) {
        daw_window_close(window);
        return nullptr;
    }
    puglUpdate(window->world, 0); // The host may ask the server about the window at once.
    return window;
}

void daw_window_close(DawWindow *window)
{
    if (!window) {
        return;
    }
    if (window->view) {
        puglFreeView(window->view);
        ImGui::DestroyContext(window->context);
    }
    if (window->world) {
        puglFreeWorld(window->world);
    }
    delete window;
}

// With the keyboard gone, a cursor would invite typing that the host takes for its own commands.
// This pugl sends no event for that.
static void check_focus(DawWindow *window)
{
    ImGui::SetCurrentContext(window->context);
    if (window->has_focus && is_typing() && !puglHasFocus(window->view)) {
        window->has_focus = false;
        ImGui::ClearActiveID();
    }
}

void daw_window_idle(DawWindow *window)
{
    const double now = puglGetTime(window->world);
    if (now - window->last_shown > DAW_FRAME_MS * 0.75e-3) {
        window->last_shown = now;
        puglPostRedisplay(window->view);
    }
    puglUpdate(window->world, 0);
    check_focus(window);
}

void daw_window_resize(DawWindow *window, DawSize size)
{
    if (size.width > 0 && size.height > 0) {
        puglSetSize(window->view, size.width, size.height);
    }
}

uintptr_t daw_window_id(DawWindow *window)
{
    return puglGetNativeView(window->view);
}
