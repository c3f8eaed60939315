// The grammar of a whole text, and the files that it uses.
#include "core/lang/limits.h"
#include "core/lang/parser.h"

#include <string.h>

struct Module {
    const char *identity; // The same whatever path leads to the file.
    Scope scope;
    bool is_open; // Still being read, so to use it now is a cycle.
    Module *older;
};

static bool parse_text(Reading *reading, Module *module, const Text *text, bool is_main);

static bool begin_definition(Parser *parser)
{
    parser->definition = ARENA_NEW(parser->reading->arena, Definition, 1);
    return parser->definition || report_no_memory(parser->reading->report);
}

static Definition *end_definition(Parser *parser, const Node *value)
{
    Syntax *syntax = parser->reading->syntax;
    Definition *definition = parser->definition;
    if (!value) {
        return NULL;
    }
    if (parser->token.kind != TOKEN_END && !parser->token.starts_line) {
        unexpected(parser, parser->token.kind == ')' ? "an opening bracket to match it"
                                                     : "an operator or the end of the line");
        return NULL;
    }
    syntax->definitions = arena_grow(parser->reading->arena, syntax->definitions,
                                     syntax->definition_count, sizeof(void *));
    if (!syntax->definitions) {
        report_no_memory(parser->reading->report);
        return NULL;
    }
    definition->value = value;
    definition->needed = parser->is_main;
    definition->index = syntax->definition_count++;
    return syntax->definitions[definition->index] = definition;
}

// let = "let" NAME ("=" expression | function)
Definition *parse_let(Parser *parser)
{
    advance(parser);
    if (parser->token.kind != TOKEN_NAME) {
        unexpected(parser, "a name, as in let voice = input");
        return NULL;
    }
    Symbol *symbol = token_symbol(parser);
    if (!symbol || !begin_definition(parser)) {
        return NULL;
    }
    advance(parser);
    const Node *value = NULL;
    if (parser->token.kind == '(') {
        value = parse_function(parser, symbol->name, '=');
    } else if (accept_token(parser, '=') || unexpected(parser, "= and a value")) {
        value = parse_expression(parser);
    }
    return symbol->definition = end_definition(parser, value);
}

// Finds the module of a file, or adds one that is not yet read. NULL when memory runs out.
static Module *module_of(Reading *reading, const char *path, bool *is_new)
{
    const char *identity = files_identify(reading->files, reading->arena, path);
    if (!identity) {
        return NULL;
    }
    Module *module = reading->modules;
    while (module && strcmp(module->identity, identity) != 0) {
        module = module->older;
    }
    *is_new = !module;
    if (!module && (module = ARENA_NEW(reading->arena, Module, 1))) {
        *module = (Module){identity, .older = reading->modules};
        reading->modules = module;
    }
    return module;
}

static bool read_module(Reading *reading, Module *module, const char *path, Place place)
{
    Syntax *syntax = reading->syntax;
    if (syntax->file_count == USED_FILE_LIMIT) {
        return report_error(reading->report, place,
                            "the program uses more files than the limit of %d: merge some",
                            USED_FILE_LIMIT);
    }
    Bytes content;
    if (!files_read(reading->files, reading->arena, path, TEXT_SIZE_LIMIT, &content, place,
                    reading->report)) {
        return false;
    }
    const Text *text = text_decode(reading->arena, path, content.bytes, content.size);
    syntax->files = arena_grow(reading->arena, syntax->files, syntax->file_count, sizeof(void *));
    if (!text || !syntax->files) {
        return report_no_memory(reading->report);
    }
    syntax->files[syntax->file_count++] = path;
    return parse_text(reading, module, text, false);
}

static bool import(Parser *parser, const Scope *from)
{
    for (const Symbol *theirs = from->newest; theirs; theirs = theirs->older) {
        Symbol *ours =
            scope_symbol(parser->reading->arena, parser->scope, theirs->name, strlen(theirs->name));
        if (!ours) {
            return report_no_memory(parser->reading->report);
        }
        if (!count_term(parser)) {
            return false;
        }
        ours->definition = theirs->definition ? theirs->definition : ours->definition;
    }
    return true;
}

