// A user's program, written against the tuile.h of release 0.1.0. It calls every function there and
// prints every field. Neither it nor that header may be edited to suit a newer library.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tuile.h>

#define MILLISECOND INT64_C(1000000)

static void require(bool holds, const char *what)
{
    if (!holds) {
        printf("failed: %s\n", what);
        exit(1);
    }
}

static void print_notice(void *context, const TuileNotice *notice)
{
    require(notice->text[0] != '\0', "a notice has a text");
    if (notice->severity == TUILE_ERROR && notice->file) {
        printf("%s: error in %s:%zu:%zu: %.*s\n", (const char *)context, notice->file, notice->line,
               notice->column, (int)notice->source_size, notice->source);
    } else if (notice->severity == TUILE_ERROR) {
        printf("%s: error\n", (const char *)context);
    }
}

static void print_midi(void *context, const TuileMidi *midi)
{
    const unsigned kind = midi->bytes[0] & 0xF0U;
    if (midi->size == 3 && (kind == 0x80 || kind == 0x90)) {
        const int velocity = kind == 0x90 ? midi->bytes[2] : 0;
        printf("%lld us, %s: channel %d key %d velocity %d\n", (long long)(midi->time / 1000),
               ((const char **)context)[midi->port], (midi->bytes[0] & 15) + 1, midi->bytes[1],
               velocity);
    }
}

static void feed(Tuile *tuile, int64_t milliseconds, uint8_t status, uint8_t key)
{
    const uint8_t bytes[] = {status, key, 100};
    const TuileMidi midi = {.time = milliseconds * MILLISECOND, .bytes = bytes, .size = 3};
    require(tuile_feed(tuile, &midi), "feed");
}

static void play_live(void)
{
    static const char program[] = "input.echo(1beat, repeats: 2) + input.delay(30ms).to(\"pad\", "
                                  "channel: 2).transpose(12)";
    Tuile *tuile = tuile_new(print_notice, "live");
    require(tuile && tuile_set(tuile, "live", "true") && tuile_set(tuile, "bpm", "100") &&
                tuile_set(tuile, "limit", "history=4000") &&
                tuile_compile(tuile, "live.tuile", program, strlen(program)),
            "compile");
    const char *outputs[] = {tuile_output_name(tuile, 0), tuile_output_name(tuile, 1)};
    require(outputs[1] && !tuile_output_name(tuile, 2) && !tuile_input_name(tuile, 1), "ports");
    printf("input: %s\n", tuile_input_name(tuile, 0));

    for (int pass = 0; pass < 2; pass++) {
        require(tuile_start(tuile, print_midi, (void *)outputs), "start");
        require(!tuile_feed(tuile, &(TuileMidi){.bytes = (const uint8_t[]){0x90}, .size = 1}),
                "half a message is refused");
        feed(tuile, 10, 0x90, 60);
        feed(tuile, 110, 0x80, 60);
        const int64_t next = tuile_advance(tuile, 200 * MILLISECOND);
        require(next > 200 * MILLISECOND && next <= 610 * MILLISECOND, "the next deadline");
        tuile_advance(tuile, 2000 * MILLISECOND);
        feed(tuile, 2100, 0x90, 64);
        tuile_advance(tuile, 2110 * MILLISECOND);
        tuile_stop(tuile, 2120 * MILLISECOND);
    }
    tuile_free(tuile);
}

static void render_a_file(void)
{
    Tuile *tuile = tuile_new(print_notice, "render");
    require(tuile && tuile_set(tuile, "length", "3bars") && tuile_set(tuile, "ppq", "96") &&
                tuile_add_file(tuile, NULL, "keys.txt") &&
                tuile_compile_file(tuile, "examples/canon.tuile") &&
                tuile_render(tuile, "embedded.mid"),
            "render");
    tuile_free(tuile);
}

static void be_refused(void)
{
    static const char program[] = "input\n  + input.eco(1beat)";
    Tuile *tuile = tuile_new(print_notice, "refused");
    require(tuile && !tuile_set(tuile, "no such option", "1") &&
                !tuile_compile(tuile, "bad.tuile", program, strlen(program)),
            "refusals");
    tuile_free(tuile);
}

int main(void)
{
    require(strchr(tuile_version(), '.') != NULL, "a version");
    play_live();
    render_a_file();
    be_refused();
    return 0;
}
