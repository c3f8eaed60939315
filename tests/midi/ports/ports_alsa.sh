#!/usr/bin/env bash
# The ALSA and RtMidi back ends on a real sequencer, in one boot and on the virtual clock.
# shellcheck source=tests/midi/ports/conformance.sh
source "$(dirname "$0")/conformance.sh"
in_alsa_machine --virtual-clock
BACKEND=alsa SYSTEM=alsa

wake_ups() {
    awk '/ctxt_switches/ { sum += $2 } END { print sum }' "/proc/${process[relay]}"/task/*/status
}

# The clock is virtual, so this tests the deadlines and not the machine.
check_deadlines() {
    start_relay -i in -o out --delay 125000000
    notes 200 3000000 >script
    "$OUTSIDER" alsa --play out=relay:0 --record in=relay:1 script >trip.log
    same "notes within 0.5 ms over ten minutes" 200 \
        "$(delays trip.log out in | awk '$1 >= 125000 && $1 < 125500' | wc -l)"
    told 2 "is disconnected"
    local before
    before=$(wake_ups)
    sleep 10
    same "wake-ups while idle" "$before" "$(wake_ups)"
    same "real-time threads" 1 "$(awk '$41 == 1' "/proc/${process[relay]}"/task/*/stat | wc -l)"
    stop_relay
}

# aseqdump has room for 200 events, and runs only when the relay lets it.
check_ordinary_listener() {
    stdbuf -oL aseqdump >dump.log &
    process[aseqdump]=$!
    await dump.log Waiting
    start_relay -i in -o out=aseqdump --copies 3000
    "$OUTSIDER" alsa --play out=relay:0 --linger 0 <(notes 1 0) >/dev/null
    stop_relay
    await dump.log 'controller 64'
    same "a burst" 3000 "$(grep -c 'Note on' dump.log)"

    kill -STOP "${process[aseqdump]}"
    start_relay -i in -o out=aseqdump --copies 1000
    device synth --record in=relay:1 --count 1001
    device keys --play out=relay:0 --linger 600000 <(notes 1 0)
    outlast synth
    told 1 'output was lost'
    stop_relay '0 overruns'
    unplug keys
    kill -KILL "${process[aseqdump]}"
    wait "${process[aseqdump]}" 2>/dev/null || true
}

# A card holds 4,096 bytes, and its reader here is Tuile's own raw back end.
check_card() {
    "$RELAY" raw -i in=/dev/snd/midiC0D0 -o out=card.bytes 2>card.log &
    process[card]=$!
    await card.log ready
    start_relay -i in -o 'out=VirMIDI 0-0'
    dump 100000 | fold -w 2000 | awk '{ print NR * 1000, "out", $0 }' >script
    "$OUTSIDER" alsa --play out=relay:0 --linger 3000 script >/dev/null
    stop_relay
    unplug card
    same "what the card got" "$(dump 100000)B07B00B04000B04000" \
        "$(od -An -v -tx1 card.bytes | tr -d ' \n' | tr a-f A-F)"
}

check_two_senders() {
    device synth --record in --count 5
    start_relay -i in -o out=synth
    printf '%s\n' '0 a F001' '0 b F002' '0 c 904040' '0 a 03F7' '0 b 04F7' \
        '0 a F005' '0 a 804040' >script
    "$OUTSIDER" alsa --play a=relay:0 --play b=relay:0 --play c=relay:0 script >/dev/null
    heard synth 904040 F00103F7 F00204F7 F005F7 804040
    stop_relay
}

check_overrun() {
    device synth --record in --count 1
    start_relay -i in -o out=synth
    kill -STOP "${process[relay]}"
    "$OUTSIDER" alsa --play out=relay:0 <(notes 3000 0) >/dev/null 2>&1 || true
    kill -CONT "${process[relay]}"
    heard synth B07B00
    told 1 'input came faster than it could be read'
    stop_relay '1 overruns'
}

