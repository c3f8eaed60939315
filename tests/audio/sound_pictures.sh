#!/usr/bin/env bash
# tuile draw shows a tile of sound: its wave lies where it is heard, at the height of its level.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
# shellcheck source=tests/audio/sounds.sh
source "$ROOT/tests/audio/sounds.sh"

# shape source|voice: the tenths of the width from and to which that wave is loud, and its height
# in tenths of the scale.
shape() {
    tr '\n' ' ' <out.svg | sed "s/.*class='wave $1'[^>]* d='M\([^z]*\)z.*/\1/" | awk '
        {
            for (i = 1; i < NF; i += 2) {
                if ($i in top) bottom[$i] = $(i + 1)
                else top[$i] = $(i + 1)
            }
        }
        END {
            from = 1000
            for (x in top) if (bottom[x] - top[x] > 5) {
                from = x + 0 < from ? x + 0 : from
                to = x + 0 > to ? x + 0 : to
                height = bottom[x] - top[x] > height ? bottom[x] - top[x] : height
            }
            printf "%.0f %.0f %.0f", (from - 76) / 78, (to - 76) / 78, height / 9.8
        }'
}

sox -n -r 8000 -c 1 in.wav synth 0.2 sine 500 vol 0.8 pad 0.1 0.7
exits 0 draw -e 'input.reverse().gain(0.5)' -i in.wav -o out.svg
xmllint --noout out.svg
same "the input" "1 3 10" "$(shape source)"
same "the output" "7 9 5" "$(shape voice)"
contains out.svg "backwards, gain 0.5"
contains out.svg "class='ribbon"

exits 0 draw -e 'file("in.wav").drop(100ms).take(200ms).loop().gain(steps([0, 1], 1s))' --length 2s -o out.svg
same "the output of an endless tile" "5 10 10" "$(shape voice)"

# Notes lie above the sound that is made of them, also where the tempo changes.
printf '0 tempo 120\n2beats tempo 30\n2beats note a4 1beat\n4beats end\n' >slower.txt
exits 0 draw -e 'synth(input, trapezoid(0, 0))' -i slower.txt -o out.svg
contains out.svg ">a4<"
same "the sound of a note" "2 6 10" "$(shape voice)"

exits 0 draw -e 'input.echo(250ms).reverb()' --audio -o out.svg
contains out.svg "whatever is played"
