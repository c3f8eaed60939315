// A host that supplies the files, the plugins and the memory, and takes its results in memory.
#include "api/tuile.h"
#include "base/text.h"
#include "tests/support/test.h"
#include "tools/plugin_check/allocations.h"

#include <stdlib.h>
#include <string.h>
#include <tuile/plugin.h>

enum { RESULT_SIZE = 1 << 16, SAID_SIZE = 2048 };

typedef struct {
    TuileEnvironment environment;
    char asked[256]; // The paths that were read.
    char said[SAID_SIZE];
    char result[RESULT_SIZE];
    size_t result_size;
    size_t blocks; // Ever given,
    size_t fails;  // and the first that is refused, from 1.
    size_t held;   // Bytes.
} Embedder;

static const char tune[] = "0 note c4 1beat\n1beat note e4 1beat\n";

static bool read_file(void *context, const char *path, const void **bytes, size_t *size)
{
    static const char *const files[][2] = {
        {"songs/parts.tuile", "use \"../shared.tuile\"\nlet high = theme.transpose(12)\n"},
        {"shared.tuile", "let theme = file(\"tune.txt\")\n"},
        {"tune.txt", tune}};
    Embedder *embedder = context;
    append(embedder->asked, sizeof embedder->asked, "%s ", path);
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        if (strcmp(path, files[i][0]) == 0) {
            *bytes = files[i][1];
            *size = strlen(files[i][1]);
            return true;
        }
    }
    return false;
}

// Its blocks are dirty, as they may be.
static void *allocate(void *context, size_t size)
{
    Embedder *embedder = context;
    if (embedder->fails && embedder->blocks + 1 >= embedder->fails) {
        return NULL;
    }
    embedder->blocks++;
    embedder->held += size;
    void *block = malloc(size);
    return block ? memset(block, 0xA5, size) : NULL;
}

static void release(void *context, void *block, size_t size)
{
    ((Embedder *)context)->held -= size;
    free(block);
}

static void listen(void *context, const TuileNotice *notice)
{
    append(((Embedder *)context)->said, SAID_SIZE, "%s\n", notice->text);
}

static bool keep(void *context, const void *bytes, size_t size)
{
    Embedder *embedder = context;
    const bool fits = size < RESULT_SIZE - embedder->result_size;
    if (fits) {
        memcpy(embedder->result + embedder->result_size, bytes, size);
        embedder->result[embedder->result_size += size] = '\0';
    }
    return fits;
}

static void list_on(void *context, const TuileMidi *midi)
{
    if (midi->bytes[0] == 0x90) {
        append(((Embedder *)context)->result, RESULT_SIZE, "%d ", midi->bytes[1]);
    }
}

static const TuileOutput *output_to(Embedder *embedder)
{
    static TuileOutput output;
    output = (TuileOutput){sizeof output, embedder, listen, keep};
    embedder->result[embedder->result_size = 0] = '\0';
    return &output;
}

static int set_up(void **state)
{
    static Embedder embedder;
    embedder = (Embedder){.environment = {sizeof(TuileEnvironment), &embedder, .read = read_file,
                                          .allocate = allocate, .release = release}};
    *state = &embedder;
    return 0;
}

static int all_is_given_back(void **state)
{
    return ((const Embedder *)*state)->held != 0;
}

// With no `input` it is compiled for an engine. NULL after an error.
static TuileProgram *compile(Embedder *embedder, const char *text, const void *input, size_t size)
{
    Tuile *tuile = tuile_new_in(&embedder->environment, listen, embedder);
    const bool compiled =
        tuile &&
        (input ? tuile_add_bytes(tuile, NULL, input, size)
               : tuile_set(tuile, "live", "true") && tuile_set(tuile, "limit", "history=1000") &&
                     tuile_set(tuile, "limit", "notes=100")) &&
        tuile_compile(tuile, "songs/main.tuile", text, strlen(text));
    TuileProgram *program = compiled ? tuile_program(tuile) : NULL;
    tuile_free(tuile);
    return program;
}