check_by_hand() {
    device synth --record in --count 3
    device keys --play out
    start_relay -i in=keys -o out=synth
    aconnect -d relay:1 synth:0
    told 1 'output "out" is disconnected from "synth:in"'
    aconnect relay:1 synth:0
    aconnect -d keys:0 relay:0
    told 1 'input "in" is disconnected from "keys:out"'
    device stranger --play out
    ! aconnect -d keys:0 relay:0 2>/dev/null || fail "a connection broken by hand was made again"
    stop_relay
    heard synth C02A B07B00 B04000
    unplug keys
    unplug stranger
}

# "Port 1" is away: "Port 10" must not stand in for it, even if it comes and goes too.
check_namesakes() {
    device one --play 'Port 1'
    start_relay -i 'in=Port 1' -i other=twin -o out
    unplug one
    told 1 'input "in" has lost'
    device ten --play 'Port 10'
    device one --play 'Port 1'
    told 2 'input "in" is connected to "one:Port 1"'
    ! holds relay.log 'connected to "ten' || fail "Port 10 stood in"
    stop_relay
    unplug one
    unplug ten
}

check_loops() {
    start_relay -i in=through -o out=through -o beat --copies 2 --tick 40000000
    check_flood relay:0 relay:2
    # A sanitizer locks no memory, so the relay may wait for a page from the host while time runs on.
    grep -q '^TUILE_SANITIZE.*address' "$BUILD/CMakeCache.txt" || ticks_within 1000
    start_relay -i in -o out
    aconnect relay:1 relay:0
    told 1 'output "out" is wired back into input "in", so'
    stop_relay
}

check_lists() {
    exits 0 ports --backend "$BACKEND"
    same "Midi Through, both ways" 2 "$(grep -c '^   14:0   Midi Through:Midi Through Port-0$' out)"
    refuses '"virmidi" matches 4 ports: choose among "Virtual Raw MIDI 0-0:VirMIDI 0-0" (16:0), ' \
        -i in=virmidi
}

check_refusals() {
    chmod 666 /dev/snd/seq
    local as_nobody=(setpriv --reuid 65534 --regid 65534 --clear-groups)
    cp "$RELAY" "$TMPDIR/relay"
    : >relay.log
    "${as_nobody[@]}" "$TMPDIR/relay" alsa -i in -o out 2>>relay.log &
    process[relay]=$!
    await relay.log ready
    "$OUTSIDER" alsa --play out=relay:0 --record in=relay:1 --latency 10 >/dev/null
    stop_relay
    chmod 600 /dev/snd/seq
    ! "${as_nobody[@]}" "$TMPDIR/relay" alsa 2>err || fail "a closed sequencer opened"
    contains err "join the group audio"
    rm /dev/snd/seq
    exits 1 ports
    contains err "sudo modprobe snd-seq"
    same "lines of error" 1 "$(wc -l <err)"
    BACKEND=rtmidi refuses "sudo modprobe snd-seq" -i in
}

check_rtmidi_limit() {
    device synth --record in --count 1
    start_relay -i in -o out=synth
    { dump 100000 | fold -w 2000 && echo F6; } | awk '{ print NR * 1000, "out", $0 }' >script
    "$OUTSIDER" alsa --play "out=$(aconnect -o | awk -F '[ :]' '/relay/ { print $2 }'):0" script >/dev/null
    heard synth F6
    told 1 "rtmidi carries at most 4096 bytes"
    stop_relay '0 overruns, 0 broken, 1 failed'
}

conform 100000
TSAN_OPTIONS=suppressions=$ROOT/tests/midi/ports/rtmidi.tsan BACKEND=rtmidi conform 4096

# The rest has no threads of another kind, and TSan's own thread would spoil the count of wake-ups.
! grep -q '^TUILE_SANITIZE.*thread' "$BUILD/CMakeCache.txt" || exit 0

check_lists
BACKEND=rtmidi check_lists
BACKEND=rtmidi check_rtmidi_limit
check_deadlines
check_ordinary_listener
check_card
check_two_senders
check_shared_listener
check_overrun
check_by_hand
check_namesakes
check_loops
check_refusals
