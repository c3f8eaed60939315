#!/usr/bin/env bash
# tuile live --audio is a session: knobs from a port, reloads and panic, as its monitor hears them.
# shellcheck source=tests/midi/ports/live.sh
source "$(dirname "$0")/../midi/ports/live.sh"

# begin ARG...: its process is $LIVE.
begin() {
    : >live.err
    "$TUILE" live --backend jack --audio --monitor "$@" 2>>live.err &
    LIVE=$!
    await live.err "ready, with sound"
}

finish() {
    kill -INT "$LIVE"
    wait "$LIVE" || fail "tuile live gave $?: $(cat live.err)"
}

# send PORT TILE: it rests first, as a connection takes a period or two.
send() {
    exits 0 live --backend jack --name sender -e "rest(500ms) % $2" -o "tuile:$1"
}

level_is() {
    grep '| out ' live.err | tail -1 | grep -q "| out $1"
}

hear() {
    eventually level_is "$1" || fail "the level never came to $1: $(cat live.err)"
}

start_jack -p 256

# A sine at -20 dB. The input makes the ports carry sound.
TONE='input + synth(note(a4, 1s).loop(), trapezoid(0, 0), wave: sine)'
echo "$TONE" >song.tuile
begin song.tuile --watch
hear "-20 dB"
send knobs 'rest(100ms).send_control(7, 40)'
await live.err "<- knobs"
echo "$TONE.gain(cc(7, 0, 1))" >song.tuile
hear "-30 dB" # It knows where the knob was turned before.
send knobs 'rest(100ms).send_control(7, 4)'
hear "-50 dB"
echo "$TONE.gain(" >song.tuile
await live.err "the old program plays on"
echo "$TONE.gain(cc(7, 0, 1, port: \"pads\"))" >song.tuile
await live.err 'a new input of MIDI, "pads"'
level_is "-50 dB" || fail "the old program has changed: $(cat live.err)"
echo "rest(1ms)" >song.tuile
hear silent # With --watch it outlasts its program.
echo "$TONE.gain(cc(7, 0, 1) * 10)" >song.tuile
hear "-30 dB"
finish

# Panic ends a held note and a tail of ten minutes, by a signal or by its cue.
FONT=/usr/share/sounds/sf2/TimGM6mb.sf2
"$TUILE" render -e march --soundfont $FONT -o font.wav || skip "$FONT cannot be played"
begin --panic 'key(c8)' -e "(synth(input, wave: sine).transpose(1) + instrument(input.send_program(20), \"$FONT\").gain(20))
    .reverb(600s, mix: 0.5, damping: 0)"
for way in signal cue; do
    "$TUILE" live --backend jack --name soloist -e 'rest(500ms) % note(a4, 1000s)' -o tuile:in 2>player.err &
    player=$!
    hear "-*[0-9]* dB"
    if [ $way = signal ]; then
        kill -USR1 "$LIVE"
    else
        send in 'note(c8, 100ms)'
        await live.err "tuile: panic"
    fi
    hear silent
    kill -INT "$player"
    wait "$player"
done
kill -HUP "$LIVE"
await live.err reloaded
finish
