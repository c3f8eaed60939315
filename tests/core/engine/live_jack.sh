#!/usr/bin/env bash
# `tuile live` on a private JACK server, where every time is exact to the frame.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
BACKEND=jack SYSTEM=jack

# takes MICROSECONDS COUNT PROGRAM...: every note takes just so long, over the outsider's own period.
takes() {
    start_live "${@:3}"
    notes "$2" 271 >script
    "$OUTSIDER" jack --play out=tuile:in --record in=tuile:out --count "$2" script >trip.log
    same "the delays through ${*:3}" "$2 $(($1 + 8000))" "$(delays trip.log out in | sort | uniq -c | xargs)"
    stop_live
}

# The transport is put at 1 s, which at 240 is the fifth beat.
check_transport() {
    device synth --record in --count 6
    start_live -e 'notes("c4 c4 c4 c4 c4 d4 e4 f4 g4")' --sync transport --bpm 240 -o synth
    jack_transport >/dev/null <<<$'locate 48000\nplay\nquit'
    outlast tuile
    jack_transport >/dev/null <<<$'stop\nquit'
    outlast synth
    agree "following the transport" <(awk 'BEGIN { split("3C 3E 40", keys, " ")
        for (i = 1; i <= 3; i++) print 250000 * i, "in 90" keys[i] "64\n" 250000 * (i + 1), "in 80" keys[i] "40" }') \
        <(head -6 synth.log) 0 6
}

check_unheard() {
    local program='input.to("bass") + input + input.to("pad")'
    device synth --record in
    start_live -e "$program" -o synth -o pad=
    same "warnings at the start" 'tuile: warning: nothing hears the output "bass": give -o bass=PORT, or connect it by hand' \
        "$(grep warning relay.log)"
    jack_connect tuile:bass synth:in
    told 1 'output "bass" is connected'
    "$OUTSIDER" jack --play out=tuile:in --linger 0 <(notes 1 0) >/dev/null
    told 1 'warning: output "pad" is playing, but nothing hears it'
    stop_live
    same "outputs that played unheard" 1 "$(grep -c 'is playing, but' relay.log)"
    unplug synth
}

check_death() {
    local status=0
    start_live -e 'note(c4, 1beat).loop()' --record-output heard.mid --monitor
    told 1 'on c4'
    kill "$JACKD"
    wait "${process[tuile]}" || status=$?
    same "the status when the server dies" 1 $status
    contains relay.log "error: the JACK server has stopped"
    nothing_down <(file_log heard.mid)
}

start_jack -p 384
takes 0 200 -e 'input.transpose(0)'
takes 125000 5000 -e 'input.delay(125ms)'
takes 125000 500 -e 'input.delay(1/3 beat)' --bpm 160
check_cues 375 50 in out
check_looper 375 150 in out
check_as_live plugins 'let played = input.from(type: note).take(7 beats)
    input.from(type: note).to(channel: 4) +
    played.arp(1/4 beat).echo(1beat, 1) + played.take(1beat).chord().repeat(3).to(channel: 2) +
    played.every(2 beats, x => x.chance(0.5, seed: 3).stretch(3/2)).to(channel: 3)' 375 50 in out
check_transport
check_unheard
check_fences 1
check_death
