# shellcheck shell=bash
# What every back end must do, and the means to ask it. $BACKEND is the one under test, and $SYSTEM
# the one that the outside clients speak. relay.c says what its own messages mean.
# shellcheck source=tests/midi/ports/live.sh
source "$(dirname "${BASH_SOURCE[0]}")/live.sh"

RELAY=$BUILD/tests/midi/ports/relay
declare -A process

# device NAME OPTION... [SCRIPT]: an outside client in the background, which logs to NAME.log.
device() {
    rm -f "$1.ready"
    "$OUTSIDER" "$SYSTEM" --name "$1" --ready "$1.ready" "${@:2}" >"$1.log" &
    process[$1]=$!
    await "$1.ready"
}

# counting NAME OPTION...: the same, for one whose progress `counts` can wait for.
counting() {
    : >"$1.tally"
    device "$1" --tally "$1.tally" "${@:2}"
}

tally() {
    stat -c %s "$1.tally"
}

has_counted() {
    [ "$(tally "$1")" -ge "$2" ]
}

# counts NAME COUNT: waits until it has heard so many messages.
counts() {
    eventually has_counted "$@" || fail "$BACKEND: $1 heard $(tally "$1") messages, not $2:"$'\n'"$(cat relay.log)"
}

# outlast NAME: waits for it to end, and to have done well.
outlast() {
    wait "${process[$1]}" || fail "$BACKEND: $1 ended with status $?"$'\n'"$(cat relay.log)"
}

unplug() {
    kill "${process[$1]}"
    outlast "$1"
}

start_relay() {
    : >relay.log
    "$RELAY" "$BACKEND" "$@" 2>>relay.log &
    process[relay]=$!
    await relay.log ready
}

# stop_relay [COUNTS]. RtMidi itself allocates when it sends.
stop_relay() {
    unplug relay
    contains relay.log "finished: ${1-0 overruns, 0 broken, 0 failed}"
    [ "$BACKEND" = rtmidi ] || contains relay.log " 0 allocations"
}

# refuses TEXT RELAY_OPTION...
refuses() {
    ! "$RELAY" "$BACKEND" "${@:2}" 2>relay.log || fail "$BACKEND took ${*:2}"
    contains relay.log "$1"
}

# heard NAME MESSAGE...
heard() {
    outlast "$1"
    same "$BACKEND: what $1 heard" "${*:2}" "$(messages "$1.log" | paste -sd ' ')"
}

# dump SIZE: a SysEx of so many bytes in all.
dump() {
    awk -v size="$1" 'BEGIN {
        printf "F0"; for (i = 2; i < size; i++) printf "%02X", (i * 7 + int(i / 128)) % 128; print "F7"
    }'
}

# notes COUNT MICROSECONDS: a script for the port `out`, of notes that all differ.
notes() {
    awk -v count="$1" -v gap="$2" 'BEGIN {
        for (i = 0; i < count; i++) printf "%d out 9%X%02X%02X\n", i * gap, i % 16, i % 127, 1 + int(i / 127) % 127
    }'
}

# Every kind of message, a long SysEx with clocks between its pieces, and a burst.
write_concert() {
    local size=$1 kinds=(803C40 913C7F 923C00 A30D0A B40311 B56501 C605 D713 E8007F F07E7F0601F7 F0F7
        F123 F20102 F305 F6 F8 FA FB FC FE FF)
    dump "$size" | fold -w 2000 >pieces
    {
        printf '0 out %s\n' "${kinds[0]}"
        printf '20000 out %s\n' "${kinds[@]:1}"
        awk '{ print 30000 + NR * 1000, "out", $0 } !/F7$/ { print 30000 + NR * 1000, "out F8" }' pieces
        notes 10000 0 | sed 's/^0/200000/'
    } >concert
    {
        printf '%s\n' "${kinds[@]}"
        sed -e '$d' -e 's/.*/F8/' pieces
        dump "$size"
        messages <(notes 10000 0)
    } >expected
}

has_told() {
    [ "$(grep -c -- "$2" relay.log)" -ge "$1" ]
}

# told TIMES TEXT: waits until the relay has said it so often.
told() {
    eventually has_told "$@" || fail "$BACKEND did not say $2 $1 times:"$'\n'"$(cat relay.log)"
}

check_messages() {
    write_concert "$1"
    rm -f go
    device synth --record in --count "$(wc -l <expected)" --priority 35
    start_relay -i in=keys -o out=synth
    told 1 'warning: input "in" waits'
    device keys --play out --go go --linger 600000 concert
    told 1 'input "in" is connected to'
    touch go
    outlast synth
    messages synth.log | cmp - expected || fail "$BACKEND changed the messages"
}

check_returns() {
    told 1 'output "out" has lost'
    device stranger --record in # It takes the numbers that the synthesizer had.
    counting synth --record in --count 4
    told 2 'output "out" is connected to'
    counts synth 1
    unplug keys
    told 1 'input "in" has lost'
    counts synth 2
    rm go
    device keys --play out --go go --linger 600000 <(echo 0 out 904040)
    told 2 'input "in" is connected to'
    touch go
    counts synth 3
    stop_relay
    heard synth C02A B07B00 904040 B04000
    unplug keys
    unplug stranger
    same "$BACKEND: what a stranger heard" "" "$(cat stranger.log)"
}

# conform SYSEX_SIZE: one run, through which the devices come and go.
conform() {
    check_messages "$1"
    check_returns
}

# On JACK, one period holds under 3,000 messages.
check_spill() {
    device synth --record in --count 20000
    start_relay -i in -o out=synth --copies 10000
    device keys --play out=relay:in --linger 600000 <(notes 2 0)
    outlast synth
    same "a burst" "10000 900001,10000 910101" \
        "$(messages synth.log | uniq -c | awk '{ print $1, $2 }' | paste -sd ,)"
    stop_relay
    unplug keys
}

# Two outputs have one listener. The notes of one come while the other's SysEx is under way.
check_shared_listener() {
    rm -f go
    {
        dump 100000 | fold -w 2000 | awk '{ print NR * 1000, "a", $0 }'
        notes 3000 10 | awk '{ print $1 + 100000, "b", $3 }'
    } >script
    device synth --record in --count 3001
    device keys --play a --play b --go go --linger 600000 script
    start_relay -i a=keys:a -i b=keys:b -o x=synth -o y=synth
    touch go
    outlast synth
    same "the SysEx" "$(dump 100000)" "$(messages synth.log | grep -v ^9)"
    same "the notes" "$(messages <(notes 3000 0))" "$(messages synth.log | grep ^9)"
    stop_relay
    unplug keys
}

# check_flood: the relay, started with --copies 2 --tick 40000000 and a last output `beat`, has
# `out` wired back into `in`. One note floods it, yet it must keep its deadlines and stop.
check_flood() {
    told 1 'output "out" is wired back into input "in"'
    device keys --play "out=$1" --linger 600000 <(echo 0 out 904040)
    told 1 'was lost'
    device metronome --record "in=$2" --count 7 --priority 50
    outlast metronome
    stop_relay ''
    unplug keys
}

# ticks_within MICROSECONDS: of 40 ms apart, as the metronome heard them once it had settled.
ticks_within() {
    awk -v slack="$1" '$3 != "FE" || $1 == 0 { next } n++ && ($1 - last - 40000) ^ 2 > slack ^ 2 { bad = 1 }
        { last = $1 } END { exit bad || n < 3 }' metronome.log ||
        fail "$BACKEND lost time in a flood:"$'\n'"$(cat metronome.log)"
}
