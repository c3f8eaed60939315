// Messages as the user sees them.
#include "tools/cli/cli.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CONTEXT = 80 }; // Characters shown on each side of the caret.

void print_text(FILE *stream, const char *text, size_t size)
{
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        const size_t length = text_next(text + at, size - at, &character);
        if (length == 0 || text_is_control(character)) {
            fprintf(stream, "\\x%02X", (unsigned char)text[at++]);
        } else {
            at += fwrite(text + at, 1, length, stream) == length ? length : size;
        }
    }
}

void print_visibly(FILE *stream, const char *text)
{
    print_text(stream, text, strlen(text));
}

static void paint(const char *style)
{
    const char *refusal = getenv("NO_COLOR");
    if (isatty(STDERR_FILENO) && !(refusal && *refusal)) {
        fprintf(stderr, "\033[%sm", style);
    }
}

// One character stands for one, so that the caret lines up.
static void print_source(const Message *message)
{
    const size_t first = message->column > CONTEXT ? message->column - CONTEXT : 1;
    fputs("  ", stderr);
    for (size_t at = 0, column = 1; at < message->source_size; column++) {
        uint32_t character = 0;
        const size_t length =
            text_next(message->source + at, message->source_size - at, &character);
        if (length == 0 || column > message->column + CONTEXT) {
            break;
        }
        if (column >= first && text_is_control(character)) {
            fputc(character == '\t' ? ' ' : '?', stderr);
        } else if (column >= first) {
            fwrite(message->source + at, 1, length, stderr);
        }
        at += length;
    }
    fprintf(stderr, "\n  %*s", (int)(message->column - first), "");
    paint("1;32");
    fputc('^', stderr);
    paint("0");
    fputc('\n', stderr);
}

static void say(void *context, const Message *message)
{
    static const char *const words[] = {"error", "warning", "hint"};
    static const char *const styles[] = {"1;31", "1;35", "1;36"};
    (void)context;
    if (message->file) {
        print_visibly(stderr, message->file);
        fprintf(stderr, ":%zu:%zu: ", message->line, message->column);
    } else {
        fputs("tuile: ", stderr);
    }
    paint(styles[message->severity]);
    fprintf(stderr, "%s:", words[message->severity]);
    paint("0");
    fputc(' ', stderr);
    print_visibly(stderr, message->text);
    fputc('\n', stderr);
    if (message->file) {
        print_source(message);
    }
}

const Report terminal = {say, NULL};

int wrong_call(const char *subcommand, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report_error(&terminal, NOWHERE, "%s", text);
    fprintf(stderr, "See tuile help%s%s.\n", subcommand ? " " : "", subcommand ? subcommand : "");
    return EXIT_WRONG_CALL;
}
