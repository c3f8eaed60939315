// A plugin cannot count on a toolkit or a desktop portal in its host, so it lists folders itself.
#include "hosts/daw/window/panel.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <imgui_stdlib.h>
#include <tuple>

namespace fs = std::filesystem;

void Browser::begin(bool saving, const std::string &path)
{
    const char *home = std::getenv("HOME");
    saves = saving;
    name = fs::path(path).filename();
    if (!path.empty()) {
        enter(fs::path(path).parent_path());
    }
    if (path.empty() || !trouble.empty()) {
        enter(!folder.empty() && path.empty() ? folder : home ? home : "/");
    }
}

void Browser::enter(const std::string &path)
{
    std::error_code error;
    folder = fs::weakly_canonical(path, error);
    entries = {{false, ".."}};
    for (fs::directory_iterator at(folder, error), end; !error && at != end; at.increment(error)) {
        std::error_code ignored;
        const Entry entry = {!at->is_directory(ignored), at->path().filename()};
        if (entry.name[0] != '.' && (!entry.is_file || at->path().extension() == ".tuile")) {
            entries.push_back(entry);
        }
    }
    std::sort(entries.begin() + 1, entries.end(), [](const Entry &a, const Entry &b) {
        return std::tie(a.is_file, a.name) < std::tie(b.is_file, b.name);
    });
    trouble = error ? error.message() : "";
    replaces = false;
}

std::string Browser::choose()
{
    std::error_code error;
    fs::path path = fs::path(folder) / name;
    if (fs::is_directory(path, error)) {
        enter(path);
        name.clear();
        return "";
    }
    if (saves && !path.has_extension()) {
        path += ".tuile";
    }
    const bool exists = fs::exists(path, error);
    if (saves ? exists && !replaces : !exists) {
        trouble = saves ? "That file is there already." : "There is no such file.";
        replaces = saves;
        return "";
    }
    ImGui::CloseCurrentPopup();
    return path.lexically_normal();
}

std::string Browser::draw()
{
    bool chosen = false;
    show_text(colour::dim, (saves ? "Save in " : "Open from ") + folder);
    ImGui::BeginChild("entries", {0, -2 * ImGui::GetFrameHeightWithSpacing()}, true);
    for (size_t i = 0; i < entries.size(); i++) {
        const Entry entry = entries[i];
        if (!show_choice(static_cast<int>(i), entry.name + (entry.is_file ? "" : "/"),
                         entry.name == name)) {
            continue;
        }
        if (entry.is_file) {
            name = entry.name;
            replaces = false;
            chosen = ImGui::IsMouseDoubleClicked(ImGuiMouseButton_Left);
        } else if (!ImGui::IsMouseDoubleClicked(ImGuiMouseButton_Left)) {
            enter(fs::path(folder) / entry.name);
            break;
        }
    }
    ImGui::EndChild();
    if (ImGui::IsWindowAppearing() || refocus) {
        ImGui::SetKeyboardFocusHere();
    }
    const std::string before = name;
    ImGui::SetNextItemWidth(-1);
    refocus = ImGui::InputTextWithHint("##name", "A name, or a whole path", &name,
                                       ImGuiInputTextFlags_EnterReturnsTrue |
                                           ImGuiInputTextFlags_AutoSelectAll);
    if (name != before) {
        replaces = false;
        trouble.clear();
    }
    chosen |= ImGui::Button(!saves ? "Open" : replaces ? "Replace" : "Save") || refocus;
    ImGui::SameLine();
    if (ImGui::Button("Cancel")) {
        ImGui::CloseCurrentPopup();
    }
    ImGui::SameLine();
    show_text(colour::warning, trouble);
    return chosen ? choose() : "";
}
