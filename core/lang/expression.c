// The grammar of expressions.
#include "core/formula/subject.h"
#include "core/lang/advice.h"
#include "core/lang/limits.h"
#include "core/lang/parser.h"

#include <string.h>

// The operators, from the loosest.
static const char *const priorities[] = {"+-", "%", "*/"};
enum { PRIORITY_COUNT = sizeof priorities / sizeof *priorities };

// Whether the token is one of `signs`, and goes on with the expression before it.
static bool continues(const Parser *parser, const char *signs)
{
    const Token *token = &parser->token;
    return token->kind < TOKEN_END && strchr(signs, token->kind) &&
           (!token->starts_line || parser->brackets > 0 || strchr(".+%", token->kind));
}

Node *parse_nested(Parser *parser, Node *(*parse)(Parser *))
{
    if (parser->nesting == NESTING_LIMIT) {
        report_error(parser->reading->report, parser->token.place,
                     "this is nested past the limit of %d: name its parts with let", NESTING_LIMIT);
        return NULL;
    }
    parser->nesting++;
    Node *node = parse(parser);
    parser->nesting--;
    return node;
}

static Token open_bracket(Parser *parser)
{
    const Token opening = parser->token;
    parser->brackets++;
    advance(parser);
    return opening;
}

static int closing_of(const Token *opening)
{
    return opening->kind == '(' ? ')' : ']';
}

static bool is_abandoned(const Parser *parser)
{
    return parser->token.kind == TOKEN_END || parser->token.kind == TOKEN_LET;
}

static bool close_bracket(Parser *parser, const Token *opening, const char *wanted)
{
    parser->brackets--;
    if (accept_token(parser, closing_of(opening))) {
        return true;
    }
    if (is_abandoned(parser)) {
        return report_error(parser->reading->report, opening->place,
                            "this %c is not closed: add a %c", opening->kind, closing_of(opening));
    }
    return unexpected(parser, parser->token.starts_line ? "a comma or a closing bracket before it"
                                                        : wanted);
}

// item = [NAME ":"] expression
static Node *parse_item(Parser *parser, bool may_have_label)
{
    const Symbol *label = NULL;
    const int after = may_have_label && parser->token.kind == TOKEN_NAME ? next_kind(parser) : 0;
    if (after == ':' || after == '=') {
        if (!(label = token_symbol(parser))) {
            return NULL;
        }
        advance(parser);
        if (!accept_token(parser, ':')) {
            report_error(parser->reading->report, parser->token.place,
                         "an argument is named with a colon: write %s:", label->name);
            return NULL;
        }
    }
    Node *item = parse_expression(parser);
    if (item) {
        item->label = label ? label->name : NULL;
        item->is_alone = true;
    }
    return item;
}

// items = "(" {item ","} ")" | "[" {item ","} "]", where the last comma may be left out
static bool parse_items(Parser *parser, Node **end)
{
    const Token opening = open_bracket(parser);
    while (parser->token.kind != closing_of(&opening) && !is_abandoned(parser)) {
        if (!(*end = parse_item(parser, opening.kind == '('))) {
            return false;
        }
        end = &(*end)->next;
        if (!accept_token(parser, ',')) {
            break;
        }
    }
    return close_bracket(parser, &opening, opening.kind == '(' ? "a comma or )" : "a comma or ]");
}

static Node *parse_literal(Parser *parser, NodeKind kind)
{
    const Token *token = &parser->token;
    Node *node = new_node(parser, kind);
    if (!node) {
        return NULL;
    }
    if (kind == NODE_STRING) {
        const Text *text = token->place.text;
        node->string = (Place){text, (size_t)(token->chars - text->chars)};
        if (!(node->name = arena_string(parser->reading->arena, token->chars, token->size))) {
            report_no_memory(parser->reading->report);
            return NULL;
        }
    } else {
        node->literal = token->value;
    }
    if (kind == NODE_DURATION && token->value.unit == UNIT_SECONDS && parser->is_main) {
        parser->reading->syntax->names_seconds = true;
    }
    advance(parser);
    return node;
}

