#!/usr/bin/env bash
# The JACK back end, on a private server.
# shellcheck source=tests/midi/ports/conformance.sh
source "$(dirname "$0")/conformance.sh"
BACKEND=jack SYSTEM=jack

# round_trip CLIENT COUNT: the different times that notes take through it, in microseconds.
round_trip() {
    notes "$2" 271 >script
    "$OUTSIDER" jack --play "out=$1:in" --record "in=$1:out" script >trip.log
    same "notes through $1" "$2" "$(delays trip.log out in | wc -l)"
    delays trip.log out in | sort -u
}

# At 48 kHz a period of 384 frames is 8 ms, which the outsider's own loop adds.
check_frames() {
    "$FORWARDER" jack &
    process[forwarder]=$!
    same "a bare forwarder" 8000 "$(round_trip forwarder 100)"
    "$OUTSIDER" jack --play out=forwarder:in --record in=forwarder:out --latency 50 >latency
    same "the latency probe" "8000.0 8000.0" "$(cat latency)"
    unplug forwarder
    start_relay -i in -o out
    same "no added period" 8000 "$(round_trip relay 100)"
    stop_relay

    start_relay -i in -o out --delay 125000000
    same "6,000 frames" 133000 "$(round_trip relay 5000)"
    jack_bufsize 96 >/dev/null
    same "6,000 frames in shorter periods" 127000 "$(round_trip relay 500)"
    stop_relay
}

# JACK empties every port at the change, so this takes two clients: a loop would lose a period.
check_new_period() {
    counting synth --record in --count 1000
    start_relay -i in -o out=synth --delay 125000000
    device keys --play out=relay:in --linger 600000 <(notes 1000 1000)
    counts synth 100
    jack_bufsize 1536 >/dev/null
    jack_bufsize 384 >/dev/null
    outlast synth
    same "notes across a change of period" "$(messages <(notes 1000 0))" "$(messages synth.log)"
    stop_relay
    unplug keys
}

check_by_hand() {
    counting synth --record in --count 3
    device keys --play out
    start_relay -i in=keys -o out=synth
    jack_disconnect relay:out synth:in
    told 1 'output "out" is disconnected from "synth:in"'
    jack_connect relay:out synth:in
    told 2 'output "out" is connected to "synth:in"'
    counts synth 1
    jack_disconnect keys:out relay:in
    told 1 'input "in" is disconnected from "keys:out"'
    counts synth 2
    sleep 0.2 # Time for it to connect again, which it must not.
    same "a connection broken by hand" relay:in "$(jack_lsp -c relay:in)"
    stop_relay
    heard synth C02A B07B00 B04000

    device keys2 --play out
    refuses '"KEY" matches 2 ports: choose among "keys' -i in=KEY
    unplug keys2
    exits 0 ports --backend jack
    same "the list" "Inputs, for -i:,  keys:out,Outputs, for -o:,  (none)" "$(paste -sd , out)"
    unplug keys
}

await_master() {
    jack_showtime >showtime 2>&1 &
    eventually grep -q 'frame = 100000.*BBT: *1|4' showtime || fail "the master never gave its position"
    kill $!
    wait $! || true
}

# Two seconds at 90 are three beats.
check_transport() {
    device synth --record in --count 3
    start_relay -i in -o out=synth
    {
        echo 'tempo 90'$'\n''master'$'\n''locate 100000'
        await_master
        echo play
        await synth.log B011
        echo stop$'\n'quit
    } | jack_transport >/dev/null
    heard synth FA B0105A B01103
    stop_relay
}

# Bar 2 of 6/8 is three beats in, and the master says that it was two seconds ago.
check_stale_position() {
    device synth --record in --count 3
    start_relay -i in -o out=synth
    "$BUILD/tests/midi/ports/timebase" &
    process[timebase]=$!
    heard synth FA B0105A B01106
    jack_transport >/dev/null <<<$'stop\nquit'
    outlast timebase
    stop_relay
}

# ends_badly TEXT: with status 1, having let the client finish.
ends_badly() {
    local status=0
    wait "${process[relay]}" || status=$?
    same "the status" 1 $status
    contains relay.log "error: the JACK server $1"
    grep -q '^finished' relay.log || fail "the client was not finished"
}

check_frozen_server() {
    start_relay -i in -o out
    kill -STOP "$JACKD"
    kill "${process[relay]}"
    ends_badly "does not answer"
    kill -KILL "$JACKD"
    wait "$JACKD" 2>/dev/null || true
}

check_death() {
    start_relay -i in -o out
    kill "-$1" "$JACKD"
    wait "$JACKD" 2>/dev/null || true
    ends_badly "has stopped"
}

start_jack -p 384
conform 100000
check_frames
check_new_period
check_spill
check_shared_listener
check_by_hand
check_transport
check_stale_position
start_relay -i in -o out -o beat --copies 2 --tick 40000000
jack_connect relay:out relay:in # That alone is silent in JACK: the flood needs a client between.
"$FORWARDER" jack &
process[forwarder]=$!
eventually jack_connect relay:out forwarder:in 2>/dev/null
jack_connect forwarder:out relay:in
check_flood relay:in relay:beat
ticks_within 0
unplug forwarder
check_frozen_server
start_jack
check_death KILL
start_jack
check_death TERM
refuses "no JACK server is running" -i in
