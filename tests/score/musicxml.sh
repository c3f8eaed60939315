# shellcheck shell=bash
# Sourced by the tests that write MusicXML.

# note STEP DURATION [MORE] [ALTER]
note() {
    echo -n "<note>${3-}<pitch><step>$1</step><alter>${4:-0}</alter><octave>4</octave></pitch>"
    echo -n "<duration>$2</duration></note>"
}

direction() {
    echo -n "<direction><direction-type>$1</direction-type>${2-}</direction>"
}

barline() {
    echo -n "<barline>$1</barline>"
}

# partwise MEASURE...: writes p.musicxml, with one part.
partwise() {
    local number=0 music
    {
        echo '<score-partwise><part-list><score-part id="P"/></part-list><part id="P">'
        for music; do
            echo "<measure number=\"$((number += 1))\">$music</measure>"
        done
        echo '</part></score-partwise>'
    } >p.musicxml
}
