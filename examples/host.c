// Hosts the engine as a DAW would, and prints what it plays. A key is struck each second. At two
// seconds the tempo doubles, and at three another program takes over.
//
//     cc host.c $(pkg-config --cflags --libs tuile) -o host && ./host
#include <stdio.h>
#include <string.h>
#include <tuile.h>

static const int64_t millisecond = 1000000;
enum { BLOCK_MS = 10 };

static void complain(void *context, const TuileNotice *notice)
{
    (void)context;
    fprintf(stderr, "%s\n", notice->text);
}

// A real host would put the message in its output buffer: printing is not for an audio thread.
static void print(void *context, const TuileMidi *midi)
{
    (void)context;
    if (midi->bytes[0] == 0x90) {
        printf("%4.0f ms: key %d\n", (double)midi->time / (double)millisecond, midi->bytes[1]);
    }
}

// On the main thread. NULL after an error.
static TuileProgram *compile(const char *text)
{
    Tuile *tuile = tuile_new(complain, NULL);
    const bool compiled = tuile && tuile_set(tuile, "live", "true") &&
                          tuile_compile(tuile, "program", text, strlen(text));
    TuileProgram *program = compiled ? tuile_program(tuile) : NULL;
    tuile_free(tuile);
    return program;
}

// On the main thread, while the engine plays. After an error the old program plays on.
static bool reload(TuileEngine *engine, const char *text)
{
    TuileProgram *program = compile(text);
    const bool ready = program && tuile_engine_prepare(engine, program, NULL);
    tuile_program_free(program);
    return ready && tuile_engine_swap(engine);
}

// On the audio thread.
static void process(TuileEngine *engine, int ms)
{
    static const uint8_t on[] = {0x90, 60, 100};
    static const uint8_t off[] = {0x80, 60, 64};
    const TuileMidi key = {ms * millisecond, 0, ms % 1000 == 0 ? on : off, 3};
    const TuileTransport transport = {
        .size = sizeof transport, .rolling = true, .bpm = ms < 2000 ? 120 : 240};
    const TuileBlock block = {.size = sizeof block,
                              .start = ms * millisecond,
                              .end = (ms + BLOCK_MS) * millisecond,
                              .events = &key,
                              .event_count = ms % 1000 == 0 || ms % 1000 == 100,
                              .transport = &transport};
    tuile_engine_process(engine, &block);
}

int main(void)
{
    const TuileEngineOptions options = {
        .size = sizeof options, .listener = complain, .send = print, .sync = TUILE_SYNC_TRANSPORT};
    TuileProgram *program = compile("input + input.delay(1beat).transpose(7)");
    TuileEngine *engine = program ? tuile_engine_new(program, &options) : NULL;
    tuile_program_free(program);
    bool well = engine != NULL;
    for (int ms = 0; well && ms < 4000; ms += BLOCK_MS) {
        well = ms != 3000 || reload(engine, "input + input.delay(1beat).transpose(12)");
        process(engine, ms);
    }
    if (engine) {
        tuile_engine_stop(engine, 4000 * millisecond);
    }
    tuile_engine_free(engine);
    return !well;
}
