// Builds the tree from the events of libxml2's parser.
//
// The parser is given no way to reach outside the text: external entities are never declared to
// it, and it has no handler for an external DTD.
#include "score/xml.h"

#include "base/system/library.h"

#include <libxml/SAX2.h>
#include <libxml/parserInternals.h>
#include <stdio.h>
#include <string.h>

#if LIBXML_VERSION >= 21200
#define VERSION_FUNCTIONS(F) F(xmlCtxtSetMaxAmplification)
#else
#define VERSION_FUNCTIONS(F)
#endif

#define FUNCTIONS(F)                                                                               \
    VERSION_FUNCTIONS(F)                                                                           \
    F(xmlCreateMemoryParserCtxt)                                                                   \
    F(xmlCtxtUseOptions)                                                                           \
    F(xmlFreeDoc)                                                                                  \
    F(xmlFreeParserCtxt)                                                                           \
    F(xmlInitParser)                                                                               \
    F(xmlParseDocument)                                                                            \
    F(xmlSAX2EntityDecl)                                                                           \
    F(xmlSAX2GetEntity)                                                                            \
    F(xmlSAX2InternalSubset)                                                                       \
    F(xmlSAX2StartDocument)                                                                        \
    F(xmlStopParser)

enum {
    DEPTH_LIMIT = 200,
    ATTRIBUTE_LIMIT = 1000,    // In one tag: libxml2 compares each with all the others.
    EXPANSION_LIMIT = 4 << 20, // Bytes that entities and defaults add to a file.
    REFERENCE_COST = 32,       // So that empty entities count too.
};

typedef struct {
    struct {
        FUNCTIONS(LIBRARY_POINTER)
    } lib;
    xmlParserCtxt *parser;
    Arena *arena;
    const Report *report;
    const Text *text;
    size_t skipped; // Bytes before what the parser was given.
    size_t expansion;
    char *pending; // The text of the open elements, the innermost last.
    size_t pending_size;
    struct {
        Element *element;
        Element *last_child;
        size_t text_start;
    } open[DEPTH_LIMIT + 1]; // The first stands for the document.
    size_t depth;
    bool failed;
} Builder;

// Before libxml2 2.13, an entity's content has a parser of its own, which inherits this pointer.
static Builder *builder_of(void *parser)
{
    return ((xmlParserCtxt *)parser)->_private;
}

// Since 2.13, it is a further input of the same parser.
static bool in_entity(const Builder *builder, const xmlParserCtxt *parser)
{
    return parser != builder->parser || parser->inputNr > 1;
}

// In the file itself, even while an entity is being read.
static Place here(const Builder *builder)
{
    const xmlParserInput *file = builder->parser->inputNr > 0 ? builder->parser->inputTab[0] : NULL;
    const size_t offset =
        builder->skipped + (file ? file->consumed + (size_t)(file->cur - file->base) : 0);
    return (Place){builder->text, offset < builder->text->size ? offset : builder->text->size};
}

static void stop(void *parser, const char *cause)
{
    Builder *builder = builder_of(parser);
    if (!builder->failed) {
        report_error(builder->report, here(builder), "%s", cause);
    }
    builder->failed = true;
    builder->lib.xmlStopParser(parser);
}

static bool may_expand(void *parser, size_t size)
{
    Builder *builder = builder_of(parser);
    builder->expansion += size + REFERENCE_COST;
    if (builder->failed || builder->expansion > EXPANSION_LIMIT) {
        stop(parser, "entities and defaults add more than the limit of 4 MiB: write the text out");
    }
    return !builder->failed;
}

static void on_error(void *parser, xmlError *error)
{
    Builder *builder = builder_of(parser);
    if ((error->code == XML_ERR_NO_MEMORY || !error->message) && !builder->failed) {
        builder->failed = !report_no_memory(builder->report);
    } else if (error->level == XML_ERR_FATAL && !builder->failed) {
        const char *cause = error->message;
        builder->failed = true;
        report_error(builder->report, here(builder), "this is not well-formed XML: %.*s",
                     (int)strcspn(cause, "\n"), cause);
    }
}