// Holds middle C for a second. The keys that are struck are the result.
static bool play(Embedder *embedder, const char *text)
{
    TuileProgram *program = compile(embedder, text, NULL, 0);
    const TuileEngineOptions options = {sizeof options, embedder, listen, .send = list_on};
    TuileEngine *engine = program ? tuile_engine_new(program, &options) : NULL;
    tuile_program_free(program);
    embedder->result[0] = '\0';
    if (engine) {
        tuile_engine_feed(engine, &(TuileMidi){0, 0, (const uint8_t[]){0x90, 60, 100}, 3});
        tuile_engine_stop(engine, 999999999);
    }
    tuile_engine_free(engine);
    return engine != NULL;
}

static void files_come_from_the_host(void **state)
{
    Embedder *embedder = *state;
    assert_true(play(embedder, "use \"./parts.tuile\"\nhigh"));
    assert_string_equal(embedder->result, "72 76 ");
    assert_string_equal(embedder->asked, "songs/parts.tuile shared.tuile tune.txt ");
    assert_false(play(embedder, "file(\"absent.mid\")"));
    assert_non_null(strstr(embedder->said, "absent.mid: there is no such file"));
}

static void the_disk_and_plugin_files_are_reached_only_if_asked_for(void **state)
{
    static const char program[] = "file(\"" PROJECT_ROOT "/examples/recording.mid\")";
    Embedder *embedder = *state;
    Tuile *tuile = tuile_new_in(&embedder->environment, listen, embedder);
    assert_false(tuile_add_file(tuile, NULL, PROJECT_ROOT "/examples/recording.mid"));
    assert_false(tuile_compile_file(tuile, PROJECT_ROOT "/examples/echo.tuile"));
    assert_false(tuile_set(tuile, "plugin", PLUGIN_FILE));
    assert_true(tuile_compile(tuile, NULL, "march", 5));
    assert_false(tuile_render(tuile, "never.mid"));
    tuile_free(tuile);
    assert_false(play(embedder, program));
    embedder->environment.read = NULL;
    assert_false(play(embedder, program));

    embedder->environment.read = read_file;
    embedder->environment.uses = TUILE_USE_DISK | TUILE_USE_PLUGIN_FILES;
    assert_true(play(embedder, program));
    tuile = tuile_new_in(&embedder->environment, listen, embedder);
    assert_true(tuile_set(tuile, "plugin", PLUGIN_FILE));
    tuile_free(tuile);
}

static void raise_a_tone(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    TuileEvent raised = *event;
    raised.data1 = (uint8_t)(raised.data1 + 2);
    host->emit(host, &raised);
}

static void transforms_are_bundled_or_come_from_the_host(void **state)
{
    static const TuileTransform tone = {.name = "tone",
                                        .help = "Raises by a tone.",
                                        .example = "input.tone()",
                                        .process = raise_a_tone};
    static const TuileTransform *const transforms[] = {&tone, NULL};
    static const TuileLibrary library = {TUILE_ABI, "own", "1", transforms};
    Embedder *embedder = *state;
    assert_false(play(embedder, "input.tone()"));
    embedder->environment.plugins = (const TuileLibrary *const[]){&library, NULL};
    assert_true(play(embedder, "input.arp().tone()"));
    assert_memory_equal(embedder->result, "62 62 62 ", 9);
}

