// What the parts of the parser share. It descends recursively, and resolves each name as it reads
// it, since a name can only mean what comes before it. A function that fails has reported why.
#ifndef TUILE_CORE_LANG_PARSER_H
#define TUILE_CORE_LANG_PARSER_H

#include "core/lang/lexer.h"
#include "core/lang/scope.h"

typedef struct Module Module;

// One program being read, with the files and the parts of the library that it draws on.
typedef struct {
    Arena *arena;
    const Report *report;
    Syntax *syntax;
    Scope *library;
    Module *modules;
    size_t terms;
    const Files *files;
} Reading;

// One text of it.
typedef struct {
    Reading *reading;
    Scope *scope;
    bool is_main;
    Lexer lexer; // Just past `token`.
    Token token;
    int previous; // The kind of the token before.
    Definition *definition;
    int brackets; // Open here: within them a line's end means nothing.
    int functions;
    int nesting;
} Parser;

// parser.c
Parser parser_at(Reading *reading, Scope *scope, Place start);
void advance(Parser *parser);
bool accept_token(Parser *parser, int kind);
int next_kind(const Parser *parser); // Of the token after the current one.
bool count_term(Parser *parser);
Node *new_node(Parser *parser, NodeKind kind); // At the current token.
Symbol *token_symbol(Parser *parser);
bool unexpected(const Parser *parser, const char *wanted); // Reports the current token.

// expression.c
Node *parse_expression(Parser *parser);
Node *parse_sum(Parser *parser);
Node *parse_nested(Parser *parser, Node *(*parse)(Parser *)); // Within the limit.
Node *chain_from(Parser *parser, Node *first);                // `first` itself, if it has no links.

// condition.c
Node *parse_condition(Parser *parser);
bool at_if(Parser *parser);
Node *parse_if(Parser *parser);

// function.c
bool at_function(const Parser *parser);
Node *parse_function(Parser *parser, const char *name, int sign); // `sign` comes before the body.

// name.c
Node *parse_name(Parser *parser);

// program.c
Definition *parse_let(Parser *parser);

#endif
