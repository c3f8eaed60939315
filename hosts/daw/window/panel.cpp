#include "hosts/daw/window/panel.hpp"

#include <algorithm>
#include <cmath>

void set_style(float scale)
{
    ImGuiStyle &style = ImGui::GetStyle();
    ImGui::StyleColorsDark();
    style.FrameRounding = style.GrabRounding = style.PopupRounding = 3;
    style.WindowBorderSize = 0;
    style.WindowPadding = {10, 10};
    style.FramePadding = {8, 5};
    style.ItemSpacing = {6, 6};
    style.ScaleAllSizes(scale);
    const auto paint = [&](ImGuiCol part, ImU32 ink) { style.Colors[part] = ImColor(ink); };
    paint(ImGuiCol_WindowBg, colour::back);
    paint(ImGuiCol_PopupBg, colour::back);
    paint(ImGuiCol_FrameBg, colour::field);
    paint(ImGuiCol_FrameBgHovered, colour::line);
    paint(ImGuiCol_FrameBgActive, colour::line);
    paint(ImGuiCol_Button, colour::line);
    paint(ImGuiCol_TextDisabled, colour::dim);
    paint(ImGuiCol_SliderGrab, IM_COL32(45, 105, 165, 255));
    paint(ImGuiCol_PlotHistogram, IM_COL32(40, 125, 70, 255));
    paint(ImGuiCol_SliderGrabActive, IM_COL32(55, 125, 195, 255));
    paint(ImGuiCol_ModalWindowDimBg, IM_COL32(0, 0, 0, 140));
}

void show_text(ImU32 ink, const std::string &text)
{
    ImGui::PushStyleColor(ImGuiCol_Text, ink);
    ImGui::TextUnformatted(text.c_str());
    ImGui::PopStyleColor();
}

bool show_choice(int id, const std::string &text, bool chosen)
{
    const ImVec2 place = ImGui::GetCursorScreenPos();
    ImGui::PushID(id);
    const bool clicked = ImGui::Selectable("", chosen, ImGuiSelectableFlags_AllowDoubleClick);
    ImGui::PopID();
    ImGui::GetWindowDrawList()->AddText(place, colour::in, text.c_str());
    return clicked;
}

Panel::Panel(Daw *effect, DawWindowHost window_host) : daw(effect), host(window_host)
{
}

Panel::~Panel()
{
    daw_view_free(&view);
}

static std::string timing_text(const DawView &view)
{
    const uint32_t tenths = (view.timing.millibpm + 50) / 100;
    return std::to_string(tenths / 10) + (tenths % 10 ? "." + std::to_string(tenths % 10) : "") +
           " bpm  " + std::to_string(view.timing.beats) + "/" + std::to_string(view.timing.unit) +
           (view.rolling ? "  playing" : "  stopped");
}

Command Panel::draw_bar()
{
    Command command = Command::none;
    const auto button = [&](const char *label, const char *keys, Command its) {
        command = ImGui::Button(label) ? its : command;
        if (ImGui::IsItemHovered()) {
            ImGui::SetTooltip("%s", keys);
        }
        ImGui::SameLine();
    };
    ImGui::PushStyleColor(ImGuiCol_Button,
                          view.is_edited ? IM_COL32(40, 125, 70, 255) : colour::line);
    button("Run", "Ctrl+Enter", Command::run);
    ImGui::PopStyleColor();
    if (ImGui::Button("Examples")) {
        ImGui::OpenPopup("examples");
    }
    ImGui::SetNextWindowPos({ImGui::GetItemRectMin().x, ImGui::GetItemRectMax().y});
    if (ImGui::BeginPopup("examples")) {
        for (const DawExample *example = daw_examples; example->name; example++) {
            next_example = ImGui::MenuItem(example->name) ? example : next_example;
        }
        ImGui::EndPopup();
    }
    ImGui::SameLine();
    button("Open", "Ctrl+O", Command::open);
    button("Save", "Ctrl+S", Command::save);
    button("Save as", "Ctrl+Shift+S", Command::save_as);
    const std::string path = daw_bytes_text(&view.path);
    const std::string name = path.substr(path.rfind('/') + 1);
    ImGui::AlignTextToFramePadding();
    show_text(colour::dim, path.empty() ? "" : (view.follows ? "Following " : "Copy of ") + name);
    if (!path.empty() && ImGui::IsItemHovered()) {
        ImGui::SetTooltip("%s", path.c_str());
    }
    const std::string timing = timing_text(view);
    const float left = ImGui::GetContentRegionMax().x - ImGui::CalcTextSize(timing.c_str()).x;
    if (left > ImGui::GetItemRectMax().x + ImGui::GetFontSize()) {
        ImGui::SameLine(left);
        show_text(colour::dim, timing);
    }
    return command;
}

void Panel::replace_program()
{
    if (next_example) {
        daw_start_over(daw, next_example->text);
    } else {
        daw_open_file(daw, next_file.c_str());
    }
    next_example = nullptr;
    next_file.clear();
}

