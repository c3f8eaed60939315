#include "tools/cases/case.h"

#include "midi/text/scanner.h"
#include "tools/cases/kinds.h"

#include <ctype.h>
#include <string.h>

enum { CASE_VERSION = 1, PART_LIMIT = 256, CASE_LIMIT = 10000 };

typedef struct {
    Arena *arena;
    Scanner scanner;
    CaseFile *file;
    Case shared;   // What comes before the first `case:`.
    size_t margin; // A line that is indented further than the first heading is no heading.
} Reader;

const Part *case_part(const Case *self, const char *word, const Part *previous)
{
    for (size_t i = previous ? (size_t)(previous - self->parts) + 1 : 0; i < self->count; i++) {
        if (strcmp(self->parts[i].heading->word, word) == 0) {
            return &self->parts[i];
        }
    }
    return NULL;
}

const char *case_path(Arena *arena, const Part *part, const char *path)
{
    return path_beside(arena, part->place.text->name, path);
}

static size_t indent_of(Place place)
{
    size_t count = 0;
    for (size_t at = place.offset; at > 0 && place.text->chars[at - 1] != '\n'; at--) {
        count += (place.text->chars[at - 1] & 0xC0) != 0x80;
    }
    return count;
}

// Moves to the end of the line, and returns the offset of the next.
static size_t skip_line(Scanner *scanner)
{
    const Text *text = scanner->text;
    const char *at = scanner->token.chars;
    const char *end = memchr(at, '\n', (size_t)(scanner->end - at));
    scanner->token = (Token){end ? end : scanner->end, 0};
    return end ? (size_t)(end - text->chars) + 1 : text->size;
}

// The colon of a heading, or NULL. A line of a program has a bracket or an operator before any.
static const char *find_colon(const Reader *reader)
{
    const char *line = reader->scanner.token.chars;
    const char *colon = line + strcspn(line, ":#([+%=\"\n");
    const bool fits = isalpha((uint8_t)*line) && *colon == ':' &&
                      indent_of(scanner_place(&reader->scanner)) <= reader->margin;
    return fits ? colon : NULL;
}

static size_t quote_size(const char *at)
{
    static const char *const quotes[] = {"\"", "'", "\u201C", "\u201D", "\u2018", "\u2019"};
    for (size_t i = 0; i < sizeof quotes / sizeof *quotes; i++) {
        if (strncmp(at, quotes[i], strlen(quotes[i])) == 0) {
            return strlen(quotes[i]);
        }
    }
    return 0;
}

// The words from `begin` to `end` or a comment; or what they quote, if they begin with a quote.
static Token words_of(const Text *text, const char *begin, const char *end)
{
    Scanner words =
        scanner_open(text, (size_t)(begin - text->chars), (size_t)(end - text->chars), NULL);
    begin = words.token.chars;
    const size_t quote = begin < end ? quote_size(begin) : 0;
    for (const char *at = begin + quote; quote && at < end; at++) {
        if (quote_size(at) == quote && (quote > 1 || *at == *begin)) {
            return (Token){begin + quote, (size_t)(at - begin) - quote};
        }
    }
    const char *last = begin;
    for (;; scanner_advance(&words)) {
        const bool joined = words.token.chars == last && last > begin && last < end && *last == '#';
        words.token.size += joined; // As in `f#3.mid`.
        if (words.token.size == 0) {
            return (Token){begin, (size_t)(last - begin)};
        }
        last = words.token.chars + words.token.size;
    }
}

static bool check_form(const Part *part, const Report *report)
{
    const char *word = part->heading->word;
    const unsigned form = part->heading->form;
    const bool has_body = part->end > part->body;
    if (*part->name && !(form & PART_NAME)) {
        return report_error(report, part->place, "%s takes no name: write \"%s:\"", word, word);
    }
    if (has_body && (!(form & PART_BODY) || (*part->value && !(form & PART_MIXED)))) {
        return report_error(report, (Place){part->place.text, part->body},
                            form & PART_BODY
                                ? "\"%s:\" has both a file and lines of its own: keep one of them"
                                : "\"%s:\" takes one line: is a heading missing, or indented?",
                            word);
    }
    return *part->value || form & PART_BODY || strcmp(word, "case") == 0 ||
           report_error(report, part->value_place, "\"%s:\" needs a value on its line", word);
}

static bool read_part(Reader *reader, Part *part)
{
    Scanner *scanner = &reader->scanner;
    const Text *text = scanner->text;
    const char *colon = find_colon(reader);
    *part = (Part){.heading = colon ? heading_of(scanner->token) : NULL,
                   .place = scanner_place(scanner)};
    if (!part->heading) {
        scanner_expected(scanner, "a heading such as case:, program:, input:, options: or expect:, "
                                  "with what belongs to it indented below");
        return false;
    }
    const Token name = words_of(text, scanner->token.chars + strlen(part->heading->word), colon);
    part->body = part->end = skip_line(scanner);
    const Token value = words_of(text, colon + 1, scanner->token.chars);
    part->name = arena_string(reader->arena, name.chars, name.size);
    part->value = arena_string(reader->arena, value.chars, value.size);
    part->value_place = (Place){text, (size_t)(value.chars - text->chars)};
    while (scanner_find_line(scanner) && !find_colon(reader)) {
        part->end = skip_line(scanner);
    }
    return part->name && part->value ? check_form(part, scanner->report)
                                     : report_no_memory(scanner->report);
}

