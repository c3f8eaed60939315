#include "tests/core/render/rig.h"

#include "midi/text/join.h"
#include "midi/text/load.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

static void keep(void *context, const TuileNotice *notice)
{
    Rig *rig = context;
    const size_t size = strlen(rig->said);
    snprintf(rig->said + size, sizeof rig->said - size, "%s\n", notice->text);
}

void rig_render(Rig *rig, const char *program, Bytes input, const char *const *options,
                bool no_short_cut)
{
    *rig = (Rig){.tuile = tuile_new(keep, rig)};
    Tuile *tuile = rig->tuile;
    assert_non_null(tuile);
    for (; options && *options; options += 2) {
        assert_true(tuile_set(tuile, options[0], options[1]));
    }
    Smf *file = load_midi_or_text(&tuile->arena, "input", input, NOWHERE, &tuile->report);
    assert_non_null(file);
    assert_true(api_add_input(tuile, NULL, file));
    tuile->rendering.no_short_cut = no_short_cut;
    if (tuile_compile(tuile, "program", program, strlen(program)) &&
        render_file(tuile->program, &tuile->rendering, &rig->rendering, &tuile->report)) {
        rig->output = rendering_load(&rig->rendering, &tuile->report);
        assert_non_null(rig->output);
        assert_int_equal(rig->output->repair_count, 0);
    }
}

void rig_free(Rig *rig)
{
    smf_free(rig->output);
    rendering_free(&rig->rendering);
    tuile_free(rig->tuile);
}

bool rig_same_bytes(const Rig *a, const Rig *b)
{
    Arena arena = {0};
    Bytes left;
    Bytes right;
    const bool same = join_pieces(&arena, a->rendering.file, &left, &a->tuile->report) &&
                      join_pieces(&arena, b->rendering.file, &right, &b->tuile->report) &&
                      strcmp(a->said, b->said) == 0 && left.size == right.size &&
                      memcmp(left.bytes, right.bytes, left.size) == 0;
    arena_free(&arena);
    return same;
}