static bool begin_dialog(const char *name, ImVec2 size, Command command)
{
    const ImVec2 whole = ImGui::GetIO().DisplaySize;
    ImGui::SetNextWindowPos({whole.x / 2, whole.y / 2}, ImGuiCond_Always, {0.5F, 0.5F});
    ImGui::SetNextWindowSize({whole.x * size.x, whole.y * size.y});
    const bool is_open = ImGui::BeginPopupModal(name, nullptr, ImGuiWindowFlags_NoDecoration);
    if (is_open && command == Command::cancel) {
        ImGui::CloseCurrentPopup();
    }
    return is_open;
}

void Panel::draw_dialogs(Command command)
{
    const std::string path = daw_bytes_text(&view.path);
    if (command == Command::save && view.follows) {
        daw_save_file(daw, path.c_str());
    } else if (command == Command::open || command == Command::save ||
               command == Command::save_as) {
        browser.begin(command != Command::open, path);
        ImGui::OpenPopup("file");
    }
    if (begin_dialog("file", {0.8F, 0.8F}, command)) {
        const std::string chosen = browser.draw();
        if (!chosen.empty() && browser.saves) {
            daw_save_file(daw, chosen.c_str());
        } else {
            next_file = chosen;
        }
        ImGui::EndPopup();
    }
    const bool replaces = next_example || !next_file.empty();
    if (replaces && view.is_kept) {
        replace_program();
    } else if (replaces && !ImGui::IsPopupOpen("replace")) {
        ImGui::OpenPopup("replace");
    }
    if (begin_dialog("replace", {0, 0}, command)) {
        ImGui::TextUnformatted("The program here is in no file. Replace it?");
        const bool agreed = ImGui::Button("Replace") || command == Command::run;
        ImGui::SameLine();
        if (agreed) {
            replace_program();
        }
        if (ImGui::Button("Cancel") || agreed || command == Command::cancel) {
            next_example = nullptr;
            next_file.clear();
            ImGui::CloseCurrentPopup();
        }
        ImGui::EndPopup();
    }
}

struct Remark {
    ImU32 ink;
    std::string text;
};

static std::vector<Remark> remarks_on(const DawView &view)
{
    std::vector<Remark> remarks;
    bool failed = false;
    for (size_t i = 0; i < view.notices.count; i++) {
        const DawNotice &notice = view.notices.items[i];
        const ImU32 inks[] = {colour::error, colour::warning, colour::dim};
        const std::string place = notice.line ? "Line " + std::to_string(notice.line) + ": " : "";
        remarks.push_back({inks[notice.severity], place + notice.text});
        failed |= notice.severity == TUILE_ERROR;
    }
    if (view.passes) {
        remarks.push_back({colour::dim, "No program is playing: MIDI passes through."});
    } else if (view.is_edited) {
        remarks.push_back({colour::dim, failed ? "The last good program plays on."
                                               : "Run (Ctrl+Enter) plays your changes."});
    }
    if (*view.ports) {
        remarks.push_back({colour::dim, view.ports});
    }
    return remarks;
}

// It takes the room that it needs, up to a few lines, and leaves the rest to the editor.
void Panel::draw_program(bool replaced)
{
    const std::vector<Remark> remarks = remarks_on(view);
    const ImGuiStyle &style = ImGui::GetStyle();
    const ImVec2 room = ImGui::GetContentRegionAvail();
    float height = 0;
    for (const Remark &remark : remarks) {
        height += ImGui::CalcTextSize(remark.text.c_str(), nullptr, false, room.x).y +
                  style.ItemSpacing.y;
    }
    height = std::min(height, room.y * 0.4F);
    const DawNotice &first = view.notices.items[0];
    const size_t error = view.notices.count > 0 && first.severity == TUILE_ERROR ? first.line : 0;
    if (draw_editor(text, room.y - height, view.notices, error != shown_error ? error : 0,
                    replaced)) {
        daw_edit(daw, text.data(), text.size());
    }
    shown_error = error;
    if (!remarks.empty()) {
        ImGui::BeginChild("remarks");
        ImGui::PushTextWrapPos();
        for (const Remark &remark : remarks) {
            show_text(remark.ink, remark.text);
        }
        ImGui::PopTextWrapPos();
        ImGui::EndChild();
    }
}

// No pixel is quite on a sixteenth or a triplet, so a drag stops at one that is near.
static double near_a_note(const DawParameter &slider, double beats)
{
    const double note = std::round(beats * 12) / 12;
    const bool is_near = std::abs(note - beats) < std::abs(slider.high - slider.low) / 150;
    return is_near && std::string(slider.unit) == "beats" ? note : beats;
}