static void on_entity(void *parser, const xmlChar *name, int type, const xmlChar *public_id,
                      const xmlChar *system_id, xmlChar *content)
{
    if (type == XML_INTERNAL_GENERAL_ENTITY) {
        builder_of(parser)->lib.xmlSAX2EntityDecl(parser, name, type, public_id, system_id,
                                                  content);
    }
}

static xmlEntity *on_reference(void *parser, const xmlChar *name)
{
    xmlEntity *entity = builder_of(parser)->lib.xmlSAX2GetEntity(parser, name);
    if (!entity) {
        char cause[256];
        snprintf(cause, sizeof cause,
                 "&%.80s; is not defined in this file, and external entities are never read: "
                 "write its text here",
                 (const char *)name);
        stop(parser, cause);
    }
    return entity && may_expand(parser, (size_t)entity->length) ? entity : NULL;
}

static const char *full_name(Arena *arena, const xmlChar *prefix, const xmlChar *name)
{
    const char *before = prefix ? (const char *)prefix : "";
    const size_t size = strlen(before) + strlen((const char *)name) + 2;
    char *joined = arena_array(arena, size, 1);
    if (joined) {
        stpcpy(stpcpy(stpcpy(joined, before), prefix ? ":" : ""), (const char *)name);
    }
    return joined;
}

// Each attribute is five pointers: its name, prefix and namespace, and its value's two ends.
static const char **copy_attributes(void *parser, const xmlChar **given, int count, int defaults)
{
    Arena *arena = builder_of(parser)->arena;
    const char **copies = ARENA_NEW(arena, const char *, 2 * (size_t)count + 1);
    for (const char **copy = copies; copies && count > 0; count--, given += 5, copy += 2) {
        const size_t size = (size_t)(given[4] - given[3]);
        copy[0] = full_name(arena, given[1], given[0]);
        copy[1] = arena_string(arena, (const char *)given[3], size);
        if (!copy[0] || !copy[1] ||
            (count <= defaults && !may_expand(parser, strlen(copy[0]) + size))) {
            return NULL;
        }
    }
    return copies;
}

// The parser stands at the end of the tag, and no `<` can stand inside one.
static void locate_tag(Element *element)
{
    const char *chars = element->place.text->chars;
    element->body = element->place.offset + (chars[element->place.offset] != '\0');
    while (element->place.offset > 0 && chars[element->place.offset] != '<') {
        element->place.offset--;
    }
}

static void on_start(void *parser, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int namespace_count, const xmlChar **namespaces, int count, int defaults,
                     const xmlChar **attributes)
{
    (void)uri, (void)namespace_count, (void)namespaces;
    Builder *builder = builder_of(parser);
    if (builder->failed || builder->depth == DEPTH_LIMIT) {
        stop(parser, "elements nest deeper than the limit of 200");
        return;
    }
    Element *element = ARENA_NEW(builder->arena, Element, 1);
    if (!element || !(element->name = full_name(builder->arena, prefix, name)) ||
        !(element->attributes = copy_attributes(parser, attributes, count, defaults))) {
        stop(parser, "out of memory");
        return;
    }
    element->place = here(builder);
    if (!in_entity(builder, parser)) {
        locate_tag(element);
    }
    Element **last = &builder->open[builder->depth].last_child;
    element->parent = builder->open[builder->depth].element;
    if (element->parent) {
        *(*last ? &(*last)->next : &element->parent->first) = element;
    }
    *last = element;
    builder->depth++;
    builder->open[builder->depth].element = element;
    builder->open[builder->depth].last_child = NULL;
    builder->open[builder->depth].text_start = builder->pending_size;
}

static bool is_space(char character)
{
    return character == ' ' || character == '\t' || character == '\n' || character == '\r';
}

static void on_end(void *parser, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    (void)name, (void)prefix, (void)uri;
    Builder *builder = builder_of(parser);
    if (builder->failed) {
        return;
    }
    Element *element = builder->open[builder->depth].element;
    const char *end = builder->pending + builder->pending_size;
    builder->pending_size = builder->open[builder->depth--].text_start;
    const char *begin = builder->pending + builder->pending_size;
    while (begin < end && is_space(*begin)) {
        begin++;
    }
    while (begin < end && is_space(end[-1])) {
        end--;
    }
    element->text = begin < end ? arena_string(builder->arena, begin, (size_t)(end - begin)) : "";
    if (!element->text) {
        stop(parser, "out of memory");
    }
}

