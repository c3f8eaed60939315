#!/usr/bin/env bash
# A full disk, a closed pipe, and a process that is killed as it writes.
# shellcheck source=tests/safety/faults.sh
. "$(dirname "$0")/faults.sh"

mkdir folder
echo earlier >earlier
long='input.repeat(2000)'

# unharmed WHAT FILE
unharmed() {
    cmp -s earlier "folder/$2" || fail "$1 harmed the earlier $2"
    same "what $1 left" "$2" "$(ls -A folder)"
}

# Files cannot grow past 1 KiB, with drafts that have no name and then with drafts that have one.
fill_disk() {
    local nameless
    for nameless in 0 1; do
        status=$(ulimit -f 1 && FAULT_NO_TMPFILE=$nameless faulty "$TUILE" "${@:2}" && echo "$status")
        same "the status of ${*:2} on a full disk" 1 "$status"
        cat out >>err
        contains err "cannot write folder/$1: "
        contains err "File too large"
        unharmed "a full disk" "$1"
    done
}

kill_writer() {
    { FAULT_WRITE=1 faulty "$TUILE" "${@:2}"; } 2>/dev/null
    same "the status of ${*:2}, killed" 137 "$status"
    unharmed "a kill" "$1"
}

# writes FILE ARG...: the command writes folder/FILE.
writes() {
    cp earlier "folder/$1"
    fill_disk "$@"
    kill_writer "$@"
    FAULT_NO_TMPFILE=1 faulty "$TUILE" "${@:2}"
    same "the status of ${*:2}" 0 "$status"
    ! cmp -s earlier "folder/$1" || fail "${*:2} wrote nothing"
    rm "folder/$1"
    same "what ${*:2} left" "" "$(ls -A folder)"
}

# prints ARG...: the command writes to standard output.
prints() {
    local status=0
    "$TUILE" "$@" >/dev/full 2>err || status=$?
    same "the status of $* on /dev/full" 1 "$status"
    contains err "cannot write standard output: No space left on device"

    # The pipe's reader is gone before the command starts. SIGPIPE ends it, unless that is ignored.
    mkfifo pipe
    exec 3<>pipe
    exec 4>pipe 3<&-
    rm pipe
    status=0
    env --default-signal=PIPE "$TUILE" "$@" >&4 2>err || status=$?
    [ "$status" = 141 ] || same "the status of $* on a closed pipe" 1 "$status"
    status=0
    env --ignore-signal=PIPE "$TUILE" "$@" >&4 2>err || status=$?
    same "the status of $* on a closed pipe, with no signal" 1 "$status"
    contains err "cannot write standard output: Broken pipe"
}

writes a.mid render -e "$long" -i recording.mid -o folder/a.mid
writes recording.mid render -e "$long" recording.mid -o folder/
writes a.svg draw -e input -i recording.mid -o folder/a.svg
prints render -e "$long" -i recording.mid -o -
prints draw -e input -o -
prints dump recording.mid
prints check -e input
prints help
if has_scores; then
    writes a.svg score draw tide.xml -o folder/a.svg
    writes a.xml score import recording.mid --bars 1 -o folder/a.xml
    prints score run tide.xml --dry-run
fi
if has_sound; then
    writes a.wav render -e 'note(c4, 1s).synth()' -o folder/a.wav
    prints render -e 'note(c4, 1s).synth()' -o -
fi

"$TUILE" render -e "$long" -i recording.mid -o whole.mid
FAULT_SHORT_WRITES=300 faulty "$TUILE" render -e "$long" -i recording.mid -o short.mid
cmp whole.mid short.mid || fail "writes that were cut short gave another file"

# What is rewritten in place is the only copy.
cp recording.mid earlier
writes a.mid render -e "$long" -i folder/a.mid -o folder/a.mid
printf '%s\n' 'program: input' 'input: ../recording.mid' 'expect:' >earlier
writes a.case test --update folder/a.case