// `use` is a keyword only before a string, so it is free as a name.
static bool at_use(const Parser *parser)
{
    const Token *token = &parser->token;
    return token_is_word(token, "use") &&
           (next_kind(parser) == TOKEN_STRING || next_kind(parser) == TOKEN_NAME);
}

// use = "use" STRING
static bool parse_use(Parser *parser)
{
    Reading *reading = parser->reading;
    advance(parser);
    const Token name = parser->token;
    if (name.kind != TOKEN_STRING) {
        return unexpected(parser, "a file's name in quotes, as in use \"parts.tuile\"");
    }
    const char *path = arena_string(reading->arena, name.chars, name.size);
    path = path ? path_beside(reading->arena, name.place.text->name, path) : NULL;
    bool is_new = false;
    Module *module = path ? module_of(reading, path, &is_new) : NULL;
    if (!module) {
        return report_no_memory(reading->report);
    }
    if (module->is_open) {
        return report_error(reading->report, name.place,
                            "a cycle: %s is already being read; move what the files share to "
                            "another that both use",
                            path);
    }
    if ((is_new && !read_module(reading, module, path, name.place)) ||
        !import(parser, &module->scope)) {
        return false;
    }
    advance(parser);
    return true;
}

static bool parse_final_expression(Parser *parser)
{
    const Report *report = parser->reading->report;
    const Token first = parser->token;
    if (first.kind == TOKEN_END) {
        return !parser->is_main ||
               report_error(report, first.place,
                            "there is nothing to play: end with an expression, such as input");
    }
    if (first.kind == TOKEN_NAME && next_kind(parser) == '=') {
        return report_error(report, first.place,
                            "a definition starts with let: write let %.*s =", (int)first.size,
                            first.chars);
    }
    parser->reading->syntax->place = first.place;
    if (!begin_definition(parser) || !end_definition(parser, parse_expression(parser))) {
        return false;
    }
    if (parser->token.kind == TOKEN_LET || at_use(parser)) {
        return report_error(report, parser->token.place,
                            "this comes after the final expression: move it above");
    }
    return parser->token.kind == TOKEN_END ||
           unexpected(parser, "the end, as a program has one final expression; join its parts "
                              "with + or %");
}

// text = {let | use} expression. A used file needs no expression, and its own is not played.
static bool parse_text(Reading *reading, Module *module, const Text *text, bool is_main)
{
    Parser parser = parser_at(reading, &module->scope, (Place){text, 0});
    parser.is_main = is_main;
    module->is_open = true;
    while (parser.token.kind == TOKEN_LET || at_use(&parser)) {
        if (parser.token.kind == TOKEN_LET ? !parse_let(&parser) : !parse_use(&parser)) {
            return false;
        }
    }
    module->is_open = false;
    return parse_final_expression(&parser);
}

// Marks the definitions that the program needs. Only those are evaluated, so an unused `80ms` in a
// used file does not change the time base.
static void mark_needed(Syntax *syntax)
{
    for (size_t i = syntax->definition_count; i-- > 0;) {
        const Definition *definition = syntax->definitions[i];
        for (size_t j = 0; definition->needed && j < definition->name_count; j++) {
            if (definition->names[j]->kind == NODE_DEFINITION) {
                definition->names[j]->definition->needed = true;
            }
            if (definition->names[j]->hidden) {
                definition->names[j]->hidden->needed = true;
            }
        }
    }
}

const Syntax *lang_parse(Arena *arena, const Text *text, const Files *files, const Report *report)
{
    Reading reading = {arena, report, ARENA_NEW(arena, Syntax, 1),
                       .library = ARENA_NEW(arena, Scope, 1), .files = files};
    bool is_new = false;
    Module *module = module_of(&reading, text->name, &is_new);
    if (!reading.syntax || !reading.library || !module) {
        report_no_memory(report);
        return NULL;
    }
    if (!parse_text(&reading, module, text, true)) {
        return NULL;
    }
    mark_needed(reading.syntax);
    return reading.syntax;
}