static void on_text(void *parser, const xmlChar *chars, int size)
{
    Builder *builder = builder_of(parser);
    if (builder->pending_size + (size_t)size > builder->text->size + EXPANSION_LIMIT) {
        may_expand(parser, EXPANSION_LIMIT);
        return;
    }
    memcpy(builder->pending + builder->pending_size, chars, (size_t)size);
    builder->pending_size += (size_t)size;
}

static bool check_attribute_counts(const Text *text, const Report *report)
{
    size_t count = 0;
    char last = 0;
    for (size_t at = 0; at < text->size; at++) {
        const char character = text->chars[at];
        count = character == '<' ? 0 : count + (last == '=' && strchr("'\"", character));
        if (count > ATTRIBUTE_LIMIT) {
            return report_error(report, (Place){text, at},
                                "this element has more than the limit of %d attributes",
                                ATTRIBUTE_LIMIT);
        }
        if (!is_space(character)) {
            last = character;
        }
    }
    return true;
}

static bool parse(Builder *builder, Bytes source)
{
    // Editors leave a mark or blank lines before the declaration, and a Ctrl-Z after the end.
    const char *chars = (const char *)source.bytes;
    builder->skipped = strspn(chars, "\uFEFF \t\r\n");
    const size_t end = source.size - (source.size > 0 && chars[source.size - 1] == '\x1A');
    if (end <= builder->skipped) {
        return report_error(builder->report, NOWHERE, "%s is empty", builder->text->name);
    }
    builder->lib.xmlInitParser();
    xmlParserCtxt *parser = builder->lib.xmlCreateMemoryParserCtxt(chars + builder->skipped,
                                                                   (int)(end - builder->skipped));
    if (!parser) {
        return report_no_memory(builder->report);
    }
    builder->lib.xmlCtxtUseOptions(parser,
                                   XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_IGNORE_ENC);
#if LIBXML_VERSION >= 21200
    // Its own limit would otherwise come before EXPANSION_LIMIT.
    builder->lib.xmlCtxtSetMaxAmplification(parser, EXPANSION_LIMIT);
#endif
    builder->parser = parser;
    parser->_private = builder;
    *parser->sax = (xmlSAXHandler){
        .initialized = XML_SAX2_MAGIC,
        .startDocument = builder->lib.xmlSAX2StartDocument,
        .internalSubset = builder->lib.xmlSAX2InternalSubset,
        .entityDecl = on_entity,
        .getEntity = on_reference,
        .startElementNs = on_start,
        .endElementNs = on_end,
        .characters = on_text,
        .ignorableWhitespace = on_text,
        .serror = (xmlStructuredErrorFunc)on_error, // Later versions make the error const.
    };
    if (builder->lib.xmlParseDocument(parser) != 0 || builder->depth > 0) {
        stop(parser, "this is not well-formed XML");
    }
    builder->lib.xmlFreeDoc(parser->myDoc);
    builder->lib.xmlFreeParserCtxt(parser);
    return !builder->failed;
}

bool xml_read(Arena *arena, const char *name, Bytes file, Document *document, const Report *report)
{
    Builder builder = {.arena = arena, .report = report};
    if (!library_load(&builder.lib, XML_LIBRARY, FUNCTIONS(LIBRARY_NAME), "libxml2", NOWHERE,
                      report) ||
        !encoding_read(arena, name, file, &document->encoding, &document->source, report)) {
        return false;
    }
    Arena scratch = {0};
    builder.text = encoding_text(arena, name, document->source);
    builder.pending = arena_array(&scratch, document->source.size + EXPANSION_LIMIT, 1);
    const bool read =
        builder.text && builder.pending
            ? check_attribute_counts(builder.text, report) && parse(&builder, document->source)
            : report_no_memory(report);
    arena_free(&scratch);
    document->root = builder.open[0].last_child;
    return read;
}
