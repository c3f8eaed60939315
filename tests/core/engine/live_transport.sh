#!/usr/bin/env bash
# The time of `tuile live` on private JACK servers: taps, a change of metre, and an overrun.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
BACKEND=jack SYSTEM=jack

# beats STATUS_AND_KEY: those at which the synth heard it, at 240, from its first message.
beats() {
    awk -v wanted="^$1" 'NR == 1 { first = $1 } $3 ~ wanted { printf "%.2f\n", ($1 - first) / 250000 }' synth.log | xargs
}

stop_transport() {
    jack_transport >/dev/null <<<$'stop\nlocate 0\nquit'
}

# under_master COUNT PROGRAM...: until the synth has heard so many messages.
under_master() {
    device synth --record in --count "$1"
    start_live "${@:2}" --sync transport -o synth
    "$BUILD/tests/midi/ports/timebase" changing &
    process[timebase]=$!
    outlast synth
    stop_transport
    outlast timebase
    stop_live
}

check_melody_plays_on() {
    under_master 23 -e 'chain(range(60, 80).map(n => note(n, 1beat)))'
    same "the melody" "3C 3D 3E 3F 40 41 42 43 44 45 46 47" "$(messages synth.log | sed -n 's/^90\(..\)64/\1/p' | xargs)"
    same "its last beat" 11.00 "$(beats 9047)"
}

# The program is compiled again, so on a busy machine the first bars in 3/4 may still be wrong.
check_click_follows() {
    under_master 44 -e 'click.loop()'
    [[ $(beats 994C) == "0.00 4.00 8.00 "*" 17.00 20.00" ]] || fail "the accents were at $(beats 994C)"
    contains relay.log "the program follows the master into 3/4"
}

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
