#!/usr/bin/env bash
# Sound is streamed: ten times as much takes no more memory. A long render shows its progress.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
# shellcheck source=tests/audio/sounds.sh
source "$ROOT/tests/audio/sounds.sh"
[ -x /usr/bin/time ] || skip "GNU time is not installed"

# At a low rate, to be quick. Kept whole, the longer would take 35 MB more than the shorter.
make_sound short.wav 60 -r 8000 -c 1 -b 16
sox short.wav long.wav repeat 9
echo "0 note c4 60s" >short.txt
seq -f '%.0fs note c4 0.1s' 0 599 >long.txt

# kib PROGRAM INPUT [OPTION]...
kib() {
    progress
    ASAN_OPTIONS=quarantine_size_mb=0 /usr/bin/time -f %M -o kib \
        "$TUILE" render -e "$1" -i "${@:2}" -o out.wav --channels 1 --rate 8000 2>err || fail "$1: $(cat err)"
    ! grep -q lost err || fail "$1: $(cat err)"
    cat kib
}

while IFS='|' read -r program kind options; do
    # shellcheck disable=SC2086 # Several options.
    short=$(kib "$program" "short.$kind" $options) long=$(kib "$program" "long.$kind" $options)
    ((long < short + 6000)) || fail "$program took $short KiB, then $long KiB"
done <<'END'
input.echo(250ms) + input.take(1s).loop().take(dur(input))|wav
input.reverse().speed(8) + input.gain(0.1)|wav
input.reverse().compress(4)|wav
input.clip().normalize().drop(dur(input) - 1s)|wav
input.clip().every(dur(input), x => x.clip().take(1s) + x)|wav
input.every(1s, x => x.clip().reverse())|wav
input.take(1s).loop().take(30s) + input.clip().delay(2s)|wav|--as-live
input|txt
END

# Live, what grows for ever is given so much room, and the present goes on when that is full.
exits 0 render -e 'input + input.speed(1/2).gain(0.000001)' -i short.wav -o out.wav --as-live \
    --limit seconds=15 --length 61s
contains err "lost for lack of room"
latency=$(sed -n 's/.*heard \([0-9]*\) frames late.*/\1/p' err)
same "the direct sound" "$(samples short.wav)" "$(samples out.wav trim "${latency}s" 480000s)"

# On a terminal, and only there. Whatever ends the render, nothing is left of the file.
type script >/dev/null 2>&1 || exit 0
mkdir killed
script -qfec "echo \$\$ >pid; exec '$TUILE' render -e 'synth(march.loop()).reverb()' --length 36000s \
    --rate 8000 --channels 1 --bits 8 -o killed/out.flac" screen </dev/null >/dev/null &
shown=0
eventually grep -qsE 'rendering [0-9]+:[0-9]{2} of 600:00, [0-9]+%' screen || shown=$?
kill "$(cat pid)"
wait || true
((shown == 0)) || fail "no progress in: $(cat screen)"
same "what is left" "" "$(ls -A killed)"
