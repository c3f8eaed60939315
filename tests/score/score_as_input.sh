#!/usr/bin/env bash
# MusicXML, wherever a MIDI file is read.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"
# shellcheck source=tests/score/musicxml.sh
source "$ROOT/tests/score/musicxml.sh"

# plays WHAT EXPECTED MEASURE...: its notes, each as pitch@start-end.
plays() {
    partwise "${@:3}"
    exits 0 dump p.musicxml
    same "$1" "$2" "$(awk '$4 == "on" { on[$5] = $1 } $4 == "off" { print $5 "@" on[$5] "-" $1 }' out | xargs)"
}

# metres WHAT EXPECTED MEASURE...
metres() {
    partwise "${@:3}"
    exits 0 info p.musicxml
    same "$1" "$2" "$(sed -n 's/^  metre  *//p' out)"
}

metre() {
    echo -n "<attributes><divisions>${3:-1}</divisions><time><beats>$1</beats><beat-type>$2</beat-type></time></attributes>"
}

slashed='<grace slash="yes"/>'
leaning='<grace/><type>eighth</type>'
plays "a crushed note delays a chord" 'd4@0-120 c4@120-960 e4@120-960 f4@960-1920' \
    "$(note D 0 "$slashed")$(note C 1)$(note E 1 '<chord/>')$(note F 1)"
plays "a leaning note has its value" 'd4@0-480 c4@480-1920' "$(note D 0 "$leaning")$(note C 2)"
plays "at most half" 'd4@0-60 e4@60-120 g4@60-120 c4@120-240' \
    "$(note D 0 "$leaning")$(note E 0 "$leaning")$(note G 0 "$leaning<chord/>")$(note C 0.25)"
plays "after a note" 'c4@0-720 d4@720-840 c4@840-960 e4@960-1920' \
    "$(note C 1)$(note D 0 "$slashed")$(note C 0 "$slashed")" "$(note E 1)"
plays "stolen time" 'c4@0-720 d4@720-960 e4@960-1920 f4@1920-2016 g4@2016-2880' \
    "$(note C 1)$(note D 0 '<grace steal-time-previous="25"/>')$(note E 1)
    $(note F 0 '<grace steal-time-following="10"/>')$(note G 1)"
plays "no time to steal" 'c4@0-120 c4@120-960' "$(note C 0 '<grace steal-time-previous="25"/>')$(note C 1)"
plays "tied" 'c4@0-960' "$(note C 0 "$slashed<tie type='start'/>")$(note C 1 '<tie type="stop"/>')"
plays "rounded tuplets" 'c4@0-317 d4@317-634 e4@634-950 f4@960-1920' \
    "$(metre 1 4 100)$(note C 33)$(note D 33)$(note E 33)" "$(note F 100)"

back=$(barline '<repeat direction="backward"/>')
metres pickup '1/4, 3/4 at 2:1' "$(metre 3 4)$(note C 1)" "$(note D 3)" "$(note E 2)"
metres "a bar that a repeat splits" '1/4, 3/4 at 2:1' "$(metre 3 4)$(note C 1)" "$(note D 3)" \
    "$(note E 2)$back" "$(note F 1)" "$(note G 3)"
contains out '6 bars'
metres "a repeat goes back to its metre" '2/4, 5/8 at 2:1, 2/4 at 3:1, 5/8 at 4:1' \
    "$(metre 2 4)$(note C 2)" "$(metre 3+2 8 2)$(note D 5)$back"
metres "a triplet's pickup, and a long bar" '11/128, 2/4 at 2:1, 7/8 at 3:1, 2/4 at 4:1' \
    "$(metre 2 4 6)$(note C 2)" "$(note D 12)" "$(note E 21)" "$(note F 12)"

# A clarinet in B flat is written in E minor, and sounds in D minor.
key() {
    echo -n "<attributes><key><fifths>$1</fifths><mode>$2</mode></key>${3-}</attributes>"
}
drum() {
    echo -n "<note><unpitched><display-step>$1</display-step><display-octave>$2</display-octave>"
    echo -n '</unpitched><duration>1</duration></note>'
}
cat >duo.musicxml <<END
<score-partwise><part-list><score-part id="A"><part-name>Clarinet</part-name></score-part>
<score-part id="B"/></part-list><part id="A"><measure>$(metre 2 4)
$(key 1 minor '<transpose><chromatic>-2</chromatic></transpose>')$(note E 2)</measure>
$(for _ in 1 2 3 4; do echo "<measure>$(note G 2)</measure>"; done)
<measure>$(key 4 major)$(note E 2)</measure></part>
<part id="B"><measure>$(key 0 major)$(drum F 4)$(drum C 5)</measure></part></score-partwise>
END
exits 0 info duo.musicxml
contains out 'd minor, d major at 6:1'
same tracks '2 Clarinet 1 6 d4..f4 Acoustic Grand Piano 3 Part 2 10 2 c2..d2 Standard Kit' "$(tail -n 2 out | xargs)"
exits 0 dump duo.musicxml
! grep -q marker out || fail "a marker that the file does not have"
mv out duo.txt

