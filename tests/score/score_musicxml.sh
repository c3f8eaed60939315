#!/usr/bin/env bash
# Scores made of MusicXML, whose notes midicsv reads back.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"
# shellcheck source=tests/score/musicxml.sh
source "$ROOT/tests/score/musicxml.sh"

# imported FILE [OPTION...]: leaves the events in the file `events`.
imported() {
    rm -f ./*.mid
    exits 0 score import "$@" -o s.xml
    midicsv ./*.mid | tr -d ' ' >events
    exits 0 score check s.xml
}

# tune EXPECTED MEASURE...
tune() {
    partwise "${@:2}"
    imported p.musicxml
    same tune "$1" "$(awk -F, '/Note_on/ { printf "%s", substr("C D EF G A B", $5 % 12 + 1, 1) }' events)"
}

list='<work><work-title>Duo</work-title></work><part-list><score-part id="A"/><score-part id="B">
    <midi-instrument id="i"><midi-channel>5</midi-channel><midi-program>72</midi-program>
    </midi-instrument></score-part></part-list>'
a1="<attributes><divisions>2</divisions><time><beats>2</beats><beat-type>4</beat-type></time>
    </attributes><sound tempo='60'/>$(note C 2)$(note E 2 '<chord/>' -1)
    $(note G 2 '<tie type="start"/>')<backup><duration>4</duration></backup>
    <forward><duration>3</duration></forward>$(note D 1)"
a2="$(direction '<rehearsal>B</rehearsal>' '<sound dynamics="50"/>')$(note G 1 '<tie type="stop"/>')
    $(note F 0 '<grace/>')<note><rest/><duration>1</duration></note>$(note A 2)"
b1="<attributes><divisions>3</divisions><transpose><chromatic>-2</chromatic></transpose>
    </attributes>$(note D 6)"
b2="$(note E 1)$(note F 5 '<cue/>')"
echo "<score-partwise>$list<part id='A'><measure>$a1</measure><measure>$a2</measure></part>
    <part id='B'><measure>$b1</measure><measure>$b2</measure></part></score-partwise>" >duo.xml
echo "<score-timewise>$list<measure><part id='B'>$b1</part><part id='A'>$a1</part></measure>
    <measure><part id='A'>$a2</part><part id='B'>$b2</part></measure></score-timewise>" >timewise.xml

imported duo.xml
same notes '2,0,on,0,60,90 2,0,on,0,63,90 2,960,off,0,60,64 2,960,off,0,63,64 2,960,on,0,67,90
2,1440,on,0,62,90 2,1920,off,0,62,64 2,2400,off,0,67,64 2,2400,on,0,65,45 2,2520,off,0,65,64
2,2880,on,0,69,45 2,3840,off,0,69,64 3,0,on,4,60,90 3,1920,off,4,60,64 3,1920,on,4,62,90
3,2240,off,4,62,64' \
    "$(sed -n 's/Note_\(.*\)_c/\1/p' events | xargs -n5)"
contains events 1,0,Tempo,1000000
contains events 1,0,Time_signature,2,2
contains events 3,0,Program_c,4,71
contains s.xml '<title>Duo</title>'
contains s.xml 'name="opening" start-date="0" duration="2500"'
contains s.xml 'name="B" start-date="2000"'
contains s.xml 'type="overlaps"'
cp events partwise.events
imported timewise.xml
cmp events partwise.events

# Another file of that name is left alone.
echo mine >duo.mid
exits 0 score import duo.xml -o s.xml
contains s.xml duo-2.mid
contains duo.mid mine

c=$(note C 1) d=$(note D 1) e=$(note E 1) f=$(note F 1)
forward=$(barline '<repeat direction="forward"/>')
back=$(barline '<repeat direction="backward"/>')
first=$(barline '<ending number="1" type="start"/>')
second=$(barline '<ending number="2" type="start"/>')
stop=$(barline '<ending type="stop"/>')
tune CDCDEE "$c" "$d$back" "$e$back"
tune CDDDE "$c" "$forward$d$(barline '<repeat direction="backward" times="3"/>')" "$e"
tune CDDCEF "$c" "$first$d" "$d$stop$back" "$second$e$stop" "$f"
tune CDCEFCE "$c" "$first$d$stop$back" "$second$e<sound fine='yes'/>$stop" "$f<sound dacapo='yes'/>"
tune CDCEFEF "$c" "$first$d$stop$back" "$forward$second$e$stop" "$f$back"
tune CDEDF "$c" "<sound segno='s'/>$d<sound tocoda='c'/>" "$e<sound dalsegno='s'/>" \
    "<sound coda='c'/>$f"

# A coda is new music, so its repeats and endings are taken. A vamp has all its rounds.
tune CCDCEFEC "$c$back<sound tocoda='c'/>" "$d<sound dacapo='yes'/>" "<sound coda='c'/>$e" \
    "$first$f$stop$back" "$second$c$stop"
tune CDECDE "$c<sound tocoda='c'/>" "<sound coda='c'/>$d" "$e<sound dacapo='yes'/>"
tune "$(printf 'C%.0s' {1..100})D" "$c$(barline '<repeat direction="backward" times="100"/>')" "$d"
partwise "$c$(barline '<repeat direction="backward" times="1000000000000"/>')"
exits 1 score import p.musicxml
contains err 'limit of 10000000 elements'

# A pickup is not a bar, and a metronome mark is a tempo.
mark='<metronome><beat-unit>half</beat-unit><per-minute>c. 30</per-minute></metronome>'
partwise "$(direction "$mark")$c" "$(note D 4)" "$(note E 4)" "$(note F 4)"
sed -i 's/number="1"/& implicit="yes"/' p.musicxml
imported p.musicxml --bars 2
contains s.xml 'name="bar 4" start-date="9000"'

partwise "$c" "$(note H 1)"
exits 1 score import p.musicxml
contains err p.musicxml:3:
contains err 'needs a step from A to G'
partwise "$(note C 1e300)"
exits 1 score import p.musicxml
exits 1 score import s.xml
contains err 'is not MusicXML'

mkdir META-INF
echo '<container><rootfiles><rootfile full-path="duo.xml"/></rootfiles></container>' \
    >META-INF/container.xml
zip -qr duo.mxl META-INF duo.xml
if ! "$TUILE" score import duo.mxl >out 2>err && grep -q 'no libzip' err; then
    skip "built without libzip"
fi
imported duo.mxl
cmp events partwise.events
head -c 300 duo.mxl >cut.mxl
exits 1 score import cut.mxl
contains err damaged
zip -q other.mxl duo.xml
exits 1 score import other.mxl
contains err 'has no META-INF/container.xml'

partwise "<sound damper-pedal='50'/>$(note C 1)<sound damper-pedal='0'/>"
imported p.musicxml
same "a half pedal" "64 0" "$(awk -F, '/Control_c/ { print $6 }' events | paste -sd ' ')"

partwise "<sound dynamics='-1.11'/>$(note C 1)"
imported p.musicxml
contains events Note_on_c,0,60,90
