// The bundled transforms of controls, programs and MPE, on cases worked out beforehand.
#include "tests/plugins/chain_host.h"

#define RPN(number, at) "cc101=0@" #at " cc100=" #number "@" #at " "
#define NRPN_300(at) "cc99=2@" #at " cc98=44@" #at " "
#define NO_RPN(at) "cc101=127@" #at " cc100=127@" #at

// clang-format off
CASES(filters, PLUGIN_AHEAD,
    {"drop_controls(1)", "cc1=5@0 cc33=5@0 cc2=5@0 c4@0-1", "cc2=5@0 c4@0-1"},
    {"drop_controls(33)", "cc1=5@0 cc33=5@0", "cc1=5@0"},
    {"keep_controls([\"70-79\", \"bend\"])", "cc74=1@0 cc7=1@0 bend=5@0 program=1@0 c4@0-1",
     "cc74=1@0 bend=5@0 c4@0-1"},
    {"drop_controls(\"nrpn 300\")", NRPN_300(0) "cc6=1@0 cc38=2@0 " RPN(0, 1) "cc6=12@1 " NO_RPN(1),
     RPN(0, 1) "cc6=12@1 " NO_RPN(1)},
    {"keep_controls(\"nrpn\")", NRPN_300(0) "cc6=1@0 cc96=0@1 " RPN(0, 2) "cc6=12@2",
     NRPN_300(0) "cc6=1@0 cc96=0@1"},
    {"dedupe()", "cc7=5@0 cc7=5@1 cc7=5@1/2 bend=9@1 bend=9@2 cc6=1@2 cc6=1@2",
     "cc7=5@0 cc7=5@1/2 bend=9@1 cc6=1@2 cc6=1@2"},
    {"dedupe()", "program=1@0 program=1@1 cc0=1@2 program=1@2", "program=1@0 cc0=1@2 program=1@2"})

CASES(maps, PLUGIN_AHEAD,
    {"map_control(1, 74)", "cc1=5@0 cc33=1@0 cc2=5@0", "cc74=5@0 cc2=5@0"},
    {"map_control(1, 2)", "cc1=100@0 cc33=5@0", "cc2=100@0 cc34=5@0"},
    {"map_control(1, high: 63.5)", "cc1=33@0 cc33=64@0", "cc1=17@0 cc1=16@0 cc33=96@0"},
    {"map_control(74, low: 127, high: 0)", "cc74=27@0", "cc74=100@0"},
    {"map_control(74, curve: 2)", "cc74=64@0 cc74=127@1", "cc74=32@0 cc74=127@1"},
    {"map_control(74, from_low: 20, from_high: 40, high: 100)", "cc74=0@0 cc74=25@1 cc74=90@2",
     "cc74=0@0 cc74=25@1 cc74=100@2"},
    {"map_control(1, 2, keep: true)", "cc1=9@0", "cc2=9@0 cc1=9@0"},
    {"map_control(1, \"bend\")", "cc1=0@0 cc1=64@1 cc1=127@2", "bend=0@0 bend=8192@1 bend=16383@2"},
    {"map_control(\"bend\", 1)", "bend=8192@0 bend=16383@1", "cc1=64@0 cc1=127@1"},
    {"map_control(\"bend\")", "bend=12345@0", "bend=12345@0"},
    {"map_control(\"nrpn 300\", \"rpn 1\")", NRPN_300(0) "cc6=70@0 cc38=3@0 cc96=0@1",
     RPN(1, 0) "cc6=70@0 cc38=3@0 cc96=0@1"},
    {"map_control(1, \"nrpn 300\")", RPN(0, 0) "cc6=2@0 cc1=9@1 cc6=3@2",
     RPN(0, 0) "cc6=2@0 " NRPN_300(1) "cc6=9@1 " RPN(0, 2) "cc6=3@2"},
    {"map_control(\"pressure\", \"key_pressure\")", "c4@0-2 e4@0-1 pressure=9@0.5 pressure=7@1",
     "c4@0-2 e4@0-1 c4=9@0.5 e4=9@0.5 c4=7@1"},
    {"map_control(\"key_pressure\", \"pressure\")", "c4@0-1 c4=9@0", "c4@0-1 pressure=9@0"},
    {"map_control(\"note c2\", 64)", "c2@0-1 c4@0-1", "cc64=100@0 c4@0-1 cc64=0@1"},
    {"map_control(64, \"note eb2\", from_low: 63)", "cc64=127@0 cc64=90@1 cc64=40@2 cc64=127@3 end@4",
     "d#2@0-2*127 d#2@3-4*127"},
    {"map_control(\"key\", \"program\")", "c4@0-1", "program=60@0"},
    {"map_control(\"velocity\", 11, keep: true)", "c4@0-1*70", "cc11=70@0 c4@0-1*70"},
    {"map_control(\"velocity\", \"key_pressure\", keep: true)", "c4@0-1*70", "c4@0-1*70 c4=70@0"},
    {"map_control(\"program\", \"key\")", "program=62@0", "d4@0-0.25"},
    {"bend_range(2, of: 8)", "bend=0@0 bend=12288@1 " RPN(0, 2) "cc6=24@2", "bend=6144@0 bend=9216@1"},
    {"bend_range(2, of: 12, down: 12)", "bend=0@0 bend=14336@1", "bend=0@0 bend=9216@1"},
    {"bend_range(7.5)", "bend=5@1 bend=6@2",
     RPN(0, 1) "cc6=7@1 cc38=50@1 " NO_RPN(1) " bend=5@1 bend=6@2"},
    {"map_programs([0, 1], [4, 19])", "program=1@0 program=2@1", "program=19@0 program=2@1"},
    {"map_programs(0, 4, banks: 129)", "program=0@0/2", "cc0=1@0/2 cc32=1@0/2 program=4@0/2"})