// A case's own part takes the place of a shared one.
static bool add_part(Reader *reader, Case *self, const Part *part)
{
    const Report *report = reader->scanner.report;
    self->end = part->end;
    for (size_t i = 0; i < self->count && !(part->heading->form & PART_MANY); i++) {
        Part *old = &self->parts[i];
        if (old->heading == part->heading && strcmp(old->name, part->name) == 0) {
            const bool is_shared = old->place.offset < self->place.offset;
            *old = *part;
            return is_shared ||
                   report_error(report, part->place,
                                "this case has \"%s:\" twice: begin the next one with \"case:\"",
                                part->heading->word);
        }
    }
    if (self->count == PART_LIMIT) {
        return report_error(report, part->place, "a case has more headings than the limit of %d",
                            PART_LIMIT);
    }
    self->parts = arena_grow(reader->arena, self->parts, self->count, sizeof *part);
    if (!self->parts) {
        return report_no_memory(report);
    }
    self->parts[self->count++] = *part;
    return true;
}

static bool add_case(Reader *reader, const char *name, Place place, size_t end)
{
    CaseFile *file = reader->file;
    if (file->count == CASE_LIMIT) {
        return report_error(reader->scanner.report, place,
                            "the file has more cases than the limit of %d: split it", CASE_LIMIT);
    }
    file->cases = arena_grow(reader->arena, file->cases, file->count, sizeof *file->cases);
    if (!file->cases) {
        return report_no_memory(reader->scanner.report);
    }
    Case *self = &file->cases[file->count++];
    *self = (Case){.name = name, .place = place};
    bool sound = true;
    for (size_t i = 0; sound && i < reader->shared.count; i++) {
        sound = add_part(reader, self, &reader->shared.parts[i]);
    }
    self->end = end;
    return sound;
}

static bool take_part(Reader *reader, const Part *part)
{
    CaseFile *file = reader->file;
    if (strcmp(part->heading->word, "case") != 0) {
        return add_part(reader, file->count ? &file->cases[file->count - 1] : &reader->shared,
                        part);
    }
    const Part *expected = case_part(&reader->shared, "expect", NULL);
    return expected ? report_error(reader->scanner.report, expected->place,
                                   "cases cannot share \"expect:\": put a \"case:\" line above")
                    : add_case(reader, part->value, part->place, part->end);
}

// version: "tuile" "test" NUMBER
static bool read_version(Scanner *scanner)
{
    int version = 0;
    if (!scanner_find_line(scanner) || !scanner_take(scanner, "tuile")) {
        return true;
    }
    if (!scanner_take(scanner, "test")) {
        return scanner_expected(scanner, "tuile test %d", CASE_VERSION);
    }
    const Place place = scanner_place(scanner);
    return scanner_integer(scanner, "a version", 1, INT16_MAX, &version) &&
           (version <= CASE_VERSION ||
            report_error(scanner->report, place,
                         "these cases need a newer Tuile: this one reads version %d",
                         CASE_VERSION));
}

static bool read_cases(Reader *reader)
{
    Scanner *scanner = &reader->scanner;
    bool sound = read_version(scanner);
    scanner_find_line(scanner);
    reader->margin = indent_of(scanner_place(scanner));
    while (sound && scanner_find_line(scanner)) {
        Part part;
        sound = read_part(reader, &part) && take_part(reader, &part);
    }
    // A file with no `case:` line is one case.
    const Case *shared = &reader->shared;
    return sound && (reader->file->count > 0 || shared->count == 0 ||
                     add_case(reader, "", shared->parts[0].place, shared->end));
}

bool case_file_parse(Arena *arena, const char *path, Bytes content, CaseFile *file,
                     const Report *report)
{
    *file = (CaseFile){content, .text = text_decode(arena, path, content.bytes, content.size)};
    if (!file->text) {
        return report_no_memory(report);
    }
    Reader reader = {arena, scanner_open(file->text, 0, file->text->size, report), .file = file};
    return read_cases(&reader) &&
           (file->count > 0 || report_error(report, NOWHERE, "%s holds no case", path));
}

bool case_file_read(Arena *arena, const char *path, CaseFile *file, const Report *report)
{
    Bytes content;
    *file = (CaseFile){0};
    return disk_read(arena, path, TEXT_SIZE_LIMIT, &content, report) &&
           case_file_parse(arena, path, content, file, report);
}
