#!/usr/bin/env bash
# The time of `tuile live` on private JACK servers: taps, a change of metre, and an overrun.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
# shellcheck source=tests/core/engine/transport.sh
source "$ROOT/tests/core/engine/transport.sh"
BACKEND=jack SYSTEM=jack

# A beat is then 100 ms, and the outsider's own period comes on top.
check_taps() {
    start_live -e 'input.delay(1/4 beat)' --tap 'pedal(80)'
    printf '%s\n' '0 out B0507F' '400000 out B0507F' '410000 out 903C40' >script
    "$OUTSIDER" jack --play out=tuile:in --record in=tuile:out --count 1 script >trip.log
    same "the delay" 108000 "$(delays trip.log out in)"
    stop_live
    exits 2 live -e input --tap 'pedal(80)' --sync clock
}

# This server may lose a message on a busy machine.
press() {
    "$OUTSIDER" jack --play out=tuile:in --linger 100 <(echo 0 out 901840) >/dev/null
    has_told 1 'on c4'
}

# Only Tuile is stalled, and the loop that it has captured must outlive that.
check_overrun() {
    start_live -e 'note(c2, 1beat).loop() + input.when(key(c1), x => note(c4, 1beat).loop())' \
        --sync transport --bpm 240 --monitor
    jack_transport >/dev/null <<<$'play\nquit'
    told 1 'on c2'
    eventually press || fail "the loop never began"
    signal STOP
    sleep 0.12
    signal CONT
    told $(($(grep -c 'on c4' relay.log) + 4)) 'on c4'
    stop_transport
    stop_live
}

start_jack -p 384
check_taps
check_melody_plays_on
check_click_follows
kill "$JACKD"
wait "$JACKD" || true
start_async_jack -p 256
check_overrun
