#!/usr/bin/env bash
# On notes, a reader whose knobs are still plays what the fixed reader does.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../../support/script.sh"

RANDOM=7
spans=(1 2 3 3/2)
slides=(0 1 1/2 2 3/2)
speeds=(1 2 -1 3/2 1/2 -2 3)
starts=(0 1/4 1/2 1)
places=(0 0 1/2 2)
# No two notes share a key, so that none can run into another.
tune='notes("c3 d3 e3 f3 g3 a3 b3 c4 d4 e4 f4 g4 a4 b4 c5 d5", 1/2 beat).note_length(1/8 beat)'

heard() {
    exits 0 render -e "$1" -o out.mid --length 12beats "${@:2}"
    "$TUILE" dump out.mid | awk '$2 == "on" || $2 == "off" { print $1, $2, $3, $4 }' | sort -n
}

for ((round = 0; round < 20; round++)); do
    t="${spans[RANDOM % 4]} beats"
    v=${slides[RANDOM % 5]}
    w=${speeds[RANDOM % 7]}
    at=${starts[RANDOM % 4]}
    p="${places[RANDOM % 4]} beats"
    fixed="$tune.reader($t, $v, cursor($w, at: $at, gain: 0.7), pitch: true, place: $p)"
    moving="$tune.reader(slider(\"t\", 1beat, 4beats, start: $t), slider(\"v\", 0, 2, start: $v),
        cursor(cc(1, -2, 3, start: $w), at: $at, gain: cc(2, 0, 1, start: 0.7)), pitch: true,
        place: cc(3, 0, 2beats, start: $p))"
    due=$(heard "$fixed")
    contains <(echo "$due") on
    same "$fixed with knobs" "$due" "$(heard "$moving")"
    same "$fixed with knobs, live" "$due" "$(heard "$moving" --as-live)"
done

# So it does with all else that a song holds. Each note is told with what is in force for it.
printf '%s\n' '0 tempo 100' '0 cc 101 0' '0 cc 100 0' '0 cc 6 12' '0 cc 101 127' '0 cc 100 127' \
    '0 lyric "la"' '0 note c4 200' '480 lyric "li"' '480 note d4 200' '700 cc 11 20' '700 program 9' \
    '960 tempo 80' '960 lyric "lo"' '960 note e4 200' '1300 cc 7 50' '1440 marker "end"' \
    '1440 note f4 200' '1920 end' >song.txt
sung() {
    exits 0 render -e "$1" -i song.txt -o out.mid --length 8beats
    "$TUILE" dump out.mid | sed 's/ *# .*//' | awk '
        BEGIN { cc[7] = 100; cc[11] = 127 }
        $2 == "cc" { cc[$3] = $4 }
        $2 == "cc" && $3 == 6 && cc[100] == 0 { range = $4 }
        $2 == "program" { program = $3 }
        $2 == "on" { print $1, $3, cc[7], cc[11], program + 0, range }
        $2 ~ /lyric|tempo|marker/' | sort -n
}
for reader in '3beats 0 1 0' '4beats 0 -1 0' '2beats 1/2 2 0' '1beat 1/2 1 1/2beat' '2beats 1 -2 0'; do
    read -r t v w p <<<"$reader"
    due=$(sung "input.reader($t, $v, cursor($w), place: $p)")
    contains <(echo "$due") lyric
    same "the song under $reader" "$due" \
        "$(sung "input.reader($t, $v, cursor(cc(1, -2, 3, start: $w)), place: $p)")"
done

exits 1 check -e 'march.reader(1beat, count(pedal(20)), cursor(1))'
contains err "reader needs a speed that has a limit"
exits 1 check -e 'march.reader(cc(1, 0, 1beat), 1, cursor(1))'
contains err "above 0"
