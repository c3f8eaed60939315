// ImGui's text field, with the numbers of the lines beside it and the errors marked over it.
#include "hosts/daw/window/panel.hpp"

#include <algorithm>
#include <imgui_internal.h>
#include <imgui_stdlib.h>

// How far into its line a notice's column is, in pixels.
static float offset_of(const std::string &text, const DawNotice &notice)
{
    size_t start = 0;
    for (size_t line = 1; line < notice.line && start < text.size(); line++) {
        start = std::min(text.find('\n', start), text.size() - 1) + 1;
    }
    size_t end = start;
    for (size_t column = 1; column < notice.column && end < text.size() && text[end] != '\n';
         column++) {
        do {
            end++;
        } while ((text[end] & 0xC0) == 0x80);
    }
    return ImGui::CalcTextSize(text.data() + start, text.data() + end).x;
}

static void mark(ImDrawList *list, const DawNotice &notice, ImRect row, float column)
{
    const ImU32 ink = notice.severity == TUILE_ERROR ? colour::error : colour::warning;
    const float size = row.GetHeight();
    list->AddRectFilled(row.Min, row.Max, (ink & ~IM_COL32_A_MASK) | IM_COL32(0, 0, 0, 56));
    list->AddRectFilled({column, row.Max.y - size / 8}, {column + size * 0.55F, row.Max.y}, ink);
}

bool draw_editor(std::string &text, float height, const DawNotices &notices, size_t line,
                 bool replaced)
{
    const ImGuiID id = ImGui::GetID("##text");
    ImGuiInputTextState *state = ImGui::GetInputTextState(id);
    if (replaced && state) { // It would put back its own copy of the old text.
        state->ID = 0;
        state = nullptr;
        ImGui::ClearActiveID();
    }
    const size_t lines = 1 + static_cast<size_t>(std::count(text.begin(), text.end(), '\n'));
    const ImVec2 pad = ImGui::GetStyle().FramePadding;
    const float size = ImGui::GetFontSize();
    const float gutter =
        ImGui::CalcTextSize(std::to_string(std::max<size_t>(lines, 10)).c_str()).x + pad.x;
    const ImVec2 corner = ImGui::GetCursorScreenPos();
    ImGui::SetCursorScreenPos({corner.x + gutter, corner.y});
    const bool changed = ImGui::InputTextMultiline("##text", &text, {-1, height});
    const ImVector<ImGuiWindow *> &children = ImGui::GetCurrentWindow()->DC.ChildWindows;
    if (children.empty()) {
        return changed;
    }
    ImGuiWindow *field = children.back();
    const float top = corner.y + pad.y - field->Scroll.y;
    const float left =
        corner.x + gutter + pad.x - (state && ImGui::GetActiveID() == id ? state->ScrollX : 0);
    const auto top_of = [&](size_t number) { return top + static_cast<float>(number - 1) * size; };
    if (line > 0 && (top_of(line) < corner.y || top_of(line + 1) > corner.y + height)) {
        ImGui::SetScrollY(field, top_of(line) - top - height / 2);
    }

    ImDrawList *list = ImGui::GetWindowDrawList();
    list->PushClipRect(corner, {corner.x + gutter, corner.y + height});
    for (size_t number = 1 + static_cast<size_t>(field->Scroll.y / size);
         number <= lines && top_of(number) < corner.y + height; number++) {
        const std::string label = std::to_string(number);
        list->AddText(
            {corner.x + gutter - pad.x - ImGui::CalcTextSize(label.c_str()).x, top_of(number)},
            colour::dim, label.c_str());
    }
    list->PopClipRect();
    field->DrawList->PushClipRect(field->InnerRect.Min, field->InnerRect.Max);
    for (size_t i = 0; i < notices.count; i++) {
        const DawNotice &notice = notices.items[i];
        if (notice.line > 0 && notice.severity != TUILE_HINT) {
            mark(field->DrawList, notice,
                 {field->InnerRect.Min.x, top_of(notice.line), field->InnerRect.Max.x,
                  top_of(notice.line + 1)},
                 left + offset_of(text, notice));
        }
    }
    field->DrawList->PopClipRect();
    return changed;
}
