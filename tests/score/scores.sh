# shellcheck shell=bash
# Sourced by the tests of scores: a short way to write them.
# shellcheck source=tests/support/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/script.sh"

# box ID START DURATION [CONTENT]: sends /ID/on and /ID/off.
box() {
    echo "<box id=\"$1\" start-date=\"$2\" duration=\"$3\"${APPLICATION:+ id-application=\"$APPLICATION\"}>"
    echo "<start-message>/$1/on</start-message><end-message>/$1/off</end-message>${4-}</box>"
}

# cue EVENT CUE [ATTRIBUTES]
cue() {
    local element=midi-cue
    [[ $2 != /* ]] || element=control-message
    echo -n "<interaction-point event=\"$1\" ${3-}><$element>$2</$element></interaction-point>"
}

# relation MOTHER TYPE CHILD
relation() {
    echo "<allen-relation type=\"$2\"><motherbox>$1</motherbox><childbox>$3</childbox></allen-relation>"
}

# score PART...: writes s.xml, with each part on lines of its own.
score() {
    printf '%s\n' '<score>' "$@" '</score>' >s.xml
}

# plays EXPECTED [TIME=CUE...]: the dry run of s.xml, with its lines joined by commas.
plays() {
    local expected=$1
    shift
    exits 0 score run s.xml --dry-run "${@/#/--at=}"
    same "cues $*" "$expected" "$(paste -sd, out)"
}

# refused TEXT...: s.xml is a bad score, and the error has each text.
refused() {
    local text
    exits 1 score check s.xml
    for text; do
        contains err "$text"
    done
}

# await WHAT COMMAND...: returns once the command succeeds.
await() {
    eventually "${@:2}" || fail "waited in vain for $1"
}

# song FILE EVENT...: at 100 ticks a beat, with each event as midicsv has it after its track.
song() {
    printf '%s\n' '0, 0, Header, 0, 1, 100' '1, 0, Start_track' "${@:2}" '0, 0, End_of_file' |
        sed '3,$s/^\([0-9]*, [A-Z]\)/1, \1/' | csvmidi - "$1"
}

# expression TEXT
expression() {
    echo -n "<expression><![CDATA[$1]]></expression>"
}
