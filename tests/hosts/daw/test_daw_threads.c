// One thread plays while another does all that a window and a host can, in a seeded order.
#include "tests/hosts/daw/rig.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { STEPS = 120 };

typedef struct {
    Daw *daw;
    atomic_bool done;
    int failures;
} User;

static void *use(void *context)
{
    static const char *const edits[] = {"input.echo(1/8 beat)", "input.from(\"keys\").arp()",
                                        "input.transpose(slider(\"by\", 0, 12))", "input.("};
    static DawRoll roll;
    User *user = context;
    Daw *daw = user->daw;
    DawView view = {0};
    uint64_t seed = 1;
    size_t examples = 1;
    while (daw_examples[examples].name) {
        examples++;
    }
    for (int step = 0; step < STEPS; step++) {
        DawBytes state = {0};
        const int edit = random_below(&seed, 4);
        switch (random_below(&seed, 5)) {
        case 0:
            daw_edit(daw, edits[edit], strlen(edits[edit]));
            user->failures += daw_run(daw) != (edit < 3);
            break;
        case 1:
            user->failures +=
                !daw_start_over(daw, daw_examples[random_below(&seed, (int)examples)].text);
            break;
        case 2:
            user->failures += !daw_save(daw, &state);
            daw_load(daw, state.bytes, state.size);
            daw_bytes_free(&state);
            break;
        default:
            daw_move(daw, (size_t[]){0, 1, DAW_SCENE, DAW_BYPASS}[edit], random_below(&seed, 2));
        }
        daw_view(daw, &view);
        daw_roll(daw, &roll, 5);
        user->failures += view.passes;
    }
    daw_view_free(&view);
    user->done = true;
    return NULL;
}

static void nothing_stays_down_whatever_the_user_does(void **state)
{
    (void)state;
    Rig *rig = rig_new(NULL);
    User user = {.daw = rig->daw};
    pthread_t thread;
    size_t played = 0;
    assert_int_equal(pthread_create(&thread, NULL, use, &user), 0);
    for (int round = 0; !user.done || round < 20; round++) {
        rig->in_count = rig->in_next = rig->out_count = 0;
        for (int step = 0; step < 8; step++) {
            rig->rolling = step == 7 || random_below(&rig->seed, 4) > 0;
            rig->position = random_below(&rig->seed, 3) ? rig->position : step * 12345L;
            rig->beats = random_below(&rig->seed, 50) ? rig->beats : 3 + step % 3;
            rig_note(rig, random_below(&rig->seed, 500), random_below(&rig->seed, 2000), 60 + step);
            rig_play(rig, 1024);
        }
        rig_play(rig, 2048);
        rig->rolling = false;
        rig_play(rig, 1024);
        assert_int_equal(rig_down(rig), 0);
        played += rig->out_count;
        sched_yield();
    }
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_int_equal(user.failures, 0);
    assert_true(played > 0);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(nothing_stays_down_whatever_the_user_does)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
