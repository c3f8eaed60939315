// The last few seconds of notes, moving to the left: those that went out as bars, and those that
// came in as thin lines over them.
#include "hosts/daw/window/panel.hpp"

#include <algorithm>
#include <cmath>

// The span glides to fit the notes, and is at least two octaves.
static void fit(const DawRoll &roll, float &lowest, float &highest)
{
    if (roll.count == 0) {
        return;
    }
    const auto ends = std::minmax_element(
        roll.notes, roll.notes + roll.count,
        [](const DawRollNote &a, const DawRollNote &b) { return a.key < b.key; });
    const float low = ends.first->key;
    const float high = ends.second->key;
    const float margin = std::max(2.0F, (24 - (high - low)) / 2);
    const float pull = std::min(1.0F, ImGui::GetIO().DeltaTime * 8);
    lowest += (low - margin - lowest) * pull;
    highest += (high + margin - highest) * pull;
}

void draw_roll(const DawRoll &roll, float &lowest, float &highest)
{
    fit(roll, lowest, highest);
    ImDrawList *list = ImGui::GetWindowDrawList();
    const ImVec2 corner = ImGui::GetCursorScreenPos();
    const ImVec2 size = ImGui::GetContentRegionAvail();
    const ImVec2 end = {corner.x + size.x, corner.y + size.y};
    const float font = ImGui::GetFontSize();
    const float row = size.y / (highest - lowest);
    const auto y_of = [&](int key) { return end.y - (static_cast<float>(key) - lowest) * row; };
    const auto x_of = [&](double time) {
        return end.x - size.x * static_cast<float>(std::max(roll.now - time, 0.0) / roll_seconds);
    };
    list->AddRectFilled(corner, end, colour::field, ImGui::GetStyle().FrameRounding);
    list->PushClipRect(corner, end, true);
    for (int key = 0; key < 128; key += 12) {
        list->AddLine({corner.x, y_of(key)}, {end.x, y_of(key)}, colour::line);
    }
    for (const bool output : {true, false}) {
        const float half = std::max(row / 2, 1.5F) * (output ? 1 : 0.4F);
        for (size_t i = 0; i < roll.count; i++) {
            const DawRollNote &note = roll.notes[i];
            const float left = x_of(note.start);
            if (note.is_output == output) {
                list->AddRectFilled({left, y_of(note.key) - half},
                                    {std::max(x_of(note.end) - 1, left + 2), y_of(note.key) + half},
                                    output ? colour::out : colour::in);
            }
        }
    }
    list->AddRectFilled(corner, {corner.x + font * 2.4F, end.y}, colour::field);
    for (int key = 0; key < 128; key += 12) {
        const float top = y_of(key) - font / 2;
        if (top > corner.y && top + font < end.y && (row * 12 > font || key % 24 == 12)) {
            list->AddText({corner.x + font / 2, top}, colour::dim,
                          ("c" + std::to_string(key / 12 - 1)).c_str());
        }
    }
    list->AddRectFilled({corner.x + font * 2.4F, corner.y},
                        {corner.x + font * 7, corner.y + font * 1.4F}, colour::field);
    list->AddText({corner.x + font * 3, corner.y + font / 4}, colour::in, "in");
    list->AddText({corner.x + font * 5, corner.y + font / 4}, colour::out, "out");
    list->PopClipRect();
}
