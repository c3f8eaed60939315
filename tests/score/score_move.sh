#!/usr/bin/env bash
# Moving a box changes dates, and nothing else in the file.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

# odd START_OF_A EARLIEST START_OF_B
odd() {
    printf '%s\r\n' '<?xml version="1.0"?>' '<?editor zoom="2"?>' '<score xmlns:x="urn:x">' \
        '<!-- <box id="a" start-date="1"> -->' \
        "<box x:start-date='1' note='start-date=\"1\" >' id='a' name='first'" \
        "     start-date = '$1' duration='1s' >$(cue 0 /go "earliest='$2'")<x:y></x:y>&#233;</box>" \
        "<box id='b' duration='500' start-date=\"$3\"><![CDATA[ <a> ]]></box>" \
        "$(relation a before b)" '</score>'
}
odd 100 50 2s >s.xml
exits 0 score move s.xml a 600
odd 600 550 2s | cmp - s.xml
exits 0 score move s.xml first 1.5s
odd 1500 1450 2501 | cmp - s.xml
same moves $'a now runs from 1500 to 2500\nb now runs from 2501 to 3001' "$(cat out)"
exits 0 score move s.xml b 1021 -o copy.xml
odd 20 0 1021 | cmp - copy.xml

# A move that fails leaves the file, and nothing beside it.
exits 1 score move s.xml b 1000
contains err 'a would have to start before the score'
exits 1 score move s.xml z 0
exits 2 score move s.xml a -5
(ulimit -f 0 && ! "$TUILE" score move s.xml a 0 2>/dev/null) | cat
odd 1500 1450 2501 | cmp - s.xml
same leftovers '' "$(find . -name '.tuile*')"

# Children go with their parent, and a parent stretches around a child.
score "$(box p 100 500 "$(box c 100 100)")" "$(box n 600 50)" "$(relation p meets n)"
exits 0 score move s.xml p 0
plays '0 /p/on,100 /c/on,200 /c/off,500 /p/off,500 /n/on,550 /n/off'
exits 0 score move s.xml c 900
plays '0 /p/on,900 /c/on,1000 /c/off,1000 /p/off,1000 /n/on,1050 /n/off'

# A move mends dates that broke a relation.
score "$(box a 0 100 && box b 30 100 && relation a meets b)"
exits 0 score move s.xml a 10
plays '10 /a/on,110 /a/off,110 /b/on,210 /b/off'

# A new length pushes what follows, or draws it in. With a date too, only the end's move counts.
score "$(box a 0 100 "$(cue 1 /end 'latest="150"')" && box b 100 100 && box c 400 50)" \
    "$(relation a meets b && relation b before c)"
exits 0 score move s.xml a --length 0.35s
same longer $'a now runs from 0 to 350\nb now runs from 350 to 450\nc now runs from 451 to 501' "$(cat out)"
contains s.xml 'latest="400"'
exits 0 score move s.xml a 300 --length 50
same "the same end" 'a now runs from 300 to 350' "$(cat out)"
exits 0 score move s.xml a --length 20
plays '300 /a/on,320 /a/off,320 /b/on,420 /b/off,451 /c/on,501 /c/off'
exits 2 score move s.xml a
exits 2 score move s.xml a --length 0

# A shorter box pushes its children while they fit, and a box that equals it changes with it.
score "$(box p 100 500 "$(box c 300 100)")" "$(box twin 100 500)" "$(relation p equals twin)"
exits 0 score move s.xml p --length 150
plays '100 /p/on,100 /twin/on,150 /c/on,250 /c/off,250 /twin/off,250 /p/off'
exits 1 score move s.xml p --length 99
contains err 'c would no longer fit'
