// A plugin built from the first header still works.
#include "api/system/plugin_files.h"
#include "tests/plugins/chain_host.h"

// clang-format off
CASES(it_finds_everything_in_its_place, PLUGIN_AHEAD,
    {"veteran(integer: cc(1, 0, 9))", "c4@0-2 cc1=127@1",
     "cc102=50@0 cc103=3@0 cc104=10@0 cc105=60@0 cc106=1@0 cc107=1@0 cc108=6@0 cc109=25@0 "
     "cc110=65@0 cc111=0@0 cc112=4@0 cc113=2@0 cc114=120@0 cc115=0@0 "
     "c#4@0-2 cc116=1@0.5 cc117=9@1 cc1=127@1 cc118=1@2"},
    {"veteran(integer: 13)", "", "7: in veteran, 13 is unlucky: take 12"})
// clang-format on

static int set_up(void **state)
{
    return chain_host_set_up(state) ||
           !plugin_files_add(&((ChainHost *)*state)->registry, FROZEN_PLUGIN, &(Report){0});
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_finds_everything_in_its_place)};
    return cmocka_run_group_tests(tests, set_up, chain_host_tear_down);
}
