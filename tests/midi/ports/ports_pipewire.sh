#!/usr/bin/env bash
# The JACK back end through PipeWire's library, on a private server.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/../../core/engine/playing.sh"
# shellcheck source=tests/core/engine/transport.sh
source "$ROOT/tests/core/engine/transport.sh"
BACKEND=jack SYSTEM=jack

has_ports() {
    [ "$("$TUILE" ports --backend jack | grep -c -- "$2")" = "$1" ]
}

# All the offs of a stop are due in one period.
check_stop() {
    rm -f go
    device synth --record in --count 3072
    device keys --play out --go go --linger 600000 <(notes 1536 100)
    start_live -e input -i keys -o synth --monitor
    touch go
    told 1 '1536 held'
    stop_live
    outlast synth
    nothing_down synth.log
    unplug keys
}

check_namesakes() {
    local first
    start_live -e 'input.transpose(1)'
    first=${process[tuile]}
    start_live -e 'input.transpose(2)' -i tuile:out
    "$OUTSIDER" jack --play out=tuile:in --record in=tuile-01:out --count 1 <(echo 0 out 903C40) >trip.log
    same "a note through both" 903F40 "$(messages trip.log in)"
    stop_live
    kill "$first" && wait "$first"

    local one=()
    for _ in 1 2 3; do
        "$TUILE" live --backend jack -e input --name twin 2>/dev/null &
        one+=($!)
    done
    eventually has_ports 3 '^ *twin\(-0[12]\)\?:in$' || fail "three at once: $("$TUILE" ports --backend jack)"
    kill "${one[@]}" && wait "${one[@]}"
}

has_card() {
    [[ $(pw-link --input) == *playback_FR* ]]
}

speaker_links() {
    pw-link --links | awk '/^[^ ]/ { port = $1 } $1 == "|->" { print port ">" $2 }' | sort | xargs
}

check_system() {
    "$TUILE" render -e march -o march.wav 2>/dev/null || skip "this build has no sound"
    pw-cli create-node adapter '{ factory.name = support.null-audio-sink node.name = card
        media.class = Audio/Sink object.linger = true audio.position = [ FL FR ] device.api = dummy
        adapter.auto-port-config = { mode = dsp monitor = true position = preserve } }' >/dev/null
    eventually has_card || fail "the card did not appear"
    start_live --audio -e 'march.loop().synth()' -o system
    same "-o system" "tuile:out_1>card:playback_FL tuile:out_2>card:playback_FR" "$(speaker_links)"
    stop_live
    start_live --audio -e 'march.loop().synth()' -o system:playback_2
    same "one of its ports" "tuile:out_1>card:playback_FR tuile:out_2>card:playback_FR" "$(speaker_links)"
    stop_live
    exits 1 live --audio -e 'march.synth()' -o system:playback_3
    contains err 'is named "system:playback_3"'
}

card_sounds() {
    jack_rec -f heard.wav -d 1 card:monitor_FL >/dev/null 2>&1 &&
        sox heard.wav -n stat 2>&1 | awk '/^Maximum amplitude/ { loud = $3 > 0.01 } END { exit !loud }'
}

# Each command with which docs/live.md begins must sound on the card.
check_manual() {
    local line command count=0
    awk 'BEGIN { for (i = 0; i < 2400; i++) printf "%d out %s4540\n", i * 250000, i % 2 ? "80" : "90" }' >script
    device Keystation --play out script
    ! card_sounds || fail "the card sounds by itself"
    while read -r line; do
        PATH=$(dirname "$TUILE"):$PATH bash -c "exec ${line% &}" </dev/null >>manual.log 2>&1 &
        command=$!
        [[ $line != *'&' ]] || continue
        eventually card_sounds || fail "nothing came of $line: $(cat manual.log)"
        kill "$command"
        wait "$command" || fail "$line: $(cat manual.log)"
        count=$((count + 1))
    done < <(awk '/^```/ { keep = $0 == "```sh live laptop"; next } keep' "$ROOT/docs/live.md")
    same "commands that were heard" 3 $count
    unplug Keystation
}

# A port that goes before a frozen Tuile has looked at it makes the library report a shutdown.
check_passer_by() {
    local sound
    "$TUILE" live --audio -e 'march.loop().synth()' --name sound 2>sound.log &
    sound=$!
    await sound.log ready
    start_relay -i in -o out
    kill -STOP "${process[relay]}" $sound
    device stranger --record in
    unplug stranger
    kill -CONT "${process[relay]}" $sound
    sleep 1.2
    "$OUTSIDER" jack --play out=relay:in --record in=relay:out --count 1 <(notes 1 0) >/dev/null
    stop_relay
    kill $sound
    wait $sound || fail "$(cat sound.log)"
}

check_death() {
    local status=0
    start_relay -i in -o out
    kill "$JACKD"
    wait "${process[relay]}" || status=$?
    same "the status when the server dies" 1 $status
    contains relay.log "error: the JACK server has stopped"
    refuses "PipeWire is not running" -i in
}

start_pipewire
conform 100000
check_spill
check_shared_listener
check_stop
check_namesakes
PLACES=0 check_click_follows # Its master's beats come a period late.
check_system
check_manual
check_passer_by
check_death