# Percussion that is named is that instrument, wherever it stands on the staff.
cat >band.musicxml <<END
<score-partwise><part-list><score-part id="A"><part-name>Small Triangle</part-name></score-part>
<score-part id="B"><part-name>Percussion</part-name>
<score-instrument id="x"><instrument-name>Cowbell</instrument-name></score-instrument>
<score-instrument id="y"><instrument-name>Crash Cymbal</instrument-name></score-instrument></score-part>
</part-list><part id="A"><measure>$(drum F 4)</measure></part>
<part id="B"><measure>$(drum F 4 | sed 's|</note>|<instrument id="y"/>&|')$(drum C 5)</measure></part></score-partwise>
END
exits 0 render -e input -i band.musicxml -o band.mid
same "the drums" "81 49 38" "$(midicsv band.mid | awk -F', ' '/Note_on_c, 9/ { print $5 }' | xargs)"

# Each door gives what it gives for the same events as text.
exits 0 render -e 'input.transpose(2)' -i duo.txt -o expected.mid
exits 0 render -e 'input.transpose(2)' -i duo.musicxml -o made.mid
cmp expected.mid made.mid
exits 0 render -e 'input.transpose(2)' -i - -o piped.mid <duo.musicxml
cmp expected.mid piped.mid
exits 0 render -e 'file("duo.txt")' -o expected.mid
exits 0 render -e 'file("duo.musicxml")' -o made.mid
cmp expected.mid made.mid
exits 0 check -e input -i duo.musicxml
exits 0 draw -e input -i duo.musicxml -o duo.svg
printf 'case: duo\nprogram: input\ninput: duo.musicxml\nexpect: duo.txt\n' >duo.case
exits 0 test duo.case
cp duo.musicxml kept.musicxml
printf 'case: duo\nprogram: input.transpose(1)\ninput: duo.txt\nexpect: duo.musicxml\n' >duo.case
exits 1 test --update duo.case
contains out 'which Tuile does not write'
exits 1 render -e input -i duo.musicxml -o duo.musicxml
contains err 'so end its name with .mid'
cmp duo.musicxml kept.musicxml
for kind in txt musicxml; do
    echo "<score><boxes><box id='a' start-date='0' duration='9000'>
        <expression>file('duo.$kind')</expression></box></boxes></score>" >boxes.xml
    exits 0 score render boxes.xml -o "box-$kind.mid"
done
cmp box-txt.mid box-musicxml.mid

partwise "$(note H 1)"
exits 1 render -e 'file("p.musicxml")' -o made.mid
contains err 'p.musicxml:2:'

# The dynamic linker says what it loads.
LD_DEBUG=files exits 0 render -e input -i duo.musicxml -o made.mid
grep -q 'file=libxml2' err || skip "the dynamic linker does not say what it loads"
LD_DEBUG=files exits 0 render -e 'input + file("duo.txt")' -i expected.mid -o made.mid
! grep -E 'libxml|libzip' err || fail "a MIDI render loaded a library for MusicXML"

mkdir META-INF
echo '<container><rootfiles><rootfile full-path="duo.musicxml"/></rootfiles></container>' \
    >META-INF/container.xml
zip -qr duo.mxl META-INF duo.musicxml
"$TUILE" dump duo.mxl >out 2>err || ! grep -q 'no libzip' err || skip "built without libzip"
cmp out duo.txt

# A batch reads them on several threads. With no TZ, the mktime() that libzip calls looks the zone up
# anew each time, under a lock of glibc's that TSan cannot see.
export TZ=UTC0
mkdir many results
for i in 1 2 3 4; do
    cp duo.mxl "many/$i.mxl"
    cp duo.musicxml "many/plain$i.musicxml"
done
exits 0 render -e input -i duo.txt -o expected.mid
exits 0 render -e input many/* -o results/
same "files written" 8 "$(find results -name '*.mid' | wc -l)"
for made in results/*; do
    cmp expected.mid "$made"
done

# A folder is searched for them too, in any letter case.
mkdir -p tree/inner && cp duo.mxl tree/a.MXL && cp duo.musicxml tree/inner/b.xml
exits 0 render -e input tree -o found/
cmp expected.mid found/a.mid
cmp expected.mid found/inner/b.mid
