#!/usr/bin/env bash
# The README's first program does what its comment says.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

awk '/^```/ && open { exit } open; $0 == "```tuile" { open = 1 }' "$ROOT/README.md" >first.tuile
cmp first.tuile "$ROOT/examples/band.tuile" || fail "the README's command plays another program"

# press TICK CONTROLLER
press() {
    printf '%s\n' "$1 cc $2 127" "$(($1 + 10)) cc $2 0"
}

# A beat is 960 ticks. The loop is 2,000 ticks long. The layer is played in its second round, and taken back in its fourth.
{
    press 100 67
    printf '%s\n' '200 note c3 100' '600 note e5 50'
    press 2100 67
    press 2200 67
    echo '3000 note g2 100'
    press 3500 67
    press 6500 66
    echo '10000 end'
} >played.txt
exits 0 render first.tuile -i played.txt --as-live --length 10beats -o heard.mid
same "warnings" "" "$(cat err)"

# strikes KEY
strikes() {
    midicsv heard.mid | awk -F ', ' -v key="$1" '$3 == "Note_on_c" && $5 == key && $6 > 0 { print $2 }' | xargs
}

same "the left hand, an octave down and looped" "200 2200 4200 6200 8200" "$(strikes 36)"
same "the layer" "3000 5000" "$(strikes 31)"
same "the right hand and its echoes, looped" \
    "$(for round in 600 2600 4600 6600 8600; do seq $round 720 $((round + 2160)); done | sort -n | awk '$1 < 9600' | xargs)" "$(strikes 76)"
same "all the keys" "31 36 76" "$(midicsv heard.mid | awk -F ', ' '$3 == "Note_on_c" { print $5 }' | sort -nu | xargs)"
same "pedals that reach the synthesizer" "" "$(midicsv heard.mid | grep Control_c || true)"

# One synthesizer hears it all.
printf '\x90\x30\x40\x80\x30\x40' | exits 0 live --backend raw first.tuile -o synth
same "the bass" "902440802440" "$(od -An -v -tx1 synth | tr -d ' \n')"
