#!/usr/bin/env bash
# Accompaniments that follow a soloist, judged by when their notes sound.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"
# shellcheck source=tests/score/musicxml.sh
source "$ROOT/tests/score/musicxml.sh"

# Eight beats of flute, four of rest, and four more. The bass has a key for each half beat, from 30.
TUNE=(72 74 76 77 79 77 76 74 - - - - 84 83 81 79)
{
    echo 'division 480; track 1; 0 tempo 120; track 2; 0 name "Flute"; channel 1; 0 program 73; 0 cc 64 127'
    for beat in "${!TUNE[@]}"; do
        [ "${TUNE[beat]}" = - ] || echo "$((beat * 480)) note ${TUNE[beat]} 470"
    done
    echo 'track 3; 0 name "Bass"; channel 2; 0 program 32'
    for half in {0..31}; do
        echo "$((half * 240)) note $((30 + half)) 200"
    done
} | tr ';' '\n' >duo.txt
exits 0 render -e input -i duo.txt -o duo.mid
exits 0 score import duo.mid --solo flute --bars 1 -o s.xml
xmllint --noout --nonet --dtdvalid "$ROOT/examples/scores/score.dtd" s.xml
same entries '0 6000' "$(xmllint --xpath '//entry/@date' s.xml | tr -dc '0-9 ' | xargs)"
exits 0 score check s.xml
contains out 'a solo with 12 onsets and 2 entries'
same "the flute's messages" 0 "$(midicsv duo-accompaniment.mid | grep -c '_c, 0,' || true)"

# accompany MS:KEY[:LENGTH]...: the soloist's notes. Leaves "KEY MS" in `heard` for the bass's.
accompany() {
    local each time key length
    for each; do
        IFS=: read -r time key length <<<"$each"
        echo "${time}ms note $key ${length:-100}ms"
    done >take.txt
    exits 0 score render s.xml -i take.txt --ppq 500 -o out.mid
    midicsv out.mid | awk -F', ' '$3 == "Note_on_c" && $6 > 0 { print $5, $2 }' >heard
    same "releases" "$(wc -l <heard)" "$(midicsv out.mid | grep -c Note_off_c)"
}

# at HALF_BEAT MS [TOLERANCE]
at() {
    awk -v key=$((30 + $1)) -v time="$2" -v off="${3:-2}" '
        $1 == key && $2 >= time - off && $2 <= time + off { found = 1 } END { exit !found }' heard ||
        fail "half beat $1 is not at $2: $(paste -sd, heard)"
}

# tune START MS_A_BEAT
tune() {
    local beat
    for beat in "${!TUNE[@]}"; do
        [ "${TUNE[beat]}" = - ] || echo "$(($1 + beat * $2)):${TUNE[beat]}"
    done
}
mapfile -t steady < <(tune 1000 500)

# With no soloist it is played as written. With one, it waits for the first note.
exits 0 score render s.xml --ppq 500 -o out.mid
same "as written" "$(seq -s, 0 250 7750)" "$(midicsv out.mid | awk -F', ' '/Note_on/ { print $2 }' | paste -sd,)"
accompany "${steady[@]}"
for half in {0..31}; do
    at "$half" $((1000 + 250 * half))
done

# It takes a slower or faster tempo from the first interval, and keeps it through the rest.
for beat in 800 300; do
    mapfile -t notes < <(tune 1000 $beat)
    accompany "${notes[@]}"
    at 2 $((1000 + beat)) 8
    for half in {3..31}; do
        at "$half" $((1000 + beat * half / 2)) 8
    done
done

# It waits at a late entry, and that does not slow it down. It joins an early one.
accompany "${steady[@]:0:8}" 20000:84 20500:83 21000:81 21500:79
at 23 6750
at 24 20000
at 25 20250
accompany "${steady[@]:0:8}" 6700:84 7200:83 7700:81 8200:79
at 24 6700 12
at 26 7200 12

# A wrong note counts for the right one, at an entry too. An extra one, a stray one in the rest, and
# a trill count for nothing.
accompany 1000:72 1500:74 2000:75 2500:77 2700:90 3000:79:50 3080:81:50 3160:79:50 3240:81:50 \
    3320:79:50 3500:77 4000:76 4500:74 5200:60 7000:85 "${steady[@]:9}"
for half in {0..31}; do
    at "$half" $((1000 + 250 * half))
done

# A missing note is waited for a little, and the time is made up. So is a missing entry.
accompany "${steady[@]:0:3}" "${steady[@]:4:4}" "${steady[@]:9}"
at 6 2800
at 7 2925
at 8 3000 6
at 9 3250
at 26 7500 20
at 28 8000
same "all notes" 32 "$(wc -l <heard)"

# A key that is still down is a pause, and not a missing note.
accompany "${steady[@]:0:2}" 2000:76:2400 4500:77 5000:79 5500:77
at 6 4500
at 7 4750

# When the soloist stops, so does the accompaniment, two notes on. If they go back so does it, once
# it is sure, and plays what still sounds there.
accompany "${steady[@]:0:7}" 20000:72 20500:74 21000:76 21500:77 22000:79 22500:77 23000:76 23500:74 \
    26000:84 26500:83 27000:81 27500:79
