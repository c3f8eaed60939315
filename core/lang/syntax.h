// A parsed program, with its names already resolved.
//
// What is long in the text is a list here, and only brackets make depth: `a % b % c` and
// `x.f().g()` are each one chain. So no length of program can exhaust the C stack.
#ifndef TUILE_CORE_LANG_SYNTAX_H
#define TUILE_CORE_LANG_SYNTAX_H

#include "base/duration.h"
#include "core/lang/lang.h"

typedef struct Node Node;
typedef struct Definition Definition;
typedef struct Scope Scope;

typedef enum {
    NODE_NUMBER,
    NODE_DURATION,
    NODE_STRING,
    NODE_LIST,     // Of the nodes from `first`.
    NODE_NEGATION, // Of `first`.
    NODE_NOT,      // Likewise.
    NODE_IF,       // `first` is the condition, and the two nodes after it are the branches.
    NODE_FUNCTION,
    NODE_CHAIN, // `first`, and then each link after it in turn.

    // Names, by what they stand for.
    NODE_PARAMETER,
    NODE_DEFINITION,
    NODE_BUILTIN,
    NODE_FREE, // A plugin's function, one of a parameter's choices, or a typo.

    // Links: what a chain does to its value so far.
    NODE_OPERATOR,   // `sign`, with `first` on its right.
    NODE_COMPARISON, // Likewise, where `sign` is the kind of a token.
    NODE_AND,
    NODE_OR,
    NODE_FIELD,  // Reads its field `name`.
    NODE_CALL,   // Calls it, with the arguments from `first`.
    NODE_METHOD, // Hands it to the function `first`, before the arguments that follow that.
} NodeKind;

typedef struct {
    const char *name;
    const Node *fallback; // Its default, or NULL.
} Formal;

typedef struct {
    const char *name; // For messages.
    const Formal *formals;
    size_t count;
    const Node *body;
} Lambda;

struct Node {
    NodeKind kind;
    bool is_called; // A name with brackets after it.
    bool is_alone;  // A name that is a whole argument, a whole item of a list, or one side of == or
                    // !=.
    bool yields;    // A name of the library, unless a plugin has it.
    int sign;
    Place place;
    Node *first;
    Node *next;
    const char *name;
    const char *label;  // `label: node`, among arguments.
    Definition *hidden; // The library's function of this name, where the user's own is called.
    union {
        Duration literal;
        Place string; // Of its first character; `name` holds them all.
        const Lambda *lambda;
        struct {
            int outwards; // How many functions out from here it belongs.
            size_t index;
        } parameter;
        Definition *definition;
        const Builtin *builtin;
        const Scope *scope; // Where a free name was looked for.
    };
};

// A `let`, or the final expression.
struct Definition {
    const Node *value;
    size_t index;
    const Node **names; // The definitions and free names in it.
    size_t name_count;
    bool needed; // It is in the main text, or something that is needed names it.
};

struct Syntax {
    Definition **definitions; // Each comes after all that it names; the final expression is last.
    size_t definition_count;
    Place place;        // Of the final expression.
    bool names_seconds; // In the main text.
    const char **files;
    size_t file_count;
};

#endif
