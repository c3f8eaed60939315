#!/usr/bin/env bash
# Reloads and recordings of tuile live --audio. Time is read from what it records, never from a clock.
# shellcheck source=tests/midi/ports/live.sh
source "$(dirname "$0")/../midi/ports/live.sh"
# shellcheck source=tests/audio/sounds.sh
source "$ROOT/tests/audio/sounds.sh"

RATE=8000

# begin PROGRAM [OPTION]...: its process is $LIVE, and it records heard.wav.
begin() {
    echo "$1" >song.tuile
    : >live.err
    "$TUILE" live --backend jack --audio song.tuile --channels 1 --record-output heard.wav "${@:2}" 2>>live.err &
    LIVE=$!
    await live.err "ready, with sound"
}

reload() {
    echo "$1" >song.tuile
    kill -HUP "$LIVE"
}

finish() {
    kill -INT "$LIVE"
    wait "$LIVE" || fail "tuile live gave $?: $(cat live.err)"
}

frames() {
    soxi -V1 -s heard.wav
}

has_frames() {
    (($(frames) >= $1))
}

# play_on SECONDS
play_on() {
    eventually has_frames $(($(frames) + $1 * RATE)) || fail "the recording stands still"
}

# peak_is LOW HIGH: of the last second, in thousandths.
peak_is() {
    local end
    end=$(frames)
    ((end >= RATE)) && sox -V1 heard.wav -t f32 - trim $((end - RATE))s ${RATE}s | od -An -v -f -w4 |
        awk -v low="$1" -v high="$2" '$1 > peak { peak = $1 } END { exit !NR || peak * 1000 < low || peak * 1000 > high }'
}

hear() {
    eventually peak_is "$@" || fail "the peak never came between $1 and $2: $(cat live.err)"
}

values() {
    sox -V1 "$1" -t f32 - | od -An -v -f -w4
}

start_jack -r $RATE -p 256

# Loops of sound and of notes keep their phase to the frame, whatever the latency is. So the reload
# only fades from what the first program would play to what the second would.
sox -V1 -r $RATE -n -b 32 -e float loop.wav synth 2003s sawtooth 4 vol 0.4
LOOPS='file("loop.wav").loop() + synth(note(a4, 2003 * 1s / 8000).loop(), wave: sine).gain(0.5)'
begin "$LOOPS + input"
eventually has_frames $((6 * RATE))
reload "($LOOPS).gain(0.5) + input.shift(-100ms)"
hear 100 260
finish
exits 0 render -e "$LOOPS" -o due.wav --length "$(($(frames) / RATE + 1))s" --bits float --channels 1
same "the gains, frame by frame" "1.000 0.500 falling" "$(paste <(values heard.wav) <(values due.wav) | awk '
    NF == 2 && $2 * $2 > 0.01 {
        gain = $1 / $2
        first = first ? first : gain
        rises += last && gain > last + 0.001
        last = gain
    }
    END { printf "%.3f %.3f %s", first, last, rises ? "rising" : "falling" }')"

# An opening is not played again.
begin 'synth(note(a4, 1s), wave: sine).gain(4) % file("loop.wav").loop().gain(0.5)'
eventually has_frames $((2 * RATE))
reload 'synth(note(a4, 1s), wave: sine).gain(4) % file("loop.wav").loop().gain(0.25)'
hear 90 110
finish
same "the peak after the opening" 0.2 "$(sox -V1 heard.wav -n trim 1.5 stat 2>&1 | awk '/^Maximum amp/ { printf "%.1f", $3 }')"

# A key that is held through a reload sounds on, until it is let go. The scene is taken over too.
ORGAN='trapezoid(0, 0), wave: sine'
scenes() {
    echo "synth(input.scenes(pedal(20), x => x.mute(), pedal(21), x => x), $ORGAN).gain($1)"
}
hold() {
    "$TUILE" live --backend jack --name soloist -e "rest(500ms) % ($1)" -o tuile:in 2>player.err &
    PLAYER=$!
}
let_go() {
    kill -INT "$PLAYER"
    wait "$PLAYER"
}
begin "$(scenes 1)" --record keys.mid
hold 'rest(10ms).send_control(21, 127) % rest(10ms).send_control(21, 0) % note(a4, 1000s)'
hear 80 120
reload "$(scenes 3)"
await live.err reloaded
play_on 2
peak_is 80 120 || fail "the held note has changed"
let_go
hear 0 0
hold 'note(a4, 1000s)'
hear 240 360
let_go
hear 0 0
finish
same "the notes recorded" "on off on off" "$("$TUILE" dump keys.mid | awk '$3 == "a4" { print $2 }' | xargs)"

# A tail rings through a reload, and panic ends it.
begin "synth(input, $ORGAN).chorus().echo(300ms, decay: 0.9).reverb(600s, mix: 0.5, damping: 0)"
hold 'note(a4, 1000s)'
hear 50 2000
let_go
reload 'synth(input)'
await live.err reloaded
play_on 2
peak_is 0.1 2000 || fail "the tail was cut"
kill -USR1 "$LIVE"
hear 0 0
finish

exits 2 live --audio -e input --record take.mid
contains err "this is sound"
exits 2 live --audio -e 'synth(input)' --record take.wav
contains err "this is MIDI"
exits 2 live --audio -e input --record a.wav --record-output a.wav
exits 2 live --audio -e 'input + file("loop.wav")' --record-output loop.wav
contains err "is in use"
exits 1 live --audio -e input --record-output nowhere/a.wav
exits 0 live --audio -e 'synth(march)' --record-output a.flac --length 100ms
same "a take of --length" "$RATE 2 24 800" "$(format a.flac)"

# What is recorded plays again as it was heard, and is whole after kill -9.
PROGRAM='input.echo(100ms).gain(cc(7, 0.5, 1))'
begin "$PROGRAM" --record take.wav
"$TUILE" live --backend jack --audio --name soloist --channels 1 -e 'march.loop()' -o tuile:in_1 2>player.err &
PLAYER=$!
hear 10 1000
play_on 1
kill -KILL "$LIVE"
wait "$LIVE" || true
let_go
contains live.err 'recording "knobs" in take-knobs.mid'
exits 0 render -e "$PROGRAM" -i take.wav -i knobs=take-knobs.mid --as-live -o again.wav
both=$(soxi -V1 -s take.wav heard.wav | sort -n | head -1)
((both > RATE)) || fail "only $both frames are left"
same "the take, played again" "$(samples heard.wav trim 0 "${both}s")" "$(samples again.wav trim 0 "${both}s")"