CASES(sending, PLUGIN_AHEAD,
    {"send_program(5)", "c4@0-1", "program=5@0 c4@0-1"},
    {"send_program(5, bank: 2, channel: 3, at: 1bar)", "", "cc0=0@4/3 cc32=2@4/3 program=5@4/3"},
    {"send_control(7, 90, at: 1beat)", "c4@-1-2", "c4@-1-2 cc7=90@1"},
    {"send_control(\"rpn 0\", 12, fine: 0)", "", RPN(0, 0) "cc6=12@0 cc38=0@0 " NO_RPN(0)},
    {"send_control(\"rpn 0\", 12, at: 1beat)", NRPN_300(0) "cc6=1@0 cc6=2@0.5 cc6=3@1 cc6=4@2",
     NRPN_300(0) "cc6=1@0 cc6=2@0.5 cc6=3@1 " RPN(0, 1) "cc6=12@1 " NO_RPN(1) " " NRPN_300(2) "cc6=4@2"},
    {"send_control(\"rpn 0\", 12, at: 1beat)", NRPN_300(0) RPN(1, 2) "cc6=3@2 cc98=7@3",
     NRPN_300(0) RPN(0, 1) "cc6=12@1 " NO_RPN(1) " " RPN(1, 2) "cc6=3@2 cc98=7@3"},
    {"send_control(\"bend\", 64)", "", "bend=8192@0"},
    {"send_sysex(\"f0 7E 7F 0901 F7\", at: 1beat)", "", "F07E7F0901F7@1"},
    {"lfo(1, 4 beats, 0, 100, step: 1beat)", "end@4", "cc1=0@0 cc1=50@1 cc1=100@2 cc1=50@3 cc1=0@4"},
    {"lfo(1, 4 beats, 0, 80, triangle, step: 1/2 beat)", "end@1", "cc1=0@0 cc1=20@0.5 cc1=40@1"},
    {"lfo(1, 4 beats, 0, 80, saw, phase: 0.5, step: 1beat)", "end@2", "cc1=40@0 cc1=60@1 cc1=0@2"},
    {"lfo(\"bend\", 2 beats, shape: square)", "end@1.5", "bend=0@0 bend=16383@1 bend=8192@1.5"},
    {"lfo(1, cc(2, 8 beats, 2 beats, start: 8 beats), 0, 80, saw, step: 1beat)", "cc2=127@1 end@2",
     "cc1=0@0 cc2=127@1 cc1=10@1 cc1=50@2"})

CASES(mpe, PLUGIN_AHEAD,
    {"mpe_spread(3)", "c4@0-1 e4@0-3 e4=9@1 cc64=0@1 g4@2-3 c5@2-3",
     RPN(6, 0) "cc6=3@0 " NO_RPN(0) " c4@0-1/2 e4@0-3/3 pressure=9@1/3 cc64=0@1 g4@2-3/4 c5@2-3/2"},
    {"mpe_spread(1, upper)", "c4@0-1 c4=9@0 e4@1-2",
     "cc101=0@0/16 cc100=6@0/16 cc6=1@0/16 cc101=127@0/16 cc100=127@0/16 "
     "c4@0-1/15 pressure=9@0/15 pressure=0@1/15 e4@1-2/15"},
    {"mpe_collapse(bend: 12)", "bend=9216@0/2 c4@0-3/2 e4@1-2/3 pressure=9@1/2 cc74=30@1/3",
     "bend=12288@0 c4@0-3 bend=8192@1 e4@1-2 c4=9@1 cc74=30@1 bend=12288@2"},
    {"mpe_collapse()", "cc101=0@0/2 cc100=0@0/2 cc6=1@0/2 c4@0-1/2 bend=12288@0/2 bend=9216@0.5",
     "c4@0-1 bend=10240@0 bend=11264@0.5"},
    {"mpe_collapse()", "cc99=2@0/2 cc98=44@0/2 cc6=1@0/2 cc101=0@1/3 cc100=1@1/3 cc6=2@1/3 cc6=3@2/2",
     NRPN_300(0) "cc6=1@0 " RPN(1, 1) "cc6=2@1 " NRPN_300(2) "cc6=3@2"},
    {"mpe_collapse(3, channel: 5)", "c4@0-1/4 e4@0-1/10", "c4@0-1/5 e4@0-1/10"},
    {"mpe_spread().mpe_collapse()", "c4@0-2 e4@1-2 e4=9@1", "c4@0-2 e4@1-2 e4=9@1"})
// clang-format on

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(filters),
        cmocka_unit_test(maps),
        cmocka_unit_test(sending),
        cmocka_unit_test(mpe),
    };
    return cmocka_run_group_tests(tests, chain_host_set_up, chain_host_tear_down);
}
