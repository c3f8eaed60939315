#include "tools/cases/revise.h"

#include "base/formats.h"
#include "core/draw/svg.h"
#include "midi/file/reader.h"
#include "midi/text/describe.h"
#include "midi/text/load.h"
#include "midi/text/position.h"
#include "midi/text/read.h"
#include "midi/text/vocabulary.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

typedef struct {
    Markup *lines; // Unlike a stream in memory, it always tells when that runs out.
    Token indent;
} Pen;

static Token indent_at(const Text *text, size_t offset)
{
    while (offset > 0 && text->chars[offset - 1] != '\n') {
        offset--;
    }
    return (Token){text->chars + offset, strspn(text->chars + offset, " \t")};
}

static void begin_line(const Pen *pen)
{
    markup_add(pen->lines, "%.*s", (int)pen->indent.size, pen->indent.chars);
}

static bool is_controller_name(Token word)
{
    for (int i = 0; i < MIDI_KEYS; i++) {
        if (controller_name(i) && token_is(word, controller_name(i))) {
            return true;
        }
    }
    return false;
}

// As put_events() and `tuile dump` write them: "# 3:2.5", "# 1.25s", "# 1:1 sustain".
static bool is_position(const char *comment, const char *end)
{
    const char *number = comment + 1 + strspn(comment + 1, " ");
    const size_t size = strspn(number, "0123456789:.s");
    const char *word = number + size + strspn(number + size, " ");
    return size > 1 && (memchr(number, ':', size) || number[size - 1] == 's') &&
           (word == end || is_controller_name((Token){word, (size_t)(end - word)}));
}

static const char *find_comment(const char *line, const char *end)
{
    bool quoted = false;
    for (const char *at = line; at < end; at++) {
        const bool sharp = at - line > 1 && strchr("abcdefgABCDEFG", at[-1]) && at[-2] <= ' ';
        if (*at == '#' && !quoted && !sharp) {
            return at;
        }
        quoted ^= *at == '"';
        at += quoted && *at == '\\';
    }
    return NULL;
}

static void put_comments(const Pen *pen, const Text *text, size_t begin, size_t end)
{
    for (const char *line = text->chars + begin; line < text->chars + end;) {
        const char *line_end = line + strcspn(line, "\n");
        const char *comment = find_comment(line, line_end);
        const bool alone = comment == line + strspn(line, " \t");
        if (comment && (alone || !is_position(comment, line_end))) {
            begin_line(pen);
            markup_add(pen->lines, "%.*s\n", (int)(line_end - comment), comment);
        }
        line = line_end + 1;
    }
}

static bool put_event(const Pen *pen, const MidiEvent *event, bool by_track, BarCounter *bars)
{
    const size_t size = EVENT_WORDS_SIZE + 4 * (size_t)event->size;
    char *words = malloc(size);
    char position[POSITION_TEXT_SIZE];
    if (!words) {
        return false;
    }
    begin_line(pen);
    markup_add(pen->lines, "%-6lld ", (long long)event->time);
    if (by_track) {
        markup_add(pen->lines, "track %d  ", event->track + 1);
    }
    markup_add(pen->lines, "%-24s # %s\n", event_describe(event, words, size),
               describe_position(bars, event->time, position));
    free(words);
    return true;
}

static bool put_events(const Pen *pen, const Played *played, bool by_track)
{
    const Smf *file = played->file;
    by_track = file->track_count > 1 && (by_track || file->bus_count > 1 || played->output_count);
    if (smf_is_smpte(file->division)) {
        begin_line(pen);
        markup_add(pen->lines, "smpte %d %d\n", 256 - (file->division >> 8), file->division & 0xFF);
    } else if (file->division != EVENT_TEXT_DIVISION) {
        begin_line(pen);
        markup_add(pen->lines, "division %d\n", file->division);
    }
    BarCounter bars = {.smf = file};
    SmfMerge *merge = smf_merge_new(file);
    bool done = merge != NULL;
    for (MidiEvent event; done && smf_merge_read(merge, &event, 1);) {
        done = midi_type(&event) == TYPE_END || put_event(pen, &event, by_track, &bars);
    }
    smf_merge_free(merge);
    return done;
}

static bool add_piece(Revision *self, const uint8_t *bytes, size_t size)
{
    Bytes *pieces =
        bytes ? arena_grow(self->arena, self->pieces, self->count, sizeof(Bytes)) : NULL;
    if (pieces) {
        pieces[self->count++] = (Bytes){bytes, size};
        self->pieces = pieces;
    }
    return pieces != NULL;
}

// Moves on to the start of a line of the text, or to its end.
static void move_to(Revision *self, size_t offset)
{
    const Bytes content = self->content;
    for (; self->offset < offset; self->offset++) {
        if (self->text->chars[self->offset] == '\n' || self->offset + 1 == self->text->size) {
            self->raw = text_next_line(content.bytes, content.size, self->raw);
        }
    }
}

