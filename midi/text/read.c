// The text is read twice. The first pass checks it, counts its events and learns what a time means:
// the division, the first metre and the tempos. The second can then give each event its tick.
#include "midi/text/read.h"

#include "midi/text/assemble.h"
#include "midi/text/line.h"
#include "midi/text/vocabulary.h"

typedef struct {
    Scanner scanner;
    Timing timing;
    EventList list; // Has no entries in the first pass, which only counts them.
    uint8_t *bytes; // Room for those of every event.
    bool has_format;
} Reader;

// Two texts pasted together may repeat a setting, but not change it.
static bool set_once(Reader *reader, Place place, bool is_set, int old, int value)
{
    return !is_set || old == value ||
           report_error(reader->scanner.report, place,
                        "this was set to another value above: keep one of the two");
}

// version: "tuile" "events" NUMBER
static bool read_version(Scanner *scanner)
{
    int version = 0;
    if (!scanner_take(scanner, "events")) {
        return scanner_expected(scanner, "tuile events %d", EVENT_TEXT_VERSION);
    }
    const Place place = scanner_place(scanner);
    return scanner_integer(scanner, "a version", 1, 9999, &version) &&
           (version <= EVENT_TEXT_VERSION ||
            report_error(
                scanner->report, place,
                "this text is of version %d, and Tuile reads version %d: use a newer Tuile",
                version, EVENT_TEXT_VERSION));
}

static bool read_format(Reader *reader)
{
    const Place place = scanner_place(&reader->scanner);
    const int old = reader->list.format;
    const bool was_set = reader->has_format;
    reader->has_format = true;
    return scanner_integer(&reader->scanner, "a format", 0, 2, &reader->list.format) &&
           set_once(reader, place, was_set, old, reader->list.format);
}

// division: "division" TICKS | "smpte" FRAMES TICKS
static bool read_division(Reader *reader, bool smpte)
{
    Scanner *scanner = &reader->scanner;
    const Place place = scanner_place(scanner);
    const uint16_t old = reader->timing.division;
    int frames = 256;
    int ticks = 0;
    if ((smpte && !scanner_integer(scanner, "frames a second", 1, 128, &frames)) ||
        !scanner_integer(scanner, smpte ? "ticks a frame" : "ticks a beat", 1,
                         smpte ? UINT8_MAX : INT16_MAX, &ticks)) {
        return false;
    }
    reader->timing.division = (uint16_t)((256 - frames) << 8 | ticks);
    return set_once(reader, place, old != 0, old, reader->timing.division);
}

static bool is_setting(Token token)
{
    static const char *const words[] = {"tuile", "format",  "division", "smpte",
                                        "track", "channel", "ch"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (token_is(token, words[i])) {
            return true;
        }
    }
    return false;
}

// setting: version | "format" NUMBER | division | address
static bool read_setting(Reader *reader, Address *address)
{
    Scanner *scanner = &reader->scanner;
    bool sound = false;
    if (scanner_take(scanner, "tuile")) {
        sound = read_version(scanner);
    } else if (scanner_take(scanner, "format")) {
        sound = read_format(reader);
    } else if (scanner_take(scanner, "division")) {
        sound = read_division(reader, false);
    } else if (scanner_take(scanner, "smpte")) {
        sound = read_division(reader, true);
    } else {
        sound = scan_address(scanner, address);
    }
    return sound && (scanner->token.size == 0 || scanner_expected(scanner, "the end of the line"));
}

static bool count_event(Reader *reader, const EventLine *line)
{
    Timing *timing = &reader->timing;
    const MidiType type = midi_type(&line->event);
    reader->list.count += line->is_note ? 2 : 1;
    if (type == TYPE_METRE && timing->metre == 0) {
        timing->metre = midi_conductor_value(&line->event);
    }
    if (type != TYPE_TEMPO) {
        return true;
    }
    timing->tempos =
        arena_grow(timing->arena, timing->tempos, timing->tempo_count, sizeof *timing->tempos);
    if (!timing->tempos) {
        return report_no_memory(timing->report);
    }
    timing->tempos[timing->tempo_count++] =
        (WrittenTempo){line->time, midi_conductor_value(&line->event)};
    return true;
}

static bool place_event(Reader *reader, const EventLine *line)
{
    EventList *list = &reader->list;
    ListedEvent *entry = &list->entries[list->count++];
    *entry = (ListedEvent){.event = line->event, .offset = (uint32_t)line->time.place.offset};
    reader->bytes += line->event.size;
    if (!timing_tick(&reader->timing, &line->time, NULL, &entry->event.time)) {
        return false;
    }
    if (!line->is_note) {
        return true;
    }
    ListedEvent *off = &list->entries[list->count++];
    *off = *entry;
    off->event.status = MIDI_NOTE_OFF | (entry->event.status & 0x0F);
    off->event.data2 = MIDI_RELEASE_VELOCITY;
    const bool placed = timing_tick(&reader->timing, &line->time, &line->length, &off->event.time);
    off->goes_first = off->event.time > entry->event.time;
    return placed;
}

static bool read_lines(Reader *reader, bool (*take)(Reader *, const EventLine *))
{
    Scanner *scanner = &reader->scanner;
    Address address = {.track = 1, .channel = 1};
    bool sound = true;
    while (sound && scanner_find_line(scanner)) {
        EventLine line;
        sound = !token_is_numeric(scanner->token) && is_setting(scanner->token)
                    ? read_setting(reader, &address)
                    : scan_event(scanner, address, reader->bytes, &line) && take(reader, &line);
    }
    return sound;
}

static bool read_list(Reader *reader, Arena *scratch)
{
    const Scanner start = reader->scanner;
    EventList *list = &reader->list;
    reader->bytes = arena_array(scratch, (size_t)(start.end - start.token.chars) + 1, 1);
    if (!reader->bytes) {
        return report_no_memory(start.report);
    }
    if (!read_lines(reader, count_event)) {
        return false;
    }
    list->entries = ARENA_NEW(scratch, ListedEvent, list->count + 1);
    if (!list->entries) {
        return report_no_memory(start.report);
    }
    list->count = 0;
    list->division = reader->timing.division ? reader->timing.division : EVENT_TEXT_DIVISION;
    reader->timing.division = list->division;
    reader->scanner = start;
    return read_lines(reader, place_event);
}

Smf *event_text_read(Arena *arena, const Text *text, size_t begin, size_t end, const Report *report)
{
    Arena scratch = {0};
    Reader reader = {.scanner = scanner_open(text, begin, end, report),
                     .timing = {.arena = &scratch, .report = report},
                     .list = {.text = text}};
    Smf *smf =
        read_list(&reader, &scratch) ? event_list_assemble(arena, &reader.list, report) : NULL;
    timing_free(&reader.timing);
    arena_free(&scratch);
    return smf;
}

bool event_text_recognise(const Text *text)
{
    Scanner scanner = scanner_open(text, 0, text->size, NULL);
    if (!scanner_find_line(&scanner)) {
        return false;
    }
    // So that an event with no time gets the error that says so.
    const EventWord *word = event_words;
    while (word->name && !token_is(scanner.token, word->name)) {
        word++;
    }
    return word->name || token_is_numeric(scanner.token) || is_setting(scanner.token);
}
