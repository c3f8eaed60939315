#!/usr/bin/env bash
# The release's examples and documented calls of sound still render, to the same length and level.
# shellcheck source=tests/released/notes.sh
source "$(dirname "$0")/notes.sh"

"$TUILE" render -e march -o probe.wav 2>err || ! grep -q "has no sound" err || skip "no sound"

while read -r bytes level program; do
    [ -f "$program" ] && source=("$program") || source=(-e "$program")
    exits 0 render "${source[@]}" -i keys.txt --length 2s --rate 8000 --channels 1 -o played.wav
    same "the size of $program" "$bytes" "$(wc -c <played.wav)"
    heard=$(od -An -v -td2 -j 44 played.wav |
        awk '{ for (i = 1; i <= NF; i++) sum += $i * $i; n += NF } END { print int(sqrt(sum / n)) }')
    ((heard * 100 >= level * 98 && heard * 100 <= level * 102)) ||
        fail "the level of $program is $heard, not $level"
done <"$RELEASED/sound.levels"
