#include "score/import/import.h"

#include "midi/text/load.h"
#include "score/allen.h"
#include "score/import/solo.h"

#include <inttypes.h>
#include <string.h>

enum {
    RECEIVING_PORT = 1999, // The paper's.
    // Notes that serve as cues are played all through a section. Only one that is nearly on time,
    // by this many milliseconds, can be the first of the next.
    NOTE_LEEWAY = 80,
};

static bool read_midi(Arena *arena, const char *name, Bytes file, int bars, Sections *sections,
                      const Report *report)
{
    Smf *smf = load_midi_or_text(arena, name, file, NOWHERE, report);
    const bool cut = smf && sections_cut(arena, smf, name, bars, sections, report);
    smf_free(smf);
    return cut;
}

static bool take_solo_out(Arena *arena, Piece piece, Bytes file, ImportOptions options,
                          Import *import, const Report *report)
{
    Smf *smf = load_midi_or_text(arena, piece.name, file, NOWHERE, report);
    SoloChoice choice;
    piece.smf = smf;
    const bool done =
        smf && solo_choose(arena, &piece, options.solo, options.solo_count, &choice, report) &&
        solo_extract(arena, &piece, &choice, &import->solo, &import->midi, report);
    smf_free(smf);
    return done;
}

bool import_read(Arena *arena, const char *name, Bytes file, ImportOptions options, Import *import,
                 const Report *report)
{
    Manuscript manuscript;
    Piece piece = {.name = name};
    *import = (Import){0};
    if (looks_like_zip(file) || looks_like_xml(file)) {
        if (!manuscript_open(arena, name, file, &manuscript, report) ||
            !manuscript_play(arena, &manuscript, options.bars, &import->midi, report)) {
            return false;
        }
        import->title = *manuscript.title ? manuscript.title : NULL;
        piece.manuscript = &manuscript;
        file = import->midi;
        // A piece too short for a second marker is one section.
        options.bars = manuscript.mark_count > 1 ? 0 : INT32_MAX;
    }
    if (options.solo_count > 0 && !take_solo_out(arena, piece, file, options, import, report)) {
        return false;
    }
    return read_midi(arena, name, import->midi.size > 0 ? import->midi : file, options.bars,
                     &import->sections, report);
}

static void write_box(Markup *xml, const Section *section, size_t number, const char *path,
                      const ScoreCue *cue)
{
    const char quote = strchr(path, '"') ? '\'' : '"';
    markup_add(xml, "    <box id=\"s%zu\" name=\"", number);
    markup_text(xml, section->name);
    markup_add(xml,
               "\" start-date=\"%" PRId64 "\" duration=\"%" PRId64 "\">\n"
               "      <start-message>/section/%zu/start</start-message>\n"
               "      <end-message>/section/%zu/stop</end-message>\n"
               "      <expression>file(%c",
               section->start, section->end - section->start, number, number, quote);
    markup_text(xml, path);
    markup_add(xml, "%c).drop(%" PRId64 "ms).take(%" PRId64 "ms)</expression>\n", quote,
               section->start, section->cut - section->start);
    if (!cue) {
        markup_add(xml, "    </box>\n");
        return;
    }
    markup_add(xml, "      <interaction-points>\n        <interaction-point event=\"0\"");
    if (cue->midi.status == MIDI_NOTE_ON && section->start > NOTE_LEEWAY) {
        markup_add(xml, " earliest=\"%" PRId64 "\"", section->start - NOTE_LEEWAY);
    }
    const char *element = cue_is_osc(cue) ? "control-message" : "midi-cue";
    markup_add(xml, ">\n          <control-message>/cue/%zu</control-message>\n          <%s>",
               number, element);
    markup_text(xml, cue->text);
    markup_add(xml,
               "</%s>\n        </interaction-point>\n      </interaction-points>\n    </box>\n",
               element);
}

// Any two boxes are in exactly one of the relations, one way round or the other.
static void write_relation(Markup *xml, const Section *sections, size_t first)
{
    for (size_t turn = 0; turn < 2; turn++) {
        const size_t mother = first + turn;
        const size_t child = first + 1 - turn;
        for (Allen type = 0; type < ALLEN_COUNT; type++) {
            if (allen_holds(type, (int64_t[]){sections[mother].start, sections[mother].end},
                            (int64_t[]){sections[child].start, sections[child].end})) {
                markup_add(xml,
                           "    <allen-relation type=\"%s\"><motherbox>s%zu</motherbox>"
                           "<childbox>s%zu</childbox></allen-relation>\n",
                           allen_name(type), mother + 1, child + 1);
            }
        }
    }
}

static void write_solo(Markup *xml, const Solo *solo)
{
    markup_add(xml, "  <solo name=\"");
    markup_text(xml, solo->name);
    markup_add(xml, "\" patience=\"%" PRId64 "\">\n", solo->patience);
    for (const Onset *onset = solo->onsets; onset < solo->onsets + solo->count; onset++) {
        const char *element = onset->entry ? "entry" : "note";
        markup_add(xml, "    <%s date=\"%" PRId64 "\"", element, onset->date);
        if (onset->late != NO_DATE && onset->date + onset->late <= DATE_LIMIT) {
            markup_add(xml, " latest=\"%" PRId64 "\"", onset->date + onset->late);
        }
        char before = '>';
        for (int key = 0; key < MIDI_KEYS; key++) {
            char name[8];
            if (key_set_has(&onset->keys, key)) {
                markup_add(xml, "%c%s", before, midi_pitch_name((uint8_t)key, name));
                before = ' ';
            }
        }
        markup_add(xml, "</%s>\n", element);
    }
    markup_add(xml, "  </solo>\n");
}

bool import_can_name(const char *path)
{
    uint32_t character = ' ';
    for (size_t at = 0, size = strlen(path), length = 0; at < size; at += length) {
        length = text_next(path + at, size - at, &character);
        if (length == 0 || character < ' ') {
            return false;
        }
    }
    return !strchr(path, '"') || !strchr(path, '\'');
}

void import_write(const Import *import, const char *midi_path, const ScoreCue *cue, Markup *xml)
{
    const Sections *sections = &import->sections;
    markup_add(xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<score>\n  <title>");
    markup_text(xml, import->title ? import->title : "");
    markup_add(xml, "</title>\n  <boxes>\n");
    for (size_t i = 0; i < sections->count; i++) {
        write_box(xml, &sections->items[i], i + 1, midi_path,
                  i > 0 && import->solo.count > 0 ? NULL : cue);
    }
    markup_add(xml, "  </boxes>\n  <allen-relations>\n");
    for (size_t i = 0; i + 1 < sections->count; i++) {
        write_relation(xml, sections->items, i);
    }
    markup_add(xml, "  </allen-relations>\n");
    if (import->solo.count > 0) {
        write_solo(xml, &import->solo);
    }
    markup_add(xml, "  <osc-receiving-port>%d</osc-receiving-port>\n</score>\n", RECEIVING_PORT);
}
