#!/usr/bin/env bash
# `tuile live` into a pipe and a serial line that are read at a cable's speed.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
# shellcheck source=tests/core/engine/cable.sh
source "$ROOT/tests/core/engine/cable.sh"
BACKEND=raw SYSTEM=raw CABLE=pipe CABLE_PORT=pipe SLACK=

# baud_of PATH: stty knows only the standard speeds. This is the ioctl TCGETS2.
baud_of() {
    /usr/bin/python3 -c 'import fcntl, os, struct, sys
print(*struct.unpack("36xII", fcntl.ioctl(os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY), 0x802C542A, bytes(44))))' "$1"
}

check_serial_line() {
    device synth --record in
    device keys --play out
    start_live -e input -i keys -o synth --baud 31250 --baud in=38400
    same "the speeds" "38400 38400, 31250 31250" "$(baud_of keys), $(baud_of synth)"
    unplug synth
    told 1 'output "out" has lost'
    device synth --record in
    told 2 'output "out" is connected'
    same "the speed of a line that has come back" "31250 31250" "$(baud_of synth)"
    stop_live
    unplug synth
    unplug keys
    for baud in fast 0 -31250 31250.5 out= 99999999999999999999; do
        exits 2 live --backend raw -e input --baud "$baud"
        contains err "as in 31250 or synth=31250"
    done
    exits 2 live --backend raw -e input --baud drums=31250
    contains err "add -o drums=PORT"
}

# A file can wait, so nothing of it gives way, and its clocks keep their places.
check_file() {
    /usr/bin/python3 -c 'import sys
sys.stdout.buffer.write(b"".join(bytes([0x90, 60, 64, 0xB0, 1, i % 99, 0xF8, 0x80, 60, 64]) for i in range(1500)) + b"\xB0\1\0")' >song
    "$TUILE" live --backend raw -e input -i song --baud 96000 | cmp - song || fail "a file lost to a slow output"
}

mkfifo pipe
check_cable
check_controllers_go_first
check_hurried_stop
check_serial_line
check_file
# A pseudo-terminal does not tell how much it holds, so here the speed is only what Tuile is told.
CABLE='' CABLE_PORT=cable CABLE_OPTIONS=(--baud 31250)
check_long_sysex_on_cable
