// What a project keeps, what it may not reach, and the file that the effect follows.
#include "tests/hosts/daw/rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const int64_t beat = 24000;

static void put(const char *path, const char *text)
{
    FILE *file = fopen("draft", "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
    assert_int_equal(rename("draft", path), 0);
}

static DawBytes get(const char *path)
{
    DawBytes content = {0};
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    for (int c = 0; (c = fgetc(file)) != EOF;) {
        daw_bytes_add(&content, &(uint8_t){(uint8_t)c}, 1);
    }
    fclose(file);
    return content;
}

// Waits, for up to a minute, until `observe` gives a text with `part` in it.
static void await(Rig *rig, const char *(*observe)(Rig *), const char *part)
{
    for (int tries = 0; tries < 3000 && !strstr(observe(rig), part); tries++) {
        nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
        rig->in_count = rig->in_next = rig->out_count = rig->out_read = 0;
    }
    assert_contains(observe(rig), part);
}

static const char *editor(Rig *rig)
{
    static char text[256];
    DawView view = {0};
    daw_view(rig->daw, &view);
    snprintf(text, sizeof text, "%s", daw_bytes_text(&view.draft));
    daw_view_free(&view);
    return text;
}

// As someone else's machine might have saved it.
static Rig *open_project(const char *text, const char *path)
{
    DawProject project = {.timing = DAW_USUAL_TIMING};
    DawBytes state = {0};
    daw_bytes_set(&project.text, text, strlen(text));
    daw_bytes_copy(&project.draft, &project.text);
    daw_bytes_set(&project.path, path, strlen(path));
    assert_true(daw_project_write(&project, &state));
    Rig *rig = rig_new(NULL);
    daw_load(rig->daw, state.bytes, state.size);
    daw_project_free(&project);
    daw_bytes_free(&state);
    return rig;
}

static void a_project_opens_whole_without_its_files(void **state)
{
    (void)state;
    assert_int_equal(mkdir("parts", 0700), 0);
    put("parts/up.tuile", "use \"by.tuile\"\nlet up(x) = x.transpose(by)");
    put("parts/by.tuile", "let by = 5");
    put("parts/riff.txt", "0 note c2 1beat\n");
    put("song.tuile", "use \"parts/up.tuile\"\ninput.up() + file(\"parts/riff.txt\")");
    Rig *rig = rig_new(NULL);
    assert_true(daw_open_file(rig->daw, "song.tuile"));
    assert_string_equal(rig_notices(rig), "");
    DawBytes saved = {0};
    assert_true(daw_save(rig->daw, &saved));
    rig_free(rig);
    assert_int_equal(unlink("parts/up.tuile") | unlink("parts/riff.txt") | unlink("song.tuile"), 0);
    put("parts/by.tuile", "let by = 11");

    rig = rig_new(NULL);
    daw_load(rig->daw, saved.bytes, saved.size);
    rig->rolling = true;
    assert_string_equal(rig_answer(rig), "36 65");
    assert_true(rig_run(rig, "use \"parts/up.tuile\"\ninput.up().up()"));
    assert_string_equal(rig_answer(rig), "70");
    assert_int_equal(unlink("parts/by.tuile") | rmdir("parts"), 0);
    daw_bytes_free(&saved);
    rig_free(rig);
}

static void a_project_reads_no_file_that_it_names(void **state)
{
    (void)state;
    char folder[512];
    char text[1024];
    char path[1024];
    assert_non_null(getcwd(folder, sizeof folder));
    put("private.tuile", "let by = 5");
    put("song.tuile", "input.transpose(9)");
    snprintf(path, sizeof path, "%s/song.tuile", folder);
    for (int way = 0; way < 2; way++) {
        snprintf(text, sizeof text, "use \"%s/private.tuile\"\ninput.transpose(by)",
                 way ? folder : ".");
        Rig *rig = open_project(text, path);
        assert_contains(rig_notices(rig), "1: cannot read");
        assert_false(daw_run(rig->daw));
        assert_contains(rig_notices(rig), "only the project's own files are read");
        assert_string_equal(rig_answer(rig), "60");
        rig_free(rig);
    }
    assert_int_equal(unlink("private.tuile") | unlink("song.tuile"), 0);
}

static void a_project_loads_no_plugin(void **state)
{
    (void)state;
    static const char text[] = "input." PLUGIN_TRANSFORM "()";
    assert_int_equal(setenv("TUILE_PLUGIN_PATH", PLUGIN_FOLDER, 1), 0);
    Tuile *tuile = tuile_new(NULL, NULL);
    assert_true(tuile_set(tuile, "live", "true") && tuile_compile(tuile, "a", text, strlen(text)));
    tuile_free(tuile);
    Rig *rig = open_project(text, "");
    assert_contains(rig_notices(rig), PLUGIN_TRANSFORM);
    assert_string_equal(rig_answer(rig), "60");
    rig_free(rig);
}

static const char gig[] =
    "let by = slider(\"by\", 0, 12)\n"
    "input.scenes(program(0), x => x, program(1), x => x.transpose(by + cc(20, 0, 127)))\n"
    "    + input.looper(pedal(67)).transpose(-24)";

// The scene, the slider and the knob add up to 10, and a loop of two beats has one note.
static void expect_the_gig(Rig *rig)
{
    assert_string_equal(rig_notices(rig), "");
    rig->rolling = true;
    rig_play(rig, 4 * beat);
    const char *strikes = rig_strikes(rig, 0);
    char *rest = NULL;
    const long first = strtol(strikes, &rest, 10);
    char expected[64];
    snprintf(expected, sizeof expected, ":26 %ld:26", first + 2 * beat);
    assert_string_equal(rest, expected);
    assert_contains(rig_answer(rig), "70");
}

static void sliders_scene_knobs_and_loops_are_kept(void **state)
{
    (void)state;
    Rig *rig = rig_new(gig);
    rig->rolling = true;
    rig_automate(rig, 0, 0, 7.0 / 12);
    rig_send(rig, 0, 0xC0, 1, 0);
    rig_send(rig, 0, 0xB0, 20, 3);
    for (int press = 0; press < 2; press++) {
        rig_send(rig, (1 + 2 * press) * beat, 0xB0, 67, 127);
        rig_send(rig, (1 + 2 * press) * beat + 99, 0xB0, 67, 0);
    }
    rig_note(rig, beat * 3 / 2, 1000, 50);
    rig_play(rig, 4 * beat);
    if (getenv("KEEP_STATE")) {
        DawBytes saved = {0};
        FILE *file = fopen(getenv("KEEP_STATE"), "w");
        assert_true(file && daw_save(rig->daw, &saved));
        fwrite(saved.bytes, 1, saved.size, file);
        fclose(file);
    }
    // The second time it has not played at all.
    rig = rig_reopen(rig_reopen(rig));
    expect_the_gig(rig);
    rig_free(rig);
}

static uint32_t changes_told;

static const char *is_changed(Rig *rig)
{
    return daw_changes(rig->daw) != changes_told ? "yes" : "no";
}

static void a_recorded_loop_is_a_change_to_be_saved(void **state)
{
    (void)state;
    Rig *rig = rig_new(gig);
    changes_told = daw_changes(rig->daw);
    rig->rolling = true;
    for (int press = 0; press < 2; press++) {
        assert_string_equal(is_changed(rig), "no");
        rig_send(rig, 0, 0xB0, 67, 127);
        rig_send(rig, 99, 0xB0, 67, 0);
        rig_note(rig, 500, 1000, 50);
        rig_play(rig, 2 * beat);
    }
    await(rig, is_changed, "yes");
    rig_free(rig);
}

static void the_first_version_of_the_state_still_opens(void **state)
{
    (void)state;
    DawBytes saved = get(PROJECT_ROOT "/tests/hosts/daw/version_1.state");
    Rig *rig = rig_new(NULL);
    daw_load(rig->daw, saved.bytes, saved.size);
    expect_the_gig(rig);
    daw_bytes_free(&saved);
    rig_free(rig);
}

static void expect_kept(Rig *rig, const DawBytes *given, const char *why)
{
    DawBytes again = {0};
    daw_load(rig->daw, given->bytes, given->size);
    assert_contains(rig_notices(rig), why);
    assert_string_equal(rig_answer(rig), "60");
    assert_true(daw_save(rig->daw, &again) && daw_bytes_equal(&again, given));
    daw_bytes_free(&again);
}

static void damaged_state_is_shown_and_kept(void **state)
{
    (void)state;
    DawBytes saved = {0};
    Rig *rig = rig_new("input.transpose(1)");
    assert_true(daw_save(rig->daw, &saved));
    for (size_t i = 0; i < saved.size; i += 13) {
        saved.bytes[i] ^= 0x10;
        expect_kept(rig, &saved, "damaged");
        saved.bytes[i] ^= 0x10;
        expect_kept(rig, &(DawBytes){.bytes = saved.bytes, .size = i}, "damaged");
    }
    assert_string_equal(editor(rig), "input.transpose(1)");

    saved.bytes[4] = 2;
    saved.size -= 4;
    daw_bytes_add_u32(&saved, daw_hash(DAW_HASH_START, saved.bytes, saved.size));
    expect_kept(rig, &saved, "later version");
    assert_true(daw_run(rig->daw));
    rig = rig_reopen(rig);
    assert_string_equal(rig_answer(rig), "61");
    daw_bytes_free(&saved);
    rig_free(rig);
}

static void a_program_with_an_error_is_shown_and_kept(void **state)
{
    (void)state;
    DawBytes saved = {0};
    DawProject project;
    Rig *rig = rig_new("input\n.transpose(slider(\"by\", 0, 10))");
    daw_host_sets(rig->daw, 0, 0.3);
    assert_true(daw_save(rig->daw, &saved));
    assert_null(daw_project_read(&project, saved.bytes, saved.size));
    project.text.bytes[7] = project.draft.bytes[7] = 'T';
    saved.size = 0;
    assert_true(daw_project_write(&project, &saved));
    expect_kept(rig, &saved, "2: ");
    assert_contains(editor(rig), ".Transpose(");
    assert_true(rig_run(rig, "input.transpose(slider(\"by\", 0, 10))"));
    assert_string_equal(rig_answer(rig), "63");
    daw_project_free(&project);
    daw_bytes_free(&saved);
    rig_free(rig);
}

static void after_a_bad_edit_the_old_program_plays_on(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.transpose(1)");
    assert_false(rig_run(rig, "input.synth()"));
    assert_contains(rig_notices(rig), "makes sound");
    assert_false(rig_run(rig, "# One\n# Two\ninput.transpos(2)"));
    for (int round = 0; round < 2; round++) {
        assert_contains(rig_notices(rig), "3: ");
        assert_contains(editor(rig), "transpos(2)");
        assert_string_equal(rig_answer(rig), "61");
        rig = rig_reopen(rig);
    }
    rig_free(rig);
}

static void it_follows_a_file_and_those_that_it_uses(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.transpose(1)");
    assert_true(daw_save_file(rig->daw, "song.tuile"));
    put("song.tuile", "input.transpose(2)");
    await(rig, rig_answer, "62");
    assert_string_equal(editor(rig), "input.transpose(2)");
    put("song.tuile", "use \"by.tuile\"\ninput.transpose(by)");
    await(rig, rig_notices, "1: cannot read");
    assert_string_equal(rig_answer(rig), "62");
    put("by.tuile", "let by = 3");
    await(rig, rig_answer, "63");
    put("by.tuile", "\nlet by = ");
    await(rig, rig_notices, "0: by.tuile:2:");

    daw_edit(rig->daw, "input # Mine", 12);
    put("song.tuile", "input # Theirs");
    await(rig, rig_notices, "both here and on the disk");
    assert_true(daw_save_file(rig->daw, "song.tuile"));
    DawBytes written = get("song.tuile");
    assert_string_equal(written.bytes, "input # Mine");
    assert_int_equal(unlink("by.tuile") | unlink("song.tuile"), 0);
    await(rig, rig_notices, "cannot read song.tuile");
    assert_string_equal(editor(rig), "input # Mine");
    daw_bytes_free(&written);
    rig_free(rig);
}

static void a_file_that_cannot_be_read_or_written_changes_nothing(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.transpose(1)");
    assert_int_equal(mkfifo("pipe", 0600), 0);
    assert_false(daw_open_file(rig->daw, "pipe"));
    assert_contains(rig_notices(rig), "not an ordinary file");
    assert_false(daw_save_file(rig->daw, "pipe"));
    put("huge", "");
    assert_int_equal(truncate("huge", DAW_TEXT_LIMIT + 1), 0);
    assert_false(daw_open_file(rig->daw, "huge"));
    assert_contains(rig_notices(rig), "limit of 16 MiB");
    assert_false(daw_save_file(rig->daw, "nowhere/song.tuile"));
    assert_contains(rig_notices(rig), "cannot write nowhere/song.tuile");
    assert_string_equal(editor(rig), "input.transpose(1)");
    assert_string_equal(rig_answer(rig), "61");
    assert_int_equal(unlink("pipe") | unlink("huge"), 0);
    rig_free(rig);
}

static const char *sixteenth_of_a_bar(Rig *rig)
{
    const int64_t start = rig->clock;
    rig->out_read = rig->out_count;
    rig_note(rig, 0, 10, 60);
    rig_play(rig, beat / 2);
    return rig_strikes(rig, start);
}

static void in_real_time_the_helper_compiles_for_a_new_metre(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.delay(1/16 bar)");
    rig->rolling = true;
    assert_string_equal(sixteenth_of_a_bar(rig), "6000:60");
    rig->beats = 3;
    await(rig, sixteenth_of_a_bar, "4500:60");
    rig_free(rig);
}

int main(void)
{
    char folder[] = "/tmp/tuile-daw-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0) {
        return 1;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_project_opens_whole_without_its_files),
        cmocka_unit_test(a_project_reads_no_file_that_it_names),
        cmocka_unit_test(a_project_loads_no_plugin),
        cmocka_unit_test(sliders_scene_knobs_and_loops_are_kept),
        cmocka_unit_test(a_recorded_loop_is_a_change_to_be_saved),
        cmocka_unit_test(the_first_version_of_the_state_still_opens),
        cmocka_unit_test(damaged_state_is_shown_and_kept),
        cmocka_unit_test(a_program_with_an_error_is_shown_and_kept),
        cmocka_unit_test(after_a_bad_edit_the_old_program_plays_on),
        cmocka_unit_test(it_follows_a_file_and_those_that_it_uses),
        cmocka_unit_test(a_file_that_cannot_be_read_or_written_changes_nothing),
        cmocka_unit_test(in_real_time_the_helper_compiles_for_a_new_metre),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) || rmdir(folder) != 0;
}
