#!/usr/bin/env bash
# tuile live --audio on a real JACK server: in freewheel it equals --as-live, sample for sample.
# shellcheck source=tests/midi/ports/live.sh
source "$(dirname "$0")/../midi/ports/live.sh"
# shellcheck source=tests/audio/sounds.sh
source "$ROOT/tests/audio/sounds.sh"

FRAMES=192000
BYTES=$((FRAMES * 8))
make_sound in.wav 3 -r 48000 -c 2 -b 32 -e float
make_sound bell.flac 0.3 -r 44100 -c 1
tail -c $((144000 * 8)) in.wav >in.raw

# begin PROGRAM [OPTION]...: its process is $LIVE.
begin() {
    rm -f live.err
    "$TUILE" live --backend jack --audio -e "$@" 2>live.err &
    LIVE=$!
    await live.err "ready, with sound at 48000 Hz"
}

finish() {
    kill -INT "$LIVE"
    wait "$LIVE" || fail "tuile live gave $?: $(cat live.err)"
}

# agree PROGRAM INPUT MORE [OPTION]...: live is the file, and so many frames later. JACK is told
# how late it is.
agree() {
    exits 0 render -e "$1 + rest(4s)" -i "$2" -o file.wav --as-live --length 4s --bits float "${@:4}"
    local latency played=in.raw size
    latency=$(sed -n 's/.*heard \([0-9]*\) frames late.*/\1/p' err)
    latency=$((${latency:-0} + $3))
    [ "$2" = in.wav ] || played=-
    begin "$1" --start first-note "${@:4}"
    eventually reports tuile:out_1 capture $latency || fail "$1: $(jack_lsp -l tuile)"
    "$BUILD/tests/audio/jack_client" tuile $played live.raw $FRAMES
    finish
    size=$((8 * $(soxi -V1 -s file.wav)))
    cat <(head -c $((8 * $3)) /dev/zero) <(tail -c $size file.wav) <(head -c $BYTES /dev/zero) >file.raw
    cmp -n $BYTES file.raw live.raw || fail "$1 differs live"
    ! cmp -s -n $BYTES /dev/zero live.raw || fail "$1 is silent"
}

# reports PORT capture|playback FRAMES
reports() {
    jack_lsp -l "$1" | grep -q "$2 latency = \[ $3 $3 \]"
}

WORKS='input.every(300ms, x => x.reverse().reverb(200ms)).gain(0.3) + input.transpose(5).gain(0.3)
    + input.grains(40ms, 15ms, 15ms).harmonizer().gain(0.1) + file("bell.flac").loop().gain(0.3)
    + input.reader(steps([50ms, 20ms], 1s), ramp(1, 0, 3s), cursor(ramp(2, -1, 3s))).gain(0.1)
    + synth(march.loop()).chorus()'
printf '0s note a4 0.5s\n4s end\n' >note.txt

start_jack
agree 'input.echo(250ms).gain(0.5)' in.wav 0
agree "$WORKS" in.wav 0
agree 'synth(input.echo(250ms)).reverb()' note.txt 0
FONT=/usr/share/sounds/sf2/TimGM6mb.sf2
if "$TUILE" render -e march --soundfont $FONT -o font.wav; then
    agree input note.txt 0 --soundfont $FONT
else
    echo "skipped: --soundfont, as $FONT cannot be played"
fi

# The ports that are named are connected, and the latency adds to theirs.
begin 'input.shift(-100ms)' -i system:capture_2 -o system
# The server shows a connection from its next period on.
has_peers() {
    [ "$(jack_lsp -c "$1" | xargs)" = "$2" ]
}
eventually has_peers tuile:in "tuile:in_1 system:capture_2 tuile:in_2 system:capture_2" || fail "$(jack_lsp -c)"
eventually has_peers tuile:out "tuile:out_1 system:playback_1 tuile:out_2 system:playback_2" || fail "$(jack_lsp -c)"
theirs=$(jack_lsp -l system:playback_1 | awk '/playback latency/ { print $6 }')
eventually reports tuile:in_1 playback $((theirs + 4800)) || fail "$(jack_lsp -l)"
finish

# The manual's examples.
tuile() {
    exits 0 "$@" --length 50ms
    same "the warnings of tuile $*" "" "$(grep warning err)"
}
grep '^tuile live' "$ROOT/docs/sound.md" >fence
contains fence --audio
# shellcheck disable=SC1091 # It comes from the page.
source fence

exits 0 live --audio -e 'input.chorus()' --length 100ms --channels 1
exits 0 live --audio -e 'note(a4, 50ms)'
exits 1 live --audio -e input -i nobody
contains err 'no JACK port that gives sound is named "nobody"'
exits 1 live --audio -e 'input.speed(2)'
contains err "reads the future"
exits 2 live --audio -e input --backend alsa
exits 2 live --audio -e input --state kept
contains err "--state is for programs of MIDI"
exits 1 live --backend jack -e 'synth(input)'
contains err "tuile live --audio"

exits 1 live --audio -e input --plugin nowhere.so
same "errors for one missing plugin" 1 "$(grep -c error err)"

# When the server goes, so does tuile.
begin input
kill "$JACKD"
wait "$JACKD" || true
! wait "$LIVE" || fail "no failure without a server"
contains live.err "the JACK server has stopped"

# A period that is not whole quanta costs one more.
start_jack -p 96
agree "$WORKS" in.wav 64
