#!/usr/bin/env bash
# `tuile live` on a real ALSA sequencer, in one boot and on the virtual clock.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
# shellcheck source=tests/core/engine/cable.sh
source "$ROOT/tests/core/engine/cable.sh"
SONG=$SONGS/train_filled_with_cash.mid
[ -e "$SONG" ] || skip "openttd-openmsx is not installed"
in_alsa_machine --virtual-clock --preempt
BACKEND=alsa SYSTEM=alsa

check_canon() {
    # aplaymidi's own timer would otherwise be good only to a millisecond.
    echo 4000 >/sys/module/snd_seq/parameters/seq_default_timer_resolution
    device synth --record in --priority 45
    start_live "$ROOT/examples/canon.tuile" -o synth
    leaping aplaymidi --port tuile:0 --delay 6 "$SONG"
    stop_live INT
    unplug synth
    "$TUILE" render "$ROOT/examples/canon.tuile" -i "$SONG" --as-live --bpm 120 --ppq 9600 -o expected.mid
    agree "a song in canon" <(file_log expected.mid) synth.log 1000 5000
}

wake_ups() {
    awk '/ctxt_switches/ { sum += $2 } END { print sum }' "/proc/${process[tuile]}"/task/*/status
}

check_idle() {
    local before
    start_live -e 'input.echo(10ms)' --record take.mid --monitor
    "$OUTSIDER" alsa --play out=tuile:0 <(notes 1 0) >/dev/null
    leaping sleep 2
    before=$(wake_ups)
    leaping sleep 10
    same "wake-ups while idle" "$before" "$(wake_ups)"
    stop_live
}

check_signal() {
    rm -f go
    device synth --record in --count 4
    device keys --play out --go go --linger 600000 <(printf '0 out %s\n' 903C40 B0407F)
    start_live -e 'input.transpose(12)' -i keys -o synth --monitor
    touch go
    told 1 '1 held c5'
    stop_live "$1"
    heard synth 904840 B0407F 804840 B04000
    unplug keys
}

check_routing() {
    rm -f go
    device bass --record in --count 6
    start_live -e 'input.from("keys").to("bass") + input.from("pads").to("drums")' -i keys=KEYST -o bass=bas
    told 1 'warning: input "keys" waits'
    same "ports" "keys pads bass drums" "$(aconnect -l | sed -n "/'tuile'/,/^client/s/^ *[0-9]* '\([a-z]*\) *'/\1/p" | xargs)"
    printf '0 out %s\n' C005 903C40 B0407F B00750 >script
    device Keystation --play out --go go --linger 600000 script
    told 1 'input "keys" is connected'
    touch go
    sleep 0.5
    unplug Keystation
    told 1 'input "keys" has lost'
    heard bass C005 903C40 B0407F B00750 803C40 B04000
    told 1 'output "bass" has lost'

    device bass --record in --count 4
    told 2 'output "bass" is connected'
    rm go
    device Keystation --play out --go go --linger 600000 <(echo 0 out 903E40)
    told 2 'input "keys" is connected'
    touch go
    heard bass C005 B04000 B00750 903E40
    stop_live
    unplug Keystation
    exits 1 live -e input -i virmidi
    contains err '"virmidi" matches 4 ports'
}

# Each note comes back as two. The drums must keep time all the same, and a signal be heard.
check_feedback() {
    device synth --record in --priority 45
    start_live -e '(input + input.transpose(1)).to("loop") + note(c2, 1/8 beat).loop().to("drums")' \
        -i through -o loop=through -o drums=synth --record take.mid
    told 1 'output "loop" is wired back into input "in"'
    "$OUTSIDER" alsa --play out=tuile:0 --linger 400 <(printf '0 out %s\n' 900040 800040 B00101) >/dev/null
    signal INT
    outlast tuile
    unplug synth
    [ "$(wc -c <take.mid)" -gt 5000 ] || fail "there was no flood"
    nothing_down synth.log
    same "uneven beats" "" "$(awk '$3 ~ /^9/ { if (n++ > 1 && ($1 - last < 52500 || $1 - last > 72500)) print $1 - last; last = $1 }
        END { if (n < 6) print "only " n }' synth.log)"
}

# One Tuile leads at 100, and another, told 120, follows it.
check_clock() {
    device synth --record in --count 8 --priority 45
    start_live -e 'notes("c4 d4 e4 f4")' --start clock -o synth --record-output heard.mid
    "$TUILE" live --name leader -e input --bpm 100 --length 5beats -o tuile:0 --send-clock out 2>/dev/null
    outlast tuile
    outlast synth
    agree "following a clock" <(awk 'BEGIN { split("3C 3E 40 41", keys, " ")
        for (i = 1; i <= 4; i++) print 600000 * i, "in 90" keys[i] "64\n" 600000 * (i + 1), "in 80" keys[i] "40" }') \
        synth.log 1000 8
    agree "its recording" <(file_log heard.mid) synth.log 1000 8
}

# Each takes long here. The sanitizers see the same code in live_cable.sh and ports_alsa.sh.
check_card() {
    local CABLE=/dev/snd/midiC0D0 CABLE_PORT='VirMIDI 0-0' SLACK=25000
    ! grep -q '^TUILE_SANITIZE.*=.' "$BUILD/CMakeCache.txt" || return 0
    check_cable
    BACKEND=rtmidi check_sysex_burst
}

check_manual() {
    local name unit
    for name in Keystation Minilogue FLUID TR-8; do
        device $name --play out --record in
    done
    check_fences 8
    cp "$ROOT/examples/split.tuile" rig.tuile
    read -ra unit < <(sed -n 's|%h/||; s|^ExecStart=[^ ]*||p' "$ROOT/docs/live.md")
    tuile "${unit[@]}"
    contains relay.log 'output "pad" is connected to "FLUID:in"'
}

start_ticker
check_canon
check_idle
check_signal INT
check_signal TERM
BACKEND=rtmidi check_signal TERM
check_cues 120 1000 0 1
check_looper 120 1000 0 1
check_routing
check_feedback
check_clock
check_card
soak 1 1000 3
soaked 1 1000 3
check_manual
