// What a name means: a parameter, else a `let`, a built-in, a part of the library, or a pitch.
// The user's names come first, so that no new built-in can break an old program.
#include "core/lang/builtin.h"
#include "core/lang/library.h"
#include "core/lang/parser.h"
#include "core/transform/reserved.h"

#include <string.h>

// The library is parsed a definition at a time, as programs name them.
static bool load_from_library(Reading *reading, Symbol *symbol)
{
    Place start;
    if (!library_find(symbol->name, &start)) {
        return true;
    }
    const Symbol *own =
        scope_symbol(reading->arena, reading->library, symbol->name, strlen(symbol->name));
    if (!own) {
        return report_no_memory(reading->report);
    }
    Parser parser = parser_at(reading, reading->library, start);
    symbol->library = own->definition ? own->definition : parse_let(&parser);
    return symbol->library != NULL;
}

static bool look_up(Parser *parser, Symbol *symbol)
{
    if (symbol->looked_up) {
        return true;
    }
    symbol->looked_up = true;
    // No plugin may change what the library means.
    const bool in_library = parser->scope == parser->reading->library;
    symbol->builtin = (in_library ? builtin_find : builtin_find_reserved)(symbol->name);
    return symbol->builtin || load_from_library(parser->reading, symbol);
}

// The lowest octave, c-1, is a subtraction to the lexer. Here c is known to mean nothing else.
static bool read_pitch(Parser *parser, Node *node)
{
    const Token *token = &parser->token;
    const size_t longer = token->size + strlen("-1");
    int pitch = 0;
    if (token->place.offset + longer <= token->place.text->size &&
        midi_parse_pitch(token->chars, longer, &pitch)) {
        parser->lexer.at += strlen("-1");
    } else if (!midi_parse_pitch(token->chars, token->size, &pitch)) {
        return false;
    }
    node->kind = NODE_NUMBER;
    node->literal.amount = ratio_int(pitch);
    return true;
}

static bool note_name(Parser *parser, const Node *node)
{
    Definition *owner = parser->definition;
    owner->names =
        arena_grow(parser->reading->arena, owner->names, owner->name_count, sizeof(void *));
    if (!owner->names) {
        return report_no_memory(parser->reading->report);
    }
    owner->names[owner->name_count++] = node;
    return true;
}

static bool resolve(Parser *parser, Symbol *symbol, Node *node)
{
    node->name = symbol->name;
    if (symbol->binding.depth > 0) {
        node->kind = NODE_PARAMETER;
        node->parameter.outwards = parser->functions - symbol->binding.depth;
        node->parameter.index = symbol->binding.index;
        return true;
    }
    if (!symbol->definition && !look_up(parser, symbol)) {
        return false;
    }
    if (symbol->definition || symbol->library) {
        node->kind = NODE_DEFINITION;
        node->definition = symbol->definition ? symbol->definition : symbol->library;
        node->yields = !symbol->definition && parser->scope != parser->reading->library &&
                       !name_is_reserved(symbol->name);
        return note_name(parser, node);
    }
    if (symbol->builtin) {
        node->kind = NODE_BUILTIN;
        node->builtin = symbol->builtin;
        return true;
    }
    node->scope = parser->scope;
    return read_pitch(parser, node) || note_name(parser, node);
}

// So that `(x, rotate) => x.rotate(rotate)` works. See evaluate_call().
static bool note_hidden(Parser *parser, Symbol *symbol, Node *node)
{
    const bool is_own = symbol->binding.depth > 0 || symbol->definition;
    if (!is_own || parser->token.kind != '(' || parser->scope == parser->reading->library) {
        return true;
    }
    if (!look_up(parser, symbol)) {
        return false;
    }
    const bool hides = symbol->library && symbol->library->value->kind == NODE_FUNCTION;
    node->hidden = hides ? symbol->library : NULL;
    return !hides || note_name(parser, node);
}

Node *parse_name(Parser *parser)
{
    Node *node = new_node(parser, NODE_FREE);
    Symbol *symbol = node ? token_symbol(parser) : NULL;
    if (!symbol || !resolve(parser, symbol, node)) {
        return NULL;
    }
    advance(parser);
    return note_hidden(parser, symbol, node) ? node : NULL;
}