at 12 4000
same "what is played while it is not sure" "" "$(awk '$2 > 8000 && $2 < 21000' heard)"
for half in {6..31}; do
    at "$half" $((20000 + 250 * half)) 8
done
same "what is said" "" "$(cat err)"
exits 0 score run s.xml --dry-run --at={1s=key\(72\),1.5s=key\(74\),2s=key\(76\),2.5s=key\(77\),3s=key\(79\),3.5s=key\(77\)} \
    --at={20s=key\(72\),20.5s=key\(74\),21s=key\(76\),21.5s=key\(77\)}
same "the sections" "1 2 3 1 2 3 4" "$(sed -n 's|.*/\([0-9]\)/start|\1|p' out | xargs)"
same "their ends" 7 "$(grep -vc /start out)"

# One note of an earlier passage is a slip.
accompany "${steady[@]:0:6}" 9000:72 12000:76 12500:74
same "notes played twice" "" "$(cut -d' ' -f1 heard | sort | uniq -d)"

# If they leave out a passage, so does the accompaniment.
accompany "${steady[@]:0:3}" 2500:84 3000:83 3500:81 4000:79
at 30 4000
at 31 4250 30
contains err 'notes left out to catch up with Flute'
! grep -q '^48 ' heard || fail "the passage was played"

# A dry run takes the notes as cues.
exits 0 score run s.xml --dry-run --at '1s=key(c5)' --at '1.6s=note d5' --at '2.2s=note e5'
same "a dry run" '1000 3400 5800' "$(sed -n 's| .*/[123]/start||p' out | xargs)"

# A box that plays the input does so at once, even while the clock stands.
sed -i "s|<boxes>|&<box id='me' start-date='0' duration='9s'>$(expression 'input.transpose(12)')</box>|" s.xml
accompany "${steady[@]:0:7}" 4500:74:9000 15000:84
at 66 15000
contains <(midicsv out.mid) '13500, Note_off_c, 0, 86'

# An introduction starts at once, or on a cue. The solo's dates then count from that.
sed -i '/^0 note 72/d' duo.txt
exits 0 score import duo.txt --solo 2 -o s.xml
accompany 900:74 1400:76
at 0 0
at 2 900
exits 0 score import duo.txt --solo 'channel 1' --cue 'key(c1)' -o s.xml
accompany 100:74 5000:c1 5600:74 6100:76
at 0 5000
at 1 5250
at 2 5600
exits 0 score import duo.mid --solo 'track 2' --cue 'key(c1)' -o s.xml
contains err '--cue is not used'

# Parts by instrument, by channel in a file of one track, and by id or number in MusicXML.
exits 0 render -e input -i duo.mid --format 0 -o one.mid
exits 0 score import one.mid --solo 'acoustic bass' -o s.xml
contains s.xml '<note date="250">g1</note>'
exits 1 score import duo.mid --solo oboe -o none.xml
contains err 'give --solo one of 2 (Flute), 3 (Bass)'
exits 1 score import duo.mid --solo flute --solo bass -o none.xml
contains err 'nothing to accompany with'
echo "<score-partwise><part-list><score-part id='A'><part-name>Violin I</part-name></score-part>
    <score-part id='B'><part-name>Violin II &amp; &lt;viola></part-name></score-part></part-list>
    <part id='A'><measure>$(note C 1)$(note E 1 '<chord/>')</measure></part>
    <part id='B'><measure>$(note D 1)</measure></part></score-partwise>" >two.musicxml
for part in 1 A 'violin i'; do
    exits 0 score import two.musicxml --solo "$part" -o s.xml
    contains s.xml '<entry date="0">c4 e4</entry>'
done
exits 0 score import two.musicxml --solo viola -o s.xml
exits 0 score draw s.xml -o s.svg
xmllint --noout s.svg
exits 1 score import two.musicxml --solo violin -o none.xml
contains err 'more than one part like "violin"'
[ ! -e none.xml ] || fail "a failed import wrote a score"

# A solo that is written by hand.
solo() {
    score "$(box a 0 1000 && box b 1000 1000)" "<solo ${2-}>$1</solo>"
}
solo '<entry date="0">c4</entry><entry date="1s" latest="3s">62</entry><entry date="1.5s">e4</entry>'
plays '500 /a/on,3500 /a/off,3500 /b/on,9500 /b/off' '500=key(c4)' '9s=key(e4)'
solo '<entry date="0">c4</entry>' 'channel="2"'
plays '700 /a/on,1700 /a/off,1700 /b/on,2700 /b/off' '700=key(c4, channel: 2)'
exits 2 score run s.xml --dry-run --at '500=key(c4, channel: 1)'
solo '<note date="5">c4</note><note date="5">d4</note>'
refused 'must come after the one before'
solo '<note date="5">h4</note>'
refused 'h4 is not a key'
solo '<note>c4</note>'
refused 'has no date'
solo '<entry date="5" latest="4">c4</entry>'
refused 'latest is before this entry'
