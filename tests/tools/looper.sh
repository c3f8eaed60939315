#!/usr/bin/env bash
# Seeded performances give a looper's loops alike from a file and with --as-live; and the other
# commands take a program that has one.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

# Keys 0 to 4 are buttons. No key is struck twice in a millisecond, where live strikes are merged.
improvise() {
    awk -v seed="$1" 'function roll(n) { seed = (seed * 75 + 74) % 65537; return seed % n }
    BEGIN {
        for (i = 0; i < 400; i++) {
            time += 10 * (1 + roll(roll(3) ? 40 : 5))
            kind = roll(40)
            if (kind < 22) print time, "note", 30 + i % 80, 10 * (1 + roll(roll(8) ? 40 : 400)), 1 + roll(127)
            else if (kind < 26) print time, "cc 64", roll(2) * 127
            else if (kind < 29) print time, "cc 1", roll(128)
            else if (kind < 31) print time, "bend", roll(2) * roll(8000)
            else if (kind < 32) print time, "tempo", 60 + roll(140)
            else print time, "note", kind < 37 ? 0 : 1 + roll(4), 5
        }
    }'
}

looper='looper(key(0), undo: key(1), stop: key(2), clear: key(3)'
programs=(
    "input.$looper)"
    "input.$looper, on: 1beat).to(channel: 2)"
    "input.transpose(2).$looper, on: 1bar).delay(1beat)"
    "input.scenes(key(4), x => x.$looper), key(4), x => x.$looper, on: 1beat).transpose(1))"
)
notes=0
for ((seed = 1; seed <= 3 * ${TUILE_CASES:-1}; seed++)); do
    improvise "$seed" >played.txt
    for program in "${programs[@]}"; do
        exits 0 render -e "$program" -i played.txt -o file.mid
        exits 0 render -e "$program" -i played.txt --as-live -o live.mid
        for name in file live; do
            midicsv $name.mid | grep '_c, ' | cut -d , -f 2- | sort >$name.csv
        done
        diff file.csv live.csv >differences || fail "$program, seed $seed: $(head differences)"
        notes=$((notes + $(grep -c Note_on file.csv || true)))
    done
done
[ "$notes" -gt 500 ] || fail "only $notes notes were looped"

exits 0 check -e "input + input.$looper)"
contains out "remembers    1 loop"
exits 0 draw -e "input + input.$looper)" -i played.txt -o loops.svg
same "what draw said" "" "$(cat err)"