// primary = NUMBER | DURATION | STRING | NAME | function | if | list | "(" expression ")"
static Node *parse_primary(Parser *parser)
{
    if (at_function(parser)) {
        return parse_function(parser, "the function", TOKEN_ARROW);
    }
    switch (parser->token.kind) {
    case TOKEN_NUMBER:
        return parse_literal(parser, NODE_NUMBER);
    case TOKEN_DURATION:
        return parse_literal(parser, NODE_DURATION);
    case TOKEN_STRING:
        return parse_literal(parser, NODE_STRING);
    case TOKEN_NAME:
        return at_if(parser) ? parse_if(parser) : parse_name(parser);
    case '[': {
        Node *list = new_node(parser, NODE_LIST);
        return list && parse_items(parser, &list->first) ? list : NULL;
    }
    case '(': {
        const Token opening = open_bracket(parser);
        Node *inner = parse_expression(parser);
        return inner && close_bracket(parser, &opening, "an operator or )") ? inner : NULL;
    }
    default:
        unexpected(parser, "a value, such as input, 7 or 1beat");
        return NULL;
    }
}

// Only the value before the dot can tell a field from a call that lacks its brackets.
static Node *parse_field(Parser *parser, const Node *before)
{
    Node *link = new_node(parser, NODE_FIELD);
    const Symbol *symbol = link ? token_symbol(parser) : NULL;
    if (!symbol) {
        return NULL;
    }
    link->name = symbol->name;
    advance(parser);
    if (parser->functions > 0) {
        return link;
    }
    const bool lacks_function = before->kind == NODE_FREE && field_named(link->name) != FIELD_COUNT;
    if (lacks_function) {
        report_error(parser->reading->report, before->place,
                     "a rule is a function of the message: write %s => %s.%s", before->name,
                     before->name, link->name);
    } else {
        report_error(parser->reading->report, link->place,
                     is_file_ending(link->name)
                         ? "a file is given with -i, or named as file(\"song.%s\")"
                         : "a call needs brackets: write %s()",
                     link->name);
    }
    return NULL;
}

// method = "." NAME [items]
static Node *parse_method(Parser *parser, const Node *before)
{
    advance(parser);
    if (parser->token.kind != TOKEN_NAME) {
        unexpected(parser, "a function's name after the dot");
        return NULL;
    }
    Lexer ahead = parser->lexer;
    const Token next = lexer_next(&ahead);
    if (next.kind != '(' || (next.starts_line && parser->brackets == 0)) {
        return parse_field(parser, before);
    }
    Node *link = new_node(parser, NODE_METHOD);
    if (!link || !(link->first = parse_name(parser))) {
        return NULL;
    }
    link->first->is_called = true;
    return parse_items(parser, &link->first->next) ? link : NULL;
}

// `callee` is the last node of the chain so far.
static Node *parse_call(Parser *parser, Node *callee)
{
    Node *link = new_node(parser, NODE_CALL);
    if (!link) {
        return NULL;
    }
    link->place = callee->place;
    callee->is_called = true;
    return parse_items(parser, &link->first) ? link : NULL;
}

Node *chain_from(Parser *parser, Node *first)
{
    if (!first || !first->next) {
        return first;
    }
    Node *chain = new_node(parser, NODE_CHAIN);
    if (chain) {
        chain->first = first;
        chain->place = first->place;
    }
    return chain;
}

// postfix = primary {items | method}
static Node *parse_postfix(Parser *parser)
{
    Node *first = parse_primary(parser);
    for (Node *last = first; last && continues(parser, ".("); last = last->next) {
        last->next =
            parser->token.kind == '.' ? parse_method(parser, last) : parse_call(parser, last);
        if (!last->next) {
            return NULL;
        }
    }
    return chain_from(parser, first);
}

// unary = "-" unary | ["+"] postfix, where a plus comes only before a number
static Node *parse_unary(Parser *parser)
{
    if (parser->token.kind == '+' &&
        (next_kind(parser) == TOKEN_NUMBER || next_kind(parser) == TOKEN_DURATION)) {
        advance(parser);
    }
    if (parser->token.kind != '-') {
        return parse_postfix(parser);
    }
    Node *node = new_node(parser, NODE_NEGATION);
    advance(parser);
    return node && (node->first = parse_nested(parser, parse_unary)) ? node : NULL;
}

// operation = tighter {OPERATOR tighter}
static Node *parse_operation(Parser *parser, int priority)
{
    if (priority == PRIORITY_COUNT) {
        return parse_unary(parser);
    }
    Node *first = parse_operation(parser, priority + 1);
    for (Node *last = first; last && continues(parser, priorities[priority]); last = last->next) {
        if (!(last->next = new_node(parser, NODE_OPERATOR))) {
            return NULL;
        }
        last->next->sign = parser->token.kind;
        advance(parser);
        if (!(last->next->first = parse_operation(parser, priority + 1))) {
            return NULL;
        }
    }
    return chain_from(parser, first);
}

Node *parse_sum(Parser *parser)
{
    return parse_operation(parser, 0);
}

Node *parse_expression(Parser *parser)
{
    return parse_nested(parser, parse_condition);
}