// `chars` stand in for the lines from `begin` to `end`.
static bool splice(Revision *self, size_t begin, size_t end, const char *chars, size_t size)
{
    const size_t kept = self->raw;
    move_to(self, begin);
    size_t encoded_size = 0;
    const uint8_t *encoded = text_encode_like(self->arena, chars, size, self->content.bytes,
                                              self->content.size, &encoded_size);
    const bool done = add_piece(self, self->content.bytes + kept, self->raw - kept) &&
                      add_piece(self, encoded, encoded_size);
    move_to(self, end);
    return done;
}

// `heading` is that of the expectation, or of the case if it has none yet; NULL in a file of
// events.
static bool replace_lines(Revision *self, const Place *heading, bool is_new, size_t begin,
                          size_t end, const Played *played, bool by_track)
{
    const Text *text = self->text;
    Markup lines = {0};
    char indent[128] = "";
    Pen pen = {&lines, indent_at(text, begin)};
    if (begin > 0 && text->chars[begin - 1] != '\n') {
        markup_add(&lines, "\n");
    }
    const Token margin = heading ? indent_at(text, heading->offset) : (Token){"", 0};
    if (is_new) {
        markup_add(&lines, "%.*sexpect:\n", (int)margin.size, margin.chars);
    }
    if (!heading || begin == end || pen.indent.size <= margin.size) {
        snprintf(indent, sizeof indent, "%.*s%s", (int)margin.size, margin.chars,
                 heading ? "    " : "");
        pen.indent = (Token){indent, strlen(indent)};
    }
    put_comments(&pen, text, begin, end);
    const bool done = put_events(&pen, played, by_track) && !lines.failed &&
                      splice(self, begin, end, lines.chars ? lines.chars : "", lines.size);
    markup_free(&lines);
    return done;
}

bool revision_save(Revision *revision, const Report *report)
{
    const Bytes content = revision->content;
    if (revision->count == 0) {
        return true;
    }
    return add_piece(revision, content.bytes + revision->raw, content.size - revision->raw)
               ? disk_write(revision->text->name, revision->pieces, revision->count, report)
               : report_no_memory(report);
}

// A case of `input` alone expects its own recording, which must not be written over.
static bool is_also_played(Arena *arena, const Case *self, const Part *expect, const char *file)
{
    for (const Part *part = self->parts; part < self->parts + self->count; part++) {
        const char *path = case_path(arena, part, part->value);
        if (part != expect && path && disk_is_one_file(path, file)) {
            return true;
        }
    }
    return false;
}

static bool revise_file(Arena *arena, const Case *self, const Part *expect, const Played *played,
                        bool by_track, const Report *report)
{
    const char *path = case_path(arena, expect, expect->value);
    Revision file = {arena, .content = {(const uint8_t *)"", 0}};
    struct stat status;
    if (!path) {
        return report_no_memory(report);
    }
    if (stat(path, &status) == 0) {
        if (is_also_played(arena, self, expect, path)) {
            return report_error(report, expect->value_place,
                                "%s is also what this case plays, so it is not written over: "
                                "give \"expect:\" a file of its own",
                                path);
        }
        if (!disk_read_named(arena, path, SMF_SIZE_LIMIT, &file.content, expect->value_place,
                             report)) {
            return false;
        }
        if (looks_like_xml(file.content) || looks_like_zip(file.content)) {
            return report_error(
                report, expect->value_place,
                "%s is MusicXML, which Tuile does not write: give \"expect:\" a .mid or .txt file",
                path);
        }
    }
    const char *dot = strrchr(path, '.');
    if (file.content.size > 0 ? smf_recognise(file.content.bytes, file.content.size)
                              : !dot || strcasecmp(dot, ".txt") != 0) {
        return format_check_name(path, WRITES_MIDI, report) &&
               disk_write(path, &played->bytes, 1, report);
    }
    file.text = text_decode(arena, path, file.content.bytes, file.content.size);
    return file.text && replace_lines(&file, NULL, false, 0, file.text->size, played, by_track)
               ? revision_save(&file, report)
               : report_no_memory(report);
}

bool revise_case(Revision *revision, const Case *self, const Played *played, bool by_track,
                 const Report *report)
{
    const Part *expect = case_part(self, "expect", NULL);
    if (expect && *expect->value) {
        return revise_file(revision->arena, self, expect, played, by_track, report);
    }
    return replace_lines(revision, expect ? &expect->place : &self->place, !expect,
                         expect ? expect->body : self->end, expect ? expect->end : self->end,
                         played, by_track) ||
           report_no_memory(report);
}
