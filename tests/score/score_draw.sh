#!/usr/bin/env bash
# The picture, as an XML reader sees it.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

# finds XPATH EXPECTED
finds() {
    same "$1" "$2" "$(sed "s| xmlns='[^']*'||" s.svg | xmllint --xpath "$1" -)"
}

exits 0 score draw "$ROOT/examples/scores/tide.xml" -o s.svg
finds 'count(//g[contains(@class, "box")])' 5
finds 'count(//g[@class="relation"])' 3
finds 'string(//g[@class="cue"][1]/text)' '/flood, key(a5)'
finds 'count(//path[@class="window"])' 3
# A child lies inside its parent, and widths are as durations.
finds '//g[title="waves"]/rect/@y > //g[title="flood"]/rect/@y and
    //g[title="waves"]/rect/@y + 40 < sum(//g[title="flood"]/rect/@*[name()="y" or name()="height"])' true
finds 'round(100 * //g[title="waves"]/rect/@width div //g[title="flood"]/rect/@width)' 50

score '<box id="a" name="&lt;script>&amp;&quot;" start-date="0" duration="10"/>' \
    "$(box b 5 10 && relation a meets b)"
exits 0 score draw s.xml
mv out s.svg
finds 'string(//g[contains(@class, "box")][1]/title)' '<script>&"'
finds 'count(//script)' 0
finds 'count(//g[@class="relation broken"])' 1
finds '//g[title="b"]/rect/@y > //g[contains(@class, "box")][1]/rect/@y + 40' true

score
exits 0 score draw s.xml -o s.svg
finds 'count(//g[contains(@class, "box")])' 0

# A long piece goes in rows that fit a screen, and even a short section shows its whole name.
events=()
for i in {0..39}; do
    events+=("$((i * 1600)), Marker_t, \"Verse $i\"" "$((i * 1600)), Note_on_c, 0, 60, 90"
        "$((i * 1600 + 1500)), Note_off_c, 0, 60, 0" "$((i * 1600 + 1550)), Marker_t, \"A short bridge\"")
done
song long.mid "${events[@]}" '64000, End_track'
exits 0 score import long.mid -o s.xml
exits 0 score draw s.xml -o s.svg
finds '/svg/@width < 1400 and count(//g[@class="axis"]) > 10' true
finds 'count(//rect[@x + @width > /svg/@width or @y + @height > /svg/@height])' 0
finds 'count(//text[@class="name"][starts-with(., "Verse")][. = ../title])' 40
finds 'count(//text[@class="name"][. = "A short bridge"])' 39

# No output takes the name of another format, or the place of the file that is read.
cp long.mid kept.mid
cp s.xml kept.xml
for call in 'import long.mid -o long.mid' 'import long.mid -o x.MusicXML' 'draw s.xml -o x.png' \
    'draw s.xml -o s.xml' 'render s.xml -o s.xml' 'render s.xml -o x.svg' 'move s.xml s1 0 -o long.mid'; do
    read -ra words <<<"$call"
    exits 2 score "${words[@]}"
    contains err "cannot write ${words[-1]}"
done
exits 1 render -e march -o x.png
exits 2 live -e march --backend raw -o /dev/null --record-output x.wav
cmp long.mid kept.mid
cmp s.xml kept.xml
same "files written" '' "$(find . -name 'x.*')"
echo '<score-partwise/>' >piece.xml
exits 2 score import piece.xml -o ./piece.xml
contains err 'the file that is read'
