#!/usr/bin/env bash
# Live runs with MIDI, through pipes.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

trap 'jobs -p | xargs -r kill; rm -rf "$WORK"' EXIT
mkfifo keys

# perform [OPTION...]
perform() {
    : >live.err
    : >synth
    "$TUILE" score run s.xml --backend raw -i keys -o synth "$@" >live.out 2>live.err &
    player=$!
    exec 3<>keys
    await "the score to start" grep -q awaiting live.err
}

heard() {
    [ "$(od -An -v -tx1 synth | tr -d ' \n')" = "$1" ]
}

# A key starts the box and is played by it; the pedal ends it, and the next box follows.
score "$(box a 0 10 "$(cue 0 'note c4')$(cue 1 'control 67')$(expression 'input.transpose(7)')")" \
    "$(box b 10 30 "$(expression 'note(c2, 9s)')")" "$(relation a meets b)"
perform
printf '\x90\x30\x50\x90\x3c\x50' >&3
await "the first note" heard 904350
await "the status" grep -q 'playing a; awaiting control 67 to end a' live.err
printf '\xb0\x43\x7f' >&3
wait "$player"
heard 904350804340902464802440 || fail "heard $(od -An -tx1 synth)"
same messages '/a/on /a/off /b/on /b/off' "$(cut -d' ' -f2 live.out | xargs)"

# With the input at an end, a cue that has not come never will.
printf '\x90\x3c\x50' >take
exits 1 score run s.xml --backend raw -i take -o synth
contains err 'the input ended before its cue'

# A signal releases the notes of every box, with too many to lock in memory.
boxes=$(for key in {48..67}; do
    box "k$key" 0 10 "$(cue 1 'program 1')$(expression "note($key, 99s)")"
done)
score "$boxes"
perform
await "twenty notes" heard "$(printf '90%02x64' {48..67})"
kill "$player"
wait "$player"
heard "$(printf '90%02x64' {48..67} && printf '80%02x40' {48..67})" || fail "notes stuck"

# An accompaniment waits for each entry of its soloist. A long press needs no second message.
score "$(box a 0 40 "$(cue 1 'long(pedal(67, port: "in"), 20ms)')$(expression 'notes("c2 d2", step: 20ms)')")" \
    '<solo name="Oboe"><entry date="0">c5</entry><entry date="20">d5</entry></solo>'
perform
contains live.err 'awaiting Oboe at 0 ms'
printf '\x90\x48\x50' >&3
await "the second entry" grep -q 'awaiting Oboe at 20 ms' live.err
await "the first note alone" heard 902464
printf '\x90\x4a\x50' >&3
await "the second note" heard 902464802440902664802640
printf '\xb0\x43\x7f' >&3
wait "$player"

# It goes back with a soloist who starts again, and a box then plays a second time. Each note is an
# entry, so the clock waits for it however slow this script is.
entries=$(for i in {0..11}; do echo "<entry date='$((i * 20))'>$((60 + i))</entry>"; done)
score "$(box a 0 190 "$(expression 'rest(180ms) % note(c2, 5ms)')" && box b 190 100 && box me 0 300 "$(expression input)")" \
    "<solo>$entries</solo>"
has_struck() {
    [ "$(od -An -v -tx1 synth | tr -d '\n' | grep -o " 90 $1" | wc -l)" = "$2" ]
}
# play LAST_KEY TIMES: each key is heard before the next, and so they are no chord.
play() {
    local key
    for key in $(seq 60 "$1" | xargs printf '%x '); do
        printf '%b' "\\x90\\x$key\\x50\\x80\\x$key\\x40" >&3
        await "key $key" has_struck "$key" "$2"
        sleep 0.08
    done
}
perform
play 70 1
sleep 1.1 # At least so long is a stop.
play 70 2
printf '\x90\x47\x50' >&3
wait "$player"
has_struck 24 2 || fail "heard $(od -An -v -tx1 synth)"
same "the boxes" '/a/on /a/off /b/on /b/off /a/on /a/off /b/on /b/off' "$(cut -d' ' -f2 live.out | grep -v me | xargs)"

# One player's pedal, held down, does not hide another's.
score "$(box a 0 10 "$(cue 0 'control 67')$(cue 1 'control 67')")"
mkfifo pedals
exec 4<>pedals
perform -i other=pedals
printf '\xb0\x43\x7f' >&3
await "the first pedal" grep -q /a/on live.out
printf '\xb0\x43\x7f' >&4
await "the second pedal" grep -q /a/off live.out
wait "$player"
