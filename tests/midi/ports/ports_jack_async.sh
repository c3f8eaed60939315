#!/usr/bin/env bash
# The JACK back end on a server as users start it, which does not wait for its clients.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/../../core/engine/playing.sh"
BACKEND=jack SYSTEM=jack

# Tuile is frozen for many periods, while notes are down and their echoes are due.
check_overrun() {
    rm -f go
    device synth --record in --count 40
    device keys --play out --go go --linger 600000 <(notes 10 1000)
    start_live -e 'input + input.delay(300ms).transpose(20)' -i keys -o synth --monitor
    touch go
    told 10 '<- in'
    signal STOP
    sleep 0.4
    signal CONT
    told 1 '20 held'
    stop_live
    outlast synth
    nothing_down synth.log
    unplug keys
}

start_async_jack -p 512
conform 100000
check_spill
check_shared_listener
check_overrun
