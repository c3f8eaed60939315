// Moves from token to token, and reports one that is out of place.
#include "core/lang/parser.h"

#include "core/lang/advice.h"
#include "core/lang/limits.h"

#include <string.h>

enum { SHOWN = 40 }; // Bytes of a token in a message.

Parser parser_at(Reading *reading, Scope *scope, Place start)
{
    Parser parser = {.reading = reading, .scope = scope, .lexer = {start.text, start.offset}};
    advance(&parser);
    return parser;
}

void advance(Parser *parser)
{
    parser->previous = parser->token.kind;
    parser->token = lexer_next(&parser->lexer);
}

bool accept_token(Parser *parser, int kind)
{
    const bool found = parser->token.kind == kind;
    if (found) {
        advance(parser);
    }
    return found;
}

int next_kind(const Parser *parser)
{
    Lexer ahead = parser->lexer;
    return lexer_next(&ahead).kind;
}

bool count_term(Parser *parser)
{
    return ++parser->reading->terms <= TERM_LIMIT ||
           report_error(parser->reading->report, parser->token.place,
                        "the program is longer than the limit of %d terms: keep long music in a "
                        "MIDI file, and play it with file",
                        TERM_LIMIT);
}

Node *new_node(Parser *parser, NodeKind kind)
{
    if (!count_term(parser)) {
        return NULL;
    }
    Node *node = ARENA_NEW(parser->reading->arena, Node, 1);
    if (!node) {
        report_no_memory(parser->reading->report);
        return NULL;
    }
    node->kind = kind;
    node->place = parser->token.place;
    return node;
}

Symbol *token_symbol(Parser *parser)
{
    const Token *token = &parser->token;
    if (token->size > NAME_LIMIT) {
        report_error(parser->reading->report, token->place,
                     "this name is longer than the limit of %d bytes: shorten it", NAME_LIMIT);
        return NULL;
    }
    Symbol *symbol = scope_symbol(parser->reading->arena, parser->scope, token->chars, token->size);
    if (!symbol) {
        report_no_memory(parser->reading->report);
    }
    return symbol;
}

static bool stray(const Report *report, const Token *token)
{
    static const struct {
        const char *signs;
        const char *mend;
    } habits[] = {
        {";", "put each let on a line of its own, and commas between arguments"},
        {"{}", "group with ( and )"},
        {"&|",
         "+ plays two tiles together, and % one after the other; conditions join with and, or"},
        {"!", "write not, or !="},
        {"?", "write if c then a else b"},
        {"~", "a rest is rest(1beat), or a ~ within notes(\"c4 ~\")"},
        {"\\", "a line continues by itself after an operator, or within brackets"},
    };
    const uint8_t first = (uint8_t)token->chars[0];
    if (first < ' ') {
        return report_error(report, token->place,
                            "a program cannot hold the control character %d: remove it, or if this "
                            "is a MIDI file, give it with -i",
                            first);
    }
    const char *mend = "remove it, or start a comment with #";
    for (size_t i = 0; i < sizeof habits / sizeof *habits; i++) {
        mend = strchr(habits[i].signs, first) ? habits[i].mend : mend;
    }
    return report_error(report, token->place, "%.*s has no meaning here: %s", (int)token->size,
                        token->chars, mend);
}

bool unexpected(const Parser *parser, const char *wanted)
{
    const Report *report = parser->reading->report;
    const Token *token = &parser->token;
    const int size = token->size < SHOWN ? (int)token->size : SHOWN;
    const bool follows_word = token->kind == TOKEN_NAME && !token->starts_line;
    Duration unit;
    if (token->kind == TOKEN_BAD) {
        return report_error(report, token->place, "%s", token->problem);
    }
    if (token->kind == TOKEN_STRAY) {
        return stray(report, token);
    }
    if (token->kind == TOKEN_END) {
        return report_error(report, token->place, "the program ends too soon: expected %s", wanted);
    }
    if (follows_word && parser->previous == TOKEN_NUMBER) {
        return report_error(report, token->place, "no unit %.*s: %s", size, token->chars,
                            advice_on_unit(token->chars, token->size));
    }
    if (parser->previous == '-' && token->kind == '>') {
        return report_error(report, token->place,
                            "> has no meaning here: a function is written x => x.transpose(7)");
    }
    if (parser->previous == '%' && (token->kind == ')' || token->kind == ',')) {
        return report_error(report, token->place,
                            "%% joins two tiles, and is no percentage: write 80%% as 0.8");
    }
    if (parser->previous == TOKEN_NUMBER && token->kind == ':') {
        return report_error(report, token->place,
                            "a time has no colon: write a length, as 90s or 2 bars + 1beat");
    }
    if (follows_word && duration_of(RATIO_ONE, token->chars, token->size, &unit)) {
        return report_error(report, token->place,
                            "a unit follows only a plain number: multiply, as in n * 1%.*s", size,
                            token->chars);
    }
    if (token->kind == '/' && token->chars[-(token->place.offset > 0)] == '/') {
        return report_error(report, token->place, "unexpected /: a comment starts with #");
    }
    if (token->starts_line && token->kind == '*') {
        return report_error(report, token->place,
                            "a line cannot start with *: move it to the end of the line before");
    }
    if (token->kind == '=' && parser->nesting > 0) {
        return report_error(report, token->place, "unexpected =: to compare, write ==");
    }
    const char *quote = token->kind == TOKEN_STRING ? "\"" : "";
    return report_error(report, token->place, "unexpected %s%.*s%s: expected %s", quote, size,
                        token->chars, quote, wanted);
}
