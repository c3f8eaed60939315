#!/usr/bin/env bash
# `tuile live --state` and `--save-loops`, on pipes. Nothing here depends on how fast the machine is.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
BACKEND=raw

LOOPER='input.looper(key(0), stop: key(1), clear: key(2))'
PROGRAM="input.scenes(program(0), x => x, program(1), x => x.transpose(cc(20, 0, 11) + count(pedal(21)))) + $LOOPER.to(channel: 2)"

# From here on `play` is the keyboard, and the file `synth` gets the output.
begin() {
    rm -f keyboard synth
    mkfifo keyboard
    exec {keys}>&- {keys}<>keyboard
    start_live "$@" -i keyboard -o synth {keys}>&-
}
exec {keys}</dev/null

play() {
    printf '%b' "$(sed 's/ //g; s/../\\x&/g' <<<"$*")" >&"$keys"
}

has_sounded() {
    [[ $(od -An -v -tx1 synth | tr -d '\n' | tr a-f A-F) == *"$1"* ]]
}

hears() {
    eventually has_sounded "$1" || fail "never heard $1: $(od -An -tx1 synth | head)"$'\n'"$(cat relay.log)"
}

# record KEY: a layer of that one note. It is heard before the layer closes, so time has passed.
record() {
    play "900040 800040 90${1}40"
    hears "90 $1 40"
    sleep 0.1
    play "80${1}40 900040 800040"
    hears "91 $1 40"
}

# keeps HEX: a run that starts from a copy of the state plays that.
keeps() {
    cp gig.state copy 2>/dev/null &&
        [[ $("$TUILE" live --backend raw -e "$PROGRAM" --state copy --length 1beat </dev/null 2>/dev/null |
            od -An -v -tx1 | tr -d '\n') == *"$1"* ]]
}

pitches() {
    midicsv "$1" | awk -F ', ' '$3 == "Note_on_c" && $6 > 0 { print $5 }' | sort -n | xargs
}

check_a_kill() {
    begin -e "$PROGRAM" --state gig.state
    play "B0147F B0157F B01500 C001 900040 800040 903040"
    hears "90 3C 40"
    sleep 0.1 # A shorter layer would be the bounce of a switch.
    play "803040 900040 800040"
    eventually keeps "91 30 40" || fail "the loop was not kept"
    signal KILL
    wait "${process[tuile]}" 2>/dev/null || true

    begin -e "$PROGRAM" --state gig.state
    hears "91 30 40"
    play "903240"
    hears "90 3E 40"
    play "900140 800140 903440"
    hears "90 40 40"
    stop_live

    begin -e "$PROGRAM" --state gig.state
    play "903440"
    hears "90 40 40"
    ! has_sounded "91 30" || fail "a loop that was stopped plays"
    play "900140"
    hears "91 30 40"
    stop_live
    same "what lies beside the state" "gig.state" "$(find . -name '*state*' -printf '%f\n' -o -name '.tuile-*' -print)"
}

check_damage() {
    head -c 40 gig.state >cut.state
    cp cut.state first
    printf '\x90\x3C\x40' >note
    exits 0 live --backend raw -e input --state cut.state <note
    contains err "warning: cut.state: the saved state is damaged"
    contains err "set aside as cut.state.aside"
    same "what it played" " 90 3c 40 80 3c 40" "$(od -An -tx1 out)"
    echo "a shopping list" | tee second >cut.state
    exits 0 live --backend raw -e input --state cut.state <note
    cmp first cut.state.aside
    cmp second cut.state.aside-2
    exits 0 live --backend raw -e input --state cut.state <note
    ! grep warning err || fail "the new state is not whole"
    cp "$ROOT/tests/api/version_1.state" old.state
    exits 0 live --backend raw -e "${PROGRAM/11/12}" --state old.state --length 1beat <note
    od -An -tx1 out >played
    contains played "90 48 40"
}

check_refusals() {
    mkdir folder
    echo input >thru.tuile
    exits 1 live --backend raw -e input --state folder </dev/null
    contains err "--state needs a regular file"
    exits 1 live --backend raw -e input --state nowhere/gig.state </dev/null
    contains err "cannot write nowhere/gig.state"
    exits 1 live --backend raw thru.tuile --state thru.tuile </dev/null
    contains err "which is in use"
    cp gig.state before
    exits 1 live --backend raw -e "$PROGRAM" --state gig.state --save-loops thru.tuile </dev/null
    contains err "cannot save loops in thru.tuile"
    cmp before gig.state
}

check_a_lost_disk() {
    mkdir stick
    begin -e "$PROGRAM" --state stick/gig.state --save-loops stick/loops
    mv stick away
    record 30
    await relay.log "the state will be tried again"
    await relay.log "that loop is not saved"
    mv away stick
    signal TERM
    local status=0
    wait "${process[tuile]}" || status=$?
    same "the status" 1 "$status"
    begin -e "$PROGRAM" --state stick/gig.state
    hears "91 30 40"
    stop_live
}

check_loop_files() {
    begin -e "$PROGRAM" --save-loops saved/loops
    record 30
    await relay.log "saved saved/loops/loop-001.mid"
    echo "not ours" >saved/loops/loop-002.mid
    record 34
    await relay.log "loop-003.mid"
    stop_live
    begin -e "$PROGRAM + input.looper(key(5))" --save-loops saved/loops
    record 37
    stop_live
    same "the files" "loop-001.mid loop-002.mid loop-003.mid loop-004-looper1.mid" "$(cd saved/loops && echo *)"
    same "the first layer" "48" "$(pitches saved/loops/loop-001.mid)"
    same "another's file" "not ours" "$(cat saved/loops/loop-002.mid)"
    same "both layers" "48 52" "$(pitches saved/loops/loop-003.mid)"
    same "the next run's" "55" "$(pitches saved/loops/loop-004-looper1.mid)"
}

check_a_kill
check_damage
check_refusals
check_a_lost_disk
check_loop_files