static void render_check_and_draw_go_from_memory_to_memory(void **state)
{
    Embedder *embedder = *state;
    TuileProgram *program = compile(embedder, "input.transpose(2).repeat(2)", tune, strlen(tune));
    assert_true(tuile_program_check(program, TUILE_TEXT_FORMAT, output_to(embedder)));
    assert_non_null(strstr(embedder->result, "duration     4 beats\n"));
    assert_true(tuile_program_check(program, TUILE_JSON_FORMAT, output_to(embedder)));
    assert_non_null(strstr(embedder->result, "\"transpose\": 2,"));
    assert_true(tuile_program_draw(program, output_to(embedder)));
    assert_non_null(strstr(embedder->result, "input, up 2, again every 2 beats<"));
    assert_non_null(strstr(embedder->result, "</svg>"));
    assert_true(tuile_program_render(program, output_to(embedder)));
    tuile_program_free(program);

    // What it rendered is a file of those four notes.
    program = compile(embedder, "input", embedder->result, embedder->result_size);
    assert_true(tuile_program_check(program, TUILE_TEXT_FORMAT, output_to(embedder)));
    assert_non_null(strstr(embedder->result, "duration     4 beats\n"));
    assert_true(tuile_program_draw(program, output_to(embedder)));
    assert_non_null(strstr(embedder->result, ">f#4<"));
    assert_string_equal(embedder->said, "");

    const TuileOutput *full = output_to(embedder);
    embedder->result_size = RESULT_SIZE;
    assert_false(tuile_program_render(program, full));
    assert_string_equal(embedder->said, "");
    assert_false(tuile_program_draw(program, NULL));
    tuile_program_free(program);
}

static void help_has_functions_names_and_transforms(void **state)
{
    Embedder *embedder = *state;
    Tuile *tuile = tuile_new_in(&embedder->environment, listen, embedder);
    const TuileHelp *help = NULL;
    int found = 0;
    for (size_t i = 0; (help = tuile_help(tuile, i)); i++) {
        assert_true(*help->topic && *help->summary);
        assert_non_null(strstr(help->page, help->signature));
        found += strcmp(help->name, "delay") == 0 || strcmp(help->name, "tumbao") == 0 ||
                 strcmp(help->name, "arp") == 0;
    }
    assert_int_equal(found, 3);
    tuile_free(tuile);
}

static bool do_everything(Embedder *embedder)
{
    static const char text[] = "use \"parts.tuile\"\ninput.arp().velocity(80).echo(1beat) + high";
    TuileProgram *program = compile(embedder, text, tune, strlen(tune));
    const bool done = program && tuile_program_render(program, output_to(embedder)) &&
                      tuile_program_check(program, TUILE_JSON_FORMAT, output_to(embedder)) &&
                      tuile_program_draw(program, output_to(embedder));
    tuile_program_free(program);
    return done && play(embedder, text);
}

static void memory_may_run_out_at_any_block(void **state)
{
    Embedder *embedder = *state;
    assert_true(do_everything(embedder));
    const size_t needed = embedder->blocks;
    assert_true(needed > 20);
    for (embedder->fails = 1; embedder->fails <= needed; embedder->fails++) {
        embedder->blocks = 0;
        assert_false(do_everything(embedder));
        assert_int_equal(embedder->held, 0);
    }
}

// A transform's own state is not the host's, so the program has only a map.
static void all_memory_comes_from_the_host(void **state)
{
    Embedder *embedder = *state;
    const size_t before = allocations_so_far();
    assert_true(play(embedder, "use \"parts.tuile\"\ninput.velocity(80).echo(1beat) + high"));
    assert_int_equal(allocations_so_far() - before, 2 * embedder->blocks); // Each came and went.
}

static void an_allocator_needs_both_its_calls(void **state)
{
    Embedder *embedder = *state;
    embedder->environment.release = NULL;
    assert_null(tuile_new_in(&embedder->environment, listen, embedder));
    assert_non_null(strstr(embedder->said, "both allocate and release"));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, all_is_given_back)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(files_come_from_the_host),
        TEST(the_disk_and_plugin_files_are_reached_only_if_asked_for),
        TEST(transforms_are_bundled_or_come_from_the_host),
        TEST(render_check_and_draw_go_from_memory_to_memory),
        TEST(help_has_functions_names_and_transforms),
        TEST(memory_may_run_out_at_any_block),
        TEST(all_memory_comes_from_the_host),
        TEST(an_allocator_needs_both_its_calls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
