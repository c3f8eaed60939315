// The grammar of functions, whose parameters hide other names until the body ends.
#include "core/lang/limits.h"
#include "core/lang/parser.h"

typedef struct {
    Symbol *symbol;
    Binding hidden;
} ShadowedName;

typedef struct {
    Formal *formals;
    ShadowedName *hidings;
    size_t count;
} Signature;

bool at_function(const Parser *parser)
{
    if (parser->token.kind != '(') {
        return parser->token.kind == TOKEN_NAME && next_kind(parser) == TOKEN_ARROW;
    }
    Lexer ahead = parser->lexer;
    int kind = lexer_next(&ahead).kind;
    if (kind == TOKEN_NAME) {
        kind = lexer_next(&ahead).kind;
        if (kind == ',' || kind == ':') {
            return true;
        }
    }
    return kind == ')' && lexer_next(&ahead).kind == TOKEN_ARROW;
}

static bool add_formal(Parser *parser, Signature *signature, Symbol *symbol, const Node *fallback)
{
    Arena *arena = parser->reading->arena;
    const size_t index = signature->count;
    Formal *formals = arena_grow(arena, signature->formals, index, sizeof *formals);
    ShadowedName *hidings = arena_grow(arena, signature->hidings, index, sizeof *hidings);
    if (!formals || !hidings) {
        return report_no_memory(parser->reading->report);
    }
    formals[index] = (Formal){symbol->name, fallback};
    hidings[index] = (ShadowedName){symbol, symbol->binding};
    *signature = (Signature){formals, hidings, index + 1};
    symbol->binding = (Binding){parser->functions, index};
    symbol->was_parameter = true;
    return true;
}

// formal = NAME [":" expression], where the default may name the formals before it
static bool parse_formal(Parser *parser, Signature *signature)
{
    const Report *report = parser->reading->report;
    if (parser->token.kind != TOKEN_NAME) {
        return unexpected(parser, "a parameter's name");
    }
    Symbol *symbol = count_term(parser) ? token_symbol(parser) : NULL;
    if (!symbol) {
        return false;
    }
    if (symbol->binding.depth == parser->functions) {
        return report_error(report, parser->token.place,
                            "two parameters are called %s: rename one of them", symbol->name);
    }
    if (signature->count == PARAMETER_LIMIT) {
        return report_error(report, parser->token.place,
                            "more parameters than the limit of %d: pass a list", PARAMETER_LIMIT);
    }
    advance(parser);
    const Node *fallback = NULL;
    return (!accept_token(parser, ':') || (fallback = parse_expression(parser))) &&
           add_formal(parser, signature, symbol, fallback);
}

// formals = NAME | "(" {formal ","} ")"
static bool parse_formals(Parser *parser, Signature *signature)
{
    if (!accept_token(parser, '(')) {
        return parse_formal(parser, signature);
    }
    parser->brackets++;
    for (bool more = true; more && parser->token.kind != ')'; more = accept_token(parser, ',')) {
        if (!parse_formal(parser, signature)) {
            return false;
        }
    }
    parser->brackets--;
    return accept_token(parser, ')') ||
           unexpected(parser, "a comma, a ), or a colon and a default");
}

// function = formals SIGN expression
Node *parse_function(Parser *parser, const char *name, int sign)
{
    Signature signature = {0};
    Node *node = new_node(parser, NODE_FUNCTION);
    parser->functions++;
    if (!node || !parse_formals(parser, &signature)) {
        return NULL;
    }
    if (!accept_token(parser, sign)) {
        unexpected(parser, sign == '=' ? "= and what the function gives"
                                       : "=> and what the function gives; a list is [a, b]");
        return NULL;
    }
    Lambda *lambda = ARENA_NEW(parser->reading->arena, Lambda, 1);
    if (!lambda) {
        report_no_memory(parser->reading->report);
        return NULL;
    }
    *lambda = (Lambda){name, signature.formals, signature.count, parse_expression(parser)};
    for (size_t i = 0; i < signature.count; i++) {
        signature.hidings[i].symbol->binding = signature.hidings[i].hidden;
    }
    parser->functions--;
    node->lambda = lambda;
    return lambda->body ? node : NULL;
}
