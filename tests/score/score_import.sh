#!/usr/bin/env bash
# Scores made of MIDI files.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

# note TICK [END]
note() {
    echo "$1, Note_on_c, 0, $(($1 / 100 + 40)), 90"
    echo "${2:-$(($1 + 50))}, Note_off_c, 0, $(($1 / 100 + 40)), 0"
}

# values XPATH
values() {
    xmllint --xpath "$1" s.xml | sed 's/.*="\(.*\)"/\1/' | paste -sd,
}

song 'a & "b".mid' '0, Marker_t, "Intro"' "$(note 0)" '400, Tempo, 250000' \
    $'400, Marker_t, "<Caf\xe9>"' '400, Note_on_c, 0, 60, 90' '800, Marker_t, "Coda"' \
    '850, Note_off_c, 0, 60, 0' "$(note 900)" '1000, Marker_t, "End"' '1200, End_track'
exits 0 score import 'a & "b".mid' -o s.xml
xmllint --noout --nonet --dtdvalid "$ROOT/examples/scores/score.dtd" s.xml
same 'second name' '<Café>' "$(xmllint --xpath 'string(//box[2]/@name)' s.xml)"
same dates 0,2000,3000 "$(values //box/@start-date)"
same relations meets,overlaps "$(values //@type)"
contains s.xml "file('a &amp; &quot;b&quot;.mid').drop(2000ms).take(1000ms)"
exits 0 score run s.xml --dry-run --at 2500=/cue/2
same 'a late cue' '0,2500,2500,3500,3625,4501' "$(cut -d' ' -f1 out | paste -sd,)"

# Bars follow the metre: two of 4/4, then 3/4.
song waltz.mid "$(note 0)" '800, Time_signature, 3, 2, 24, 8' "$(note 800 && note 1900)" \
    '2000, End_track'
exits 0 score import waltz.mid -o s.xml
same 'four bars' 0,7000 "$(values //box/@start-date)"
exits 0 score import waltz.mid --bars 2 --cue 'note any' -o s.xml
same 'two bars' 'bar 1,bar 3,bar 5' "$(values //box/@name)"
same leeway 3920,6920 "$(values //@earliest)"

# The score finds its notes from wherever it is saved, and never replaces them.
mkdir elsewhere
exits 0 score import waltz.mid -o elsewhere/s.xml
exits 0 score check elsewhere/s.xml
cp waltz.mid kept
exits 0 score import - <kept
cmp kept score.mid

song silent.mid '10, End_track'
exits 1 score import silent.mid
contains err 'has no notes'
echo 'not music' >text.mid
exits 1 score import text.mid -o none.xml
[ ! -e none.xml ] || fail "a failed import wrote a score"
exits 2 score import kept --bars 0

# onsets FILE: the channel, key, velocity and millisecond of each note, by midicsv.
onsets() {
    midicsv "$1" | sort -s -t, -k2,2n | awk -F', ' 'BEGIN { tempo = 500000 }
        $3 == "Header" { ppq = $6; next }
        { time += ($2 - tick) * tempo / ppq / 1000; tick = $2 }
        $3 == "Tempo" { tempo = $4 }
        $3 == "Note_on_c" && $6 > 0 { printf "%d %d %d %.3f\n", $4, $5, $6, time }' | sort -k1,1n -k2,2n -k3,3n -k4,4g
}

# With every cue on time, a real song is played as it was.
[ -d "$SONGS" ] || skip "no $SONGS"
for file in "$SONGS"/[a-c]*.mid; do
    exits 0 score import "$file" --bars 2 -o s.xml
    exits 0 score run s.xml --dry-run
    same "$file" "$(values //box/@start-date)" "$(sed -n 's| .*/start||p' out | paste -sd,)"
    exits 0 score render s.xml -o played.mid
    paste -d' ' <(onsets "$file") <(onsets played.mid) | awk '
        $1 != $5 || $2 != $6 || $3 != $7 || ($4 - $8) ^ 2 > 0.25 { print; bad = 1; exit }
        END { exit bad || NR < 100 }' || fail "$file was not played as it was"
done
