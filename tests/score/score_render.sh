#!/usr/bin/env bash
# Boxes that play expressions, into a file that midicsv reads.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

# renders EXPECTED OPTION...: the channel messages, at a tick a millisecond.
renders() {
    exits 0 score render s.xml --ppq 500 -o out.mid "${@:2}"
    same "${*:2}" "$1" "$(midicsv out.mid | awk -F', ' '/_c,/ {
        sub(/^Note_/, "", $3); sub(/_c$/, "", $3)
        print $2, $3, $5 ($3 == "Control" ? "=" $6 : "") }' | paste -sd,)"
}

# A phrase starts with its box, counts beats at the tempo, and is cut off at the end.
score "$(box a 100 1200 "$(cue 0 /go)$(expression 'notes("c4 d4").loop()')")"
renders '100 on 60,600 off 60,600 on 62,1100 off 62,1100 on 60,1300 off 60'
renders '7 on 60,507 off 60,507 on 62,1007 off 62,1007 on 60,1207 off 60' --at 7=/go
renders '50 on 60,550 off 60,550 on 62,650 off 62' --bpm 60

# Two boxes on one key: it is struck again, and sounds until the last lets go.
long=$(expression 'note(c4, 9s)')
score "$(box a 0 1000 "$long" && box b 500 1000 "$long")"
renders '0 on 60,500 off 60,500 on 60,1500 off 60'

# A recording gives cues. The box hears the note that starts it, but not one from before; it takes
# up the program and the pedal in force, and lifts the pedal when it ends.
song take.mid '0, Program_c, 0, 5' '10, Control_c, 0, 64, 127' '20, Note_on_c, 0, 50, 90' \
    '100, Tempo, 250000' '200, Note_on_c, 0, 60, 90' '220, Note_off_c, 0, 50, 0' \
    '400, Control_c, 0, 67, 127' '500, Note_off_c, 0, 60, 0' '500, End_track'
score "$(box a 0 10 "$(cue 0 'note c4')$(cue 1 'control 67')$(expression 'input.transpose(7)')")"
renders '750 Program 5,750 Control 64=127,750 on 67,1250 off 67,1250 Control 64=0' -i take.mid
renders ''
contains err 'give a recording with -i'

# Cues as in programs: on a port, on a channel, at a release, and after a long press.
song feet.mid '10, Control_c, 2, 67, 127' '20, Control_c, 2, 67, 0' '100, Control_c, 0, 67, 127' \
    '400, Control_c, 0, 67, 0' '500, End_track'
while IFS='|' read -r start end expected; do
    score "$(box a 9000 5000 "$(cue 0 "$start")$(cue 1 "$end")$long")"
    renders "$expected" -i feet=feet.mid -i keys=take.mid
done <<'END'
pedal(67, port: "feet")|pedal(67, port: "keys")|50 on 60,1250 off 60
pedal(67, channel: 1)|key(c4)|500 on 60,750 off 60
release(pedal(67))|long(pedal(67, port: "feet"), 1/2 beat)|100 on 60,750 off 60
short(pedal(67), 60ms)|release(key(d3))|100 on 60,800 off 60
program(5)|control 67 channel 1|0 on 60,500 off 60
END
renders '7 on 60,30 off 60' --at '7=program 5' --at '30=pedal(67, channel: 1)'
score "$(box a 0 10 "$(cue 0 'pedal(128)')")"
refused 's.xml:3:' '"pedal(128)" is not a cue' 'not 128'
score "$(box a 0 10 "$(cue 0 'note(c4, 1beat)')")"
refused 'is not a cue'

# One player's pedal, held down, does not hide another's.
song one.mid '10, Control_c, 0, 67, 127' '500, End_track'
song two.mid '100, Control_c, 0, 67, 127' '500, End_track'
score "$(box a 0 5000 "$(cue 0 'control 67')$(cue 1 'control 67')$long")"
renders '50 on 60,500 off 60' -i one=one.mid -i two=two.mid

# A program that is in force is not sent again, and a file is found beside the score.
mkdir piece
song piece/part.mid '0, Program_c, 0, 9' '0, Note_on_c, 0, 40, 90' '10, Note_off_c, 0, 40, 0' \
    '10, End_track'
score "$(box a 0 100 "$(expression 'file("part.mid")')" && box b 100 100 "$(expression 'file("part.mid")')")"
mv s.xml piece
exits 0 score render piece/s.xml -o out.mid
same programs '1 2' "$(midicsv out.mid | grep -c Program) $(midicsv out.mid | grep -c Note_on)"

# The limit on notes is also that of all boxes together.
song all.mid "$(printf '0, Note_on_c, %s, 90\n' {0..15},\ {0..127})" '500, End_track'
score "$(for id in {a..q}; do box "$id" 0 100 "$(expression 'file("all.mid")')"; done)"
exits 0 score render s.xml -o out.mid
contains err '2048 notes lost'
exits 0 score render s.xml -o out.mid --limit notes=$((17 * 2048))
same "warnings with room for all" '' "$(grep lost err || true)"

# Each output has a track, and inputs go by name.
score "$(box a 0 900 "$(expression 'input.from("keys").keys(60, 60).to("left")')")" \
    "$(box b 0 100 "$(expression 'note(c2, 1s).to("right")')")"
exits 0 score render s.xml -i keys=take.mid -o out.mid
same tracks '1 "left",1 60,2 "right",2 36' \
    "$(midicsv out.mid | awk -F', ' '/Title/ { print $1, $4 } /Note_on/ { print $1, $5 }' | paste -sd,)"
exits 1 score render s.xml -i take.mid -o none.mid
contains err 'there is no input "keys"'
[ ! -e none.mid ] || fail "a failed render wrote a file"
exits 2 score render s.xml

# An error in an expression has its place in the score.
score '<box id="a" start-date="0" duration="1">' '  <expression>input.trnspose(1)</expression></box>'
refused s.xml:3:21: 'did you mean transpose'
score '<box id="a" start-date="0" duration="1"><expression><![CDATA[' '  let x = input' \
    '  x.delay(5)]]></expression></box>'
refused s.xml:4:11: 'needs a duration'
exits 1 score run s.xml --dry-run

# Sound has no place in a score, as a recording or in a box.
if "$TUILE" render -e 'note(c4, 10ms)' -o sound.wav 2>err; then
    score "$(box a 0 100 "$(expression input)")"
    exits 1 score render s.xml -i mike=sound.wav -o none.mid
    contains err 'the input "mike" is sound'
    score "$(box a 0 100 "$(expression 'file("sound.wav")')")"
    refused s.xml:3: 'a box plays only MIDI'
fi

exits 0 score render "$ROOT/examples/scores/tide.xml" -i "$ROOT/examples/recording.mid" -o out.mid
same "the example's warnings" '' "$(grep -v 'cue' err || true)"

exits 2 score render s.xml -o music.wav
contains err 'a score is rendered as MIDI'
[ ! -e music.wav ] || fail "MIDI was written under the name of a sound"