// A click with Ctrl takes a typed number, and one with the right button goes back to the start.
void Panel::draw_slider(size_t index)
{
    const DawParameter &slider = view.sliders[index];
    double plain = daw_slider_plain(&slider, daw_value(daw, index));
    const std::string format = std::string(slider.whole ? "%.0f " : "%.4g ") + slider.unit;
    show_text(colour::dim, std::to_string(index + 1) + " " + slider.name);
    ImGui::PushID(static_cast<int>(index));
    const bool moved =
        ImGui::SliderScalar("", ImGuiDataType_Double, &plain, &slider.low, &slider.high,
                            format.c_str(), ImGuiSliderFlags_AlwaysClamp);
    plain = ImGui::IsMouseDown(ImGuiMouseButton_Left) ? near_a_note(slider, plain) : plain;
    const bool reset = ImGui::IsItemClicked(ImGuiMouseButton_Right);
    if (reset || ImGui::IsItemActivated()) {
        host.touch(host.context, index, true);
    }
    if (reset || moved) {
        host.edit(host.context, index, reset ? slider.start : daw_slider_value(&slider, plain));
    }
    if (reset || ImGui::IsItemDeactivated()) {
        host.touch(host.context, index, false);
    }
    ImGui::PopID();
}

void Panel::draw_scenes(size_t group)
{
    show_text(colour::dim, group == 0 ? "Scene" : "Scene of group " + std::to_string(group + 1));
    const int playing =
        group == 0 ? static_cast<int>(daw_value(daw, DAW_SCENE)) : view.scene[group];
    ImGui::PushID(static_cast<int>(DAW_SLIDERS + group));
    for (size_t scene = 0; scene < view.scenes[group]; scene++) {
        char name[80];
        daw_scene_name(daw, group, scene, name, sizeof name);
        if (!show_choice(static_cast<int>(scene), name, static_cast<int>(scene) == playing)) {
            continue;
        }
        if (group > 0) {
            daw_choose_scene(daw, group, scene);
            continue;
        }
        host.touch(host.context, DAW_SCENE, true);
        host.edit(host.context, DAW_SCENE, static_cast<float>(scene));
        host.touch(host.context, DAW_SCENE, false);
    }
    ImGui::PopID();
}

static void draw_looper(size_t index, const TuileLooper &looper)
{
    const char *const states[] = {"empty", "recording", "playing", "adding", "stopped"};
    const bool records =
        looper.state == TUILE_LOOPER_RECORDING || looper.state == TUILE_LOOPER_ADDING;
    std::string words = states[looper.state];
    if (looper.layers > 0) {
        words += ", " + std::to_string(looper.layers) + (looper.layers > 1 ? " layers" : " layer");
    }
    show_text(records ? colour::error : colour::dim,
              "Looper " + std::to_string(index + 1) + (looper.waits ? " waits" : ""));
    ImGui::ProgressBar(looper.length > 0 ? static_cast<float>(looper.place / looper.length) : 0,
                       {-1, 0}, words.c_str());
}

void Panel::draw_controls()
{
    ImGui::PushItemWidth(-1);
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        if (view.sliders[i].used) {
            draw_slider(i);
        }
    }
    for (size_t group = 0; group < view.groups; group++) {
        draw_scenes(group);
    }
    for (size_t i = 0; i < view.looper_count; i++) {
        draw_looper(i, view.loopers[i]);
    }
    ImGui::PopItemWidth();
}

void Panel::draw(Command command)
{
    if (command == Command::run && !ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup)) {
        daw_run(daw);
        shown_error = 0;
    }
    daw_view(daw, &view);
    daw_roll(daw, &roll, roll_seconds);
    const bool replaced = view.revision != revision;
    if (replaced) {
        revision = view.revision;
        text.assign(daw_bytes_text(&view.draft));
    }
    const ImVec2 whole = ImGui::GetIO().DisplaySize;
    ImGui::SetNextWindowPos({0, 0});
    ImGui::SetNextWindowSize(whole);
    ImGui::Begin("Tuile", nullptr,
                 ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove |
                     ImGuiWindowFlags_NoScrollWithMouse);
    const Command clicked = draw_bar();
    const bool has_controls = view.groups + view.looper_count > 0 ||
                              std::any_of(std::begin(view.sliders), std::end(view.sliders),
                                          [](const DawParameter &slider) { return slider.used; });
    const float below = whole.y * 0.25F;
    const float beside = std::min(whole.x * 0.3F, ImGui::GetFontSize() * 15);
    ImGui::BeginChild("program", {has_controls ? -beside : 0, -below});
    draw_program(replaced);
    ImGui::EndChild();
    if (has_controls) {
        ImGui::SameLine(0, ImGui::GetStyle().WindowPadding.x);
        ImGui::BeginChild("controls", {0, -below});
        draw_controls();
        ImGui::EndChild();
    }
    draw_roll(roll, lowest, highest);
    draw_dialogs(clicked != Command::none ? clicked : command);
    ImGui::End();
    if (clicked == Command::run) {
        daw_run(daw);
        shown_error = 0;
    }
}
