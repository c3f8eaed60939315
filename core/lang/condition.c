// The grammar of conditions.
//
// Its words came after the first release, whose programs may have them as names. So each is a
// keyword only where that program would have had an error.
#include "core/lang/parser.h"

static bool is_users_name(Parser *parser)
{
    const Symbol *symbol = scope_symbol(parser->reading->arena, parser->scope, parser->token.chars,
                                        parser->token.size);
    return symbol && (symbol->binding.depth > 0 || symbol->definition);
}

// Whether `then`, or else a comparison, comes in the expression that begins after the token.
static bool comes_ahead(const Parser *parser, bool wants_then)
{
    Lexer ahead = parser->lexer;
    int depth = 0;
    for (Token token; (token = lexer_next(&ahead)).kind != TOKEN_END && token.kind != TOKEN_LET;) {
        depth +=
            (token.kind == '(' || token.kind == '[') - (token.kind == ')' || token.kind == ']');
        if (depth > 0) {
            continue;
        }
        if (wants_then ? token_is_word(&token, "then") : token_compares(token.kind)) {
            return depth == 0;
        }
        const bool ends_operand = token_is_word(&token, "and") || token_is_word(&token, "or") ||
                                  token_is_word(&token, "then") || token_is_word(&token, "else");
        if (depth < 0 || token.kind == ',' || (!wants_then && ends_operand)) {
            break;
        }
    }
    return false;
}

// Before a bracket, the word may be a plugin's function.
static bool at_prefix(Parser *parser, const char *word, bool wants_then)
{
    if (!token_is_word(&parser->token, word) || is_users_name(parser)) {
        return false;
    }
    const int next = next_kind(parser);
    return next == '(' ? comes_ahead(parser, wants_then)
                       : next == '-' || next == '[' || (next >= TOKEN_NAME && next <= TOKEN_STRING);
}

// At the start of a line, the word may begin the final expression.
static bool at_infix(Parser *parser, const char *word)
{
    const Token *token = &parser->token;
    return token_is_word(token, word) &&
           (!token->starts_line || parser->brackets > 0 ||
            (!is_users_name(parser) && next_kind(parser) != TOKEN_END &&
             token->chars[token->size] != '(' && next_kind(parser) != '.'));
}

// comparison = sum [COMPARATOR sum]
static Node *parse_comparison(Parser *parser)
{
    Node *first = parse_sum(parser);
    if (!first || !token_compares(parser->token.kind)) {
        return first;
    }
    Node *link = first->next = new_node(parser, NODE_COMPARISON);
    if (!link) {
        return NULL;
    }
    link->sign = parser->token.kind;
    advance(parser);
    if (!(link->first = parse_sum(parser))) {
        return NULL;
    }
    if (token_compares(parser->token.kind)) {
        report_error(parser->reading->report, parser->token.place,
                     "comparisons do not chain: write a < b and b < c");
        return NULL;
    }
    first->is_alone = link->first->is_alone = true;
    return chain_from(parser, first);
}

// denial = "not" denial | comparison
static Node *parse_denial(Parser *parser)
{
    if (!at_prefix(parser, "not", false) || next_kind(parser) == TOKEN_ARROW) {
        return parse_comparison(parser);
    }
    Node *node = new_node(parser, NODE_NOT);
    advance(parser);
    return node && (node->first = parse_nested(parser, parse_denial)) ? node : NULL;
}

// either = both {"or" both}, both = denial {"and" denial}
static Node *parse_joined(Parser *parser, NodeKind kind)
{
    Node *first = kind == NODE_OR ? parse_joined(parser, NODE_AND) : parse_denial(parser);
    for (Node *last = first; last && at_infix(parser, kind == NODE_OR ? "or" : "and");
         last = last->next) {
        if (!(last->next = new_node(parser, kind))) {
            return NULL;
        }
        advance(parser);
        last->next->first = kind == NODE_OR ? parse_joined(parser, NODE_AND) : parse_denial(parser);
        if (!last->next->first) {
            return NULL;
        }
    }
    return chain_from(parser, first);
}

Node *parse_condition(Parser *parser)
{
    return parse_joined(parser, NODE_OR);
}

bool at_if(Parser *parser)
{
    return at_prefix(parser, "if", true);
}

// if = "if" expression "then" expression "else" expression
Node *parse_if(Parser *parser)
{
    static const char *const before[] = {"if", "then", "else"};
    static const char *const wanted[] = {NULL, "then, as in if c then a else b",
                                         "else, and what it gives otherwise"};
    Node *node = new_node(parser, NODE_IF);
    Node **part = node ? &node->first : NULL;
    for (int i = 0; part && i < 3; i++) {
        if (!token_is_word(&parser->token, before[i])) {
            unexpected(parser, wanted[i]);
            return NULL;
        }
        advance(parser);
        // Until its else, it cannot have ended with a line.
        parser->brackets += i < 2;
        *part = parse_expression(parser);
        parser->brackets -= i < 2;
        part = *part ? &(*part)->next : NULL;
    }
    return part ? node : NULL;
}
