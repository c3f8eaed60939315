# shellcheck shell=bash
# Sourced by the tests of what release 0.1.0 plays.
# shellcheck source=tests/support/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/script.sh"

RELEASED=$ROOT/tests/released
cp -r "$RELEASED"/{examples,keys.txt,feet.txt} "$RELEASED"/stored/* .

# notes FILE: prints a file's notes in order, each as TICK+LENGTH:CHANNEL:KEY:VELOCITY, eight to a
# line. Past the first 48, a checksum stands for them.
notes() {
    "$TUILE" dump "$1" | sed -E 's/ # .*//; s/ track [0-9]+//' | awk '
        $2 != "on" && $2 != "off" { next }
        {
            channel = 1
            for (i = 4; i < NF; i++) if ($i == "channel") channel = $(i + 1)
            key = channel ":" $3
        }
        $2 == "on" && $4 > 0 { n = struck[key]++; start[key, n] = $1; velocity[key, n] = $4; next }
        { n = ended[key]++; print start[key, n] "+" $1 - start[key, n] ":" key ":" velocity[key, n] }
        END { for (key in struck) if (struck[key] != ended[key]) print "stuck:" key }
    ' | LC_ALL=C sort -n >all_notes
    awk 'NR <= 48 { printf "%s%s", NR % 8 == 1 ? (NR > 1 ? "\n    " : "    ") : " ", $0 }
         END { print NR ? "" : "    none" }' all_notes
    [ "$(wc -l <all_notes)" -le 48 ] || echo "    $(wc -l <all_notes) in all, checksum $(cksum <all_notes)"
}

# as_released FILE: the standard input must be what the release gave, which FILE holds.
as_released() {
    diff -U 3 -F '^[a-z]' "$RELEASED/$1" - >&2 || fail "this is not what the release played: $1"
}
