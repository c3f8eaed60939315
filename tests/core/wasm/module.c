// A WebAssembly module that renders, checks and draws through tuile.h. See run.js.
#include "api/tuile.h"

#include <stdlib.h>
#include <string.h>

#ifdef __wasm__
#define EXPORTED(name) __attribute__((export_name(#name)))
#define IMPORTED(name) __attribute__((import_module("host"), import_name(#name)))

// Debian built its compiler-rt with a stack protector, which its wasi-libc lacks.
uintptr_t __stack_chk_guard;
void __stack_chk_fail(void);
void __stack_chk_fail(void)
{
    __builtin_trap();
}
#else
#define EXPORTED(name)
#define IMPORTED(name)
#endif

IMPORTED(write) bool host_write(void *context, const void *bytes, size_t size);
IMPORTED(say) void host_say(const char *text, size_t size);
EXPORTED(room) void *room(size_t size);
EXPORTED(run) bool run(char command, bool live, const char *text, const void *input, size_t size);

static void say(void *context, const TuileNotice *notice)
{
    (void)context;
    host_say(notice->text, strlen(notice->text));
}

void *room(size_t size)
{
    return calloc(1, size + 1);
}

// `command` is the first letter of one.
bool run(char command, bool live, const char *text, const void *input, size_t size)
{
    Tuile *tuile = tuile_new(say, NULL);
    const bool compiled = tuile && (!live || tuile_set(tuile, "live", "true")) &&
                          tuile_add_bytes(tuile, NULL, input, size) &&
                          tuile_compile(tuile, "-e", text, strlen(text));
    TuileProgram *program = compiled ? tuile_program(tuile) : NULL;
    const TuileOutput output = {sizeof output, NULL, say, host_write};
    const bool done =
        program && (command == 'r'   ? tuile_program_render(program, &output)
                    : command == 'd' ? tuile_program_draw(program, &output)
                                     : tuile_program_check(program, TUILE_TEXT_FORMAT, &output));
    tuile_program_free(program);
    tuile_free(tuile);
    return done;
}
