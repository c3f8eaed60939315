#!/usr/bin/env bash
# `tuile live` on pipes: its options, reloading, panic, the monitor and recordings.
# Nothing here depends on how fast the machine is.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
BACKEND=raw

bytes() {
    printf '%b' "$(sed 's/ //g; s/../\\x&/g' <<<"$*")"
}

hex() {
    od -An -v -tx1 "$@" | tr -d ' \n' | tr a-f A-F
}

# piped INPUT OUTPUT ARG...
piped() {
    exits 0 live --backend raw "${@:3}" < <(bytes "$1")
    same "what ${*:3} played" "${2// /}" "$(hex out)"
}

# From here on `play` is the keyboard, and the file `synth` gets the output.
begin() {
    rm -f keyboard synth
    mkfifo keyboard
    exec {keys}>&- {keys}<>keyboard
    expected=
    start_live "$@" -i keyboard -o synth {keys}>&-
}
exec {keys}</dev/null

play() {
    bytes "$@" >&"$keys"
}

has_sounded() {
    [ "$(hex synth)" = "$expected" ]
}

# sounds HEX: that comes next.
sounds() {
    expected+=${1// /}
    eventually has_sounded || fail "expected $expected"$'\n'" but got $(hex synth)"$'\n'"$(cat relay.log)"
}

# The offer is taken before any input that comes after it is told.
reloaded() {
    told "$1" reloaded
}

check_endings() {
    piped "903C40 3E40 F8 F07E01F7" "904840 904A40 F8 F07E01F7 804840 804A40" -e 'input.transpose(12)'
    piped "903C40 803C40" "903C40 803C40 903C26 803C40 903C17 803C40 903C0E 803C40" -e 'input.echo(100ms)'
    piped "" "903C64 803C40 903E64 803E40" -e 'notes("c4 d4")' --bpm 6000
    piped "" "903C64 803C40 903C64 803C40" -e 'note(c4, 1beat).loop()' --bpm 6000 --length 2beats
    piped "C001" "" -e 'waltz.loop()' --start first-note
    piped "" "FA $(printf 'F8%.0s' {1..24}) FC" -e 'waltz.loop().delay(9beats)' \
        --bpm 600 --length 1beat --send-clock out
    piped "" "FA $(printf 'F8%.0s' {1..16}) FC" -e 'waltz.loop().delay(9beats)' \
        --bpm 600 --length 1beat --clock-ratio out=2/3
    piped "907F40" "" -e 'input.transpose(12)'
    contains err "1 note was dropped"
    piped "" "" -e 'input.compress(2)'
    contains err "warning: the program reads the future"
    piped "" "" -e input -o out=- -o bas=/dev/null
    contains err 'the program sends nothing to "bas"'
}

check_shared_file() {
    local program='input.to("a") + input.transpose(1).to("b")'
    piped "903C40" "" -e "$program" -o both
    same "two outputs in one file" 903C40903D40803C40803D40 "$(hex both)"
    piped "903C40" "" -e "$program" -o a=both -o b=./both
    same "two names for one file" 903C40903D40803C40803D40 "$(hex both)"
    { bytes F0 && head -c 100000 /dev/zero && bytes F7; } >long
    exits 0 live --backend raw -e "$program" -i long -o -
    cat long long | cmp - out || fail "one output broke into the other's SysEx"
}

# sysex SIZE
sysex() {
    bytes F0 && head -c "$1" /dev/zero && bytes F7
}

# The short ones are kept as a set-up, and must not split the room that the longest need.
check_long_sysex() {
    local size program
    for size in 500000 10 1048575 5000 4095 4096 1048575 1048575; do
        sysex $size
    done >dumps
    for program in input 'input.scenes(program(0), x => x.mono(), program(1), x => x)'; do
        "$TUILE" live --backend raw -e "$program" -i dumps | { sleep 0.2 && cmp - dumps; } ||
            fail "$program changed long SysEx"
    done
    # A program that waits for its first note must keep one until then.
    { sysex 1048575 && bytes 903C40 803C40; } >early
    "$TUILE" live --backend raw -e input -i early --start first-note | cmp - early || fail "an early SysEx was lost"
    sysex 100000 >dump
    exits 0 live --backend raw -e input -i dump --record dump.mid
    exits 0 live --backend raw -e 'file("dump.mid")' </dev/null
    cmp dump out || fail "a file's long SysEx was changed"
}

# refused STATUS TEXT ARG...
refused() {
    exits "$1" live --backend raw "${@:3}" </dev/null
    contains err "$2"
}

check_refusals() {
    echo input >thru.tuile
    refused 2 "needs a program"
    refused 1 "-e:1:7: error" -e input.nonsense
    refused 2 "--start needs now, first-note or clock" thru.tuile --start soon
    refused 2 "does not go with --sync clock" thru.tuile --start first-note --sync clock
    refused 2 "only JACK has a transport" thru.tuile --sync transport
    refused 2 "--bpm needs" thru.tuile --bpm 0
    refused 2 "add -o drums=PORT" thru.tuile --send-clock drums
    refused 2 "add -o drums=PORT" thru.tuile --clock-ratio drums=2
    for ratio in 2/3 out= out=0 out=1/0 out=-1 out=97 out=1/97 out=2:3; do
        refused 2 "as in drums=2/3, not \"$ratio\"" thru.tuile --clock-ratio $ratio
    done
    refused 2 "--panic needs a cue" thru.tuile --panic c4
    refused 2 "add -i feet=PORT" thru.tuile --panic 'pedal(port: "feet")'
    refused 1 "cannot record to no/take.mid" thru.tuile --record no/take.mid
    refused 1 "give the name of a file" thru.tuile --record-output -
    cp thru.tuile thru && refused 2 "would write over thru," thru --record thru
    refused 2 "would write over" thru.tuile --record thru.tuile.mid --record-output ./thru.tuile.mid
    refused 1 "error" -e input.nonsense --record thru.tuile
    same "a file in the way" input "$(cat thru.tuile)"
}

# save FILE: as editors do. One that was emptied first might be read so, and count as an edit.
save() {
    cat >draft && mv draft "$1"
}

check_reloads() {
    echo 'let up = 1' | save steps.tuile
    printf '%s\n' 'use "steps.tuile"' 'input.transpose(up)' | save rig.tuile
    begin rig.tuile --watch
    play 903C40 && sounds 903D40
    echo 'let up = 2' 1<>steps.tuile && reloaded 1
    play 903C40 803C40 803C40 && sounds "903E40 803D40 803E40"

    echo 'input.transpose(3).delay(1ms)' | save rig.tuile && reloaded 2
    play 903C40 && sounds 903F40
    echo 'input.transpose(' | save broken.tuile
    printf '%s\n' 'use "broken.tuile"' 'input.transpose(up)' | save rig.tuile
    told 1 'the old program plays on'
    contains relay.log 'broken.tuile:'
    play 904040 && sounds 904340
    echo 'let up = 4' | save broken.tuile && reloaded 3
    echo 'input.from("pads")' | save rig.tuile && told 1 'new input, "pads"'
    echo 'input + input.to("pad")' | save rig.tuile && told 1 'give -o pad='
    rm rig.tuile && told 4 'the old program plays on'
    play 903040 && sounds 903440

    "$TUILE" render -e 'note(c2, 1000beats)' -o drone.mid
    echo 'input.to("bass") + file("drone.mid").gain(0).to("bass")' | save rig.tuile && reloaded 4
    "$TUILE" render -e 'note(c3, 1000beats)' -o drone.mid && reloaded 5
    play 803C40 && sounds 803F40
    play 905040 B0407F && sounds "905040 B0407F"
    stop_live
    sounds "804340 803440 805040 B04000"

    echo input >rig.tuile
    begin rig.tuile
    echo 'input.transpose(1)' | save rig.tuile
    signal HUP && reloaded 1
    play 903C40 && sounds 903D40
    stop_live INT
    sounds 803D40
}

# The mend is in a file that no program has yet been loaded with, and that no error points into.
check_awaited_files() {
    echo input >rig.tuile
    mkdir parts
    begin rig.tuile --watch
    printf '%s\n' 'use "parts/late.tuile"' 'input.transpose(up) + drone.gain(0)' | save rig.tuile
    told 1 'cannot read parts/late.tuile'
    told 1 'the old program plays on'
    printf '%s\n' 'use "../rig.tuile"' 'use "late.tuile"' 'use "more.tuile"' | save parts/late.tuile
    told 2 'the old program plays on'
    echo 'let down = 1' | save parts/other.tuile
    printf '%s\n' 'use "other.tuile"' 'let name = "late.mid"' 'let drone = file(name)' | save parts/late.tuile
    told 3 'the old program plays on'
    echo 'let up = 1' | save parts/other.tuile
    told 1 'cannot read parts/late.mid'
    told 4 'the old program plays on'
    "$TUILE" render -e 'note(c2, 1beat)' -o parts/late.mid && reloaded 1
    play 903C40 && sounds 903D40
    stop_live
}

check_panic() {
    local sweep
    sweep=$(for channel in {0..15}; do printf "B%X7B00B%X4000B%X4200B%X4300B%X4500" "$channel"{,,,,}; done)
    begin -e 'input + input.delay(1000s)' --panic 'pedal(20)'
    play 903C40 B0407F && sounds "903C40 B0407F"
    play B0147F B01400 && sounds "803C40 B04000 $sweep"
    play 903E40 && sounds 903E40
    signal USR1 && sounds "803E40 $sweep"
    stop_live

    # On a terminal of its own, Enter is panic. One that is dumb gets lines.
    rm synth && mkfifo typed && expected=
    TERM=dumb script -qec "${TUILE@Q} live --backend raw -e input -i keyboard -o synth --monitor" \
        /dev/null <>typed >screen {keys}>&- &
    process[terminal]=$!
    await screen "Enter is panic"
    play 903C40 && await screen $'1 held c4 | in -> out\r'
    echo >typed && sounds "903C40 803C40 $sweep"
    play 903E40 && sounds 903E40
    printf '\3' >typed && sounds 803E40
    outlast terminal
}

check_monitor() {
    begin -e 'input.scenes(program(0), x => x, program(1), x => x.transpose(60))' --monitor --bpm 90
    play C001 903C40 907040
    told 1 '^playing at 90.0 bpm | scene 2 | [0-9]* late | 1 lost | 1 held c9 | in -> out$'
    told 1 '^ *[0-9.]* <- in  *on c4 64$'
    told 1 '^ *[0-9.]* -> out  *on c9 64$'
    told 1 "1 note was dropped"
    unplug tuile
    told 2 "1 note was dropped"
}

has_recorded() {
    [ "$(file_log "$1" 2>/dev/null | wc -l)" -ge "$2" ]
}

# Nobody reads its standard error, which is full after some 2,000 lines.
check_blocked_terminal() {
    local screen many
    many=$(printf '903C40803C40%.0s' {1..5000})
    rm -f synth take.mid && mkfifo stuck && exec {screen}<>stuck && expected=
    echo input >rig.tuile
    "$TUILE" live --backend raw rig.tuile -i keyboard -o synth --monitor --record take.mid 2>stuck &
    process[tuile]=$!
    await synth
    play "$many" && sounds "$many"
    eventually has_recorded take.mid 10000 || fail "the recording waited for the terminal"
    echo 'note(d2, 1/8 beat).loop()' >rig.tuile
    signal HUP
    eventually grep -q $'\x26' synth || fail "the reload waited for the terminal"
    unplug tuile
    [[ $(hex synth) == *802640 ]] || fail "a note was left down"
    exec {screen}>&-
}

check_recordings() {
    local program='input + input.transpose(7).delay(1/7 beat).to(channel: 2)' key
    rm -f keyboard && mkfifo keyboard
    for key in 3C 3E 40 41 43; do
        bytes "90${key}40 B001$key F07D${key}F7 F8" && sleep 0.03 && bytes "80${key}40"
    done | exits 0 live --backend raw -e "$program" --bpm 133 --record take.mid --record-output heard.mid
    replays "a recording" 30 -e "$program"
    same "SysEx and clock" "5 5" "$(midicsv take.mid | grep -c 'System_exclusive,') $(midicsv take.mid | grep -c packet)"

    # The clock is as uneven as the shell makes it.
    rm err
    for key in {10..59}; do
        [ "$key" != 10 ] || await err "tuile: ready"
        bytes "F8 90${key}40" && sleep "0.0$key" && bytes "80${key}40"
    done | exits 0 live --backend raw -e "$program" --sync clock --record take.mid --record-output heard.mid
    [ "$(midicsv take.mid | grep -c Tempo)" -gt 20 ] || fail "the tempo was not recorded"
    replays "a recording under a clock" 200 -e "$program"

    begin -e 'input.to("a") + input.to("b")' -o b=/dev/null --record take.mid --record-output heard.mid
    play 903C40 803C40 903E40
    eventually has_recorded heard-b.mid 3 || fail "nothing was recorded"
    signal KILL
    wait "${process[tuile]}" 2>/dev/null || true
    same "after kill -9" "903C40 803C40 903E40" "$(messages <(file_log take.mid) | xargs)"
    exits 0 dump heard-a.mid
    same "repairs" "" "$(cat err)"
    /usr/bin/python3 -c 'import mido; assert len(mido.MidiFile("take.mid").tracks[0]) == 5'
}

check_full_disk() {
    local many status=0
    many=$(printf '903C40803C40%.0s' {1..1000})
    (
        ulimit -f 1
        { bytes 903E40 803E40 && eventually has_recorded full.mid 2 && bytes "$many"; } |
            "$TUILE" live --backend raw -e input --record full.mid 2>err
    ) | hex >played || status=$?
    same "the status" 1 $status
    same "what was played" "903E40803E40$many" "$(cat played)"
    contains err "the recording in full.mid ends here"
    exits 0 dump full.mid
    contains out "off d4"
    same "repairs" "" "$(cat err)"
}

check_endings
check_shared_file
check_long_sysex
check_refusals
check_reloads
check_awaited_files
check_panic
check_monitor
check_blocked_terminal
check_recordings
check_full_disk
