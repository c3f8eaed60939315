// What is in the window. It is drawn anew from the effect's DawView for each frame, by Dear ImGui.
#ifndef TUILE_HOSTS_DAW_WINDOW_PANEL_HPP
#define TUILE_HOSTS_DAW_WINDOW_PANEL_HPP

#include "hosts/daw/window/window.h"

#include <imgui.h>
#include <string>
#include <vector>

namespace colour
{
constexpr ImU32 back = IM_COL32(30, 32, 38, 255);
constexpr ImU32 field = IM_COL32(19, 20, 24, 255);
constexpr ImU32 line = IM_COL32(52, 56, 66, 255);
constexpr ImU32 dim = IM_COL32(150, 156, 168, 255);
constexpr ImU32 error = IM_COL32(255, 120, 110, 255);
constexpr ImU32 warning = IM_COL32(240, 200, 100, 255);
constexpr ImU32 in = IM_COL32(235, 238, 245, 255);
constexpr ImU32 out = IM_COL32(70, 160, 240, 255);
} // namespace colour

// Chooses a file to open or to save.
struct Browser {
    struct Entry {
        bool is_file;
        std::string name;
    };
    bool saves = false;
    bool replaces = false; // The user has been warned that the file is there.
    bool refocus = false;
    std::string folder;
    std::string name;
    std::string trouble;
    std::vector<Entry> entries;

    void begin(bool saving, const std::string &path);

    // Inside a popup. Returns the path once it is chosen.
    std::string draw();

  private:
    void enter(const std::string &path);
    std::string choose();
};

enum class Command { none, run, open, save, save_as, cancel };

class Panel
{
  public:
    Panel(Daw *effect, DawWindowHost window_host);
    Panel(const Panel &) = delete;
    Panel &operator=(const Panel &) = delete;
    ~Panel();

    // `command` is what a key has asked for.
    void draw(Command command);

  private:
    Command draw_bar();
    void draw_dialogs(Command command);
    void replace_program();
    void draw_program(bool replaced);
    void draw_controls();
    void draw_slider(size_t index);
    void draw_scenes(size_t group);

    Daw *daw;
    DawWindowHost host;
    DawView view{};
    DawRoll roll{};
    uint32_t revision = 0;
    std::string text;
    size_t shown_error = 0; // The line that the editor was last scrolled to.
    float lowest = 48;      // The keys that the roll spans.
    float highest = 84;
    Browser browser;
    const DawExample *next_example = nullptr; // What is to replace the program: one of these two.
    std::string next_file;
};

void set_style(float scale);

// For the user's text, which ImGui must not read as a format or an id.
void show_text(ImU32 ink, const std::string &text);
bool show_choice(int id, const std::string &text, bool chosen);

// In editor.cpp. True if the text has changed. It scrolls to `line` unless that is 0.
bool draw_editor(std::string &text, float height, const DawNotices &notices, size_t line,
                 bool replaced);

// In piano_roll.cpp.
constexpr double roll_seconds = 6;
void draw_roll(const DawRoll &roll, float &lowest, float &highest);

#endif
