# shellcheck shell=bash
# What `tuile live` must do for a device that is read at a cable's speed. It is read at the path
# $CABLE, or with none is a serial line, and is the port $CABLE_PORT.
# $SLACK says how late, in microseconds, a clock may be: with
# none, nothing is judged by time.

# Each message of an outsider's raw log, which may use running status, and have clocks anywhere.
# Those inside a SysEx are marked, and a SysEx that another status ends is BROKEN.
off_the_cable() {
    LC_ALL=C awk 'function put(text) { print $1, "in", text }
        { for (rest = $3; rest != ""; ) {
            size = status == "F0" && match(rest, /^([0-7].)+/) ? RLENGTH : 2
            byte = substr(rest, 1, size); rest = substr(rest, size + 1)
            if (byte ~ /^F[8-F]/) { put(byte (status == "F0" ? " inside" : "")); continue }
            if (byte ~ /^[89A-F]/ && status == "F0") { put(byte == "F7" ? "F0" data "F7" : "BROKEN") }
            if (byte ~ /^[89A-F]/) { status = byte; data = ""; continue }
            data = data byte
            if (status != "F0" && length(data) == (status ~ /^[CD]/ ? 2 : 4)) { put(status data); data = "" }
        } }' "$1"
}

# on_cable SPEED ARG...: starts to play `script` to it.
on_cable() {
    rm -f go
    SYSTEM=raw device cable --record "in${CABLE:+=$CABLE}" --speed "$1" --priority 45
    device keys --play out --go go --linger 600000 script
    start_live -i keys -o "$CABLE_PORT" "${@:2}" ${CABLE_OPTIONS[@]+"${CABLE_OPTIONS[@]}"}
    touch go
}

# off_cable [SECONDS]: stops after so long, and leaves what arrived in `arrived`.
off_cable() {
    sleep "${1-0}"
    unplug tuile
    unplug cable
    unplug keys
    off_the_cable cable.log >arrived
    nothing_down arrived
}

count() {
    grep -c -- "$1" arrived || true
}

# The number in the warning at the end that begins so.
total() {
    sed -n "s/.*warning: $1.*: \([0-9]*\) in all/\1/p" relay.log | grep . || echo 0
}

# The last note of a script, which shows that the rest has been heard.
last_note() {
    echo "$1 out 9F0101"
    echo "$1 out 8F0140"
}

# Four voices of 600 messages a second are more than twice what a cable carries.
check_too_many_notes() {
    awk 'BEGIN { for (i = 0; i < 750; i++)
        printf "%d out 90%02X64\n%d out 80%02X40\n", i * 3333, 30 + i % 60, i * 3333 + 1666, 30 + i % 60 }' >script
    last_note 2700000 >>script
    on_cable 3125 -e 'input + input.delay(30ms).to(channel: 2) + input.delay(60ms).to(channel: 3) +
        input.delay(90ms).to(channel: 4)' --monitor
    told 1 '<- in  *off c#-1'
    off_cable 0.2
    contains relay.log 'output "out" is slower than the music'
    same "notes that arrived or were told of" 3004 $(($(count ' 9') + $(total 'notes did not reach')))
    same "ons and offs" "$(count ' 9')" "$(count ' 8')"
    [ -z "$SLACK" ] || [ "$(count ' 9')" -gt 1400 ] || fail "the cable carried only $(count ' 9') notes"
}

check_controllers_go_first() {
    awk 'BEGIN { for (i = 0; i < 1500; i++) {
        printf "%d out E0%02X%02X\n%d out B001%02X\n", i * 1000, i % 128, i / 128, i * 1000, 1 + i % 101
        if (i % 5 == 0) printf "%d out %s%02X40\n", i * 1000, i % 10 ? "80" : "90", 30 + int(i / 10) % 60 } }' >script
    last_note 1500000 >>script
    on_cable 3125 -e input --monitor
    told 1 '<- in  *off c#-1'
    off_cable
    same "notes" 151 "$(count ' 9')"
    same "the last bends" "E05B0B E00040" "$(messages arrived | grep ^E0 | tail -n 2 | xargs)"
    same "the last value of the wheel" 1 "$(messages arrived | grep ^B001 | tail -n 2 | grep -c B00156)"
    contains relay.log "its controllers are thinned"
    [ "$(total 'values of controllers')" -ge $((3001 - $(count ' [BE]0'))) ] || fail "thinning went untold"
}

check_long_sysex_on_cable() {
    {
        dump 4000 | fold -w 2000 | sed 's/^/0 out /'
        awk 'BEGIN { for (i = 1; i <= 20; i++) printf "%d out 90%02X40\n%d out 80%02X40\n", i * 40000, 40 + i, i * 40000 + 9000, 40 + i }'
        last_note 1500000
    } >script
    on_cable 3125 -e 'input.from(type: sysex).to("a") + input.from(type: note).to("b")' --send-clock a --monitor
    told 1 '<- in  *off c#-1'
    off_cable
    same "the SysEx" "$(dump 4000)" "$(messages arrived | grep '^F0\|BROKEN')"
    same "notes" 21 "$(count ' 9')"
    [ "$(count 'F8 inside')" -ge 10 ] || fail "only $(count 'F8 inside') clocks went inside the SysEx"
    [ -z "$SLACK" ] || same "gaps in the clock" "" "$(awk -v most=$((20834 + SLACK)) '
        $3 == "F8" { if (n++ && $1 - last > most) print $1 - last; last = $1 }' arrived)"
}

# The releases wait behind half a minute of SysEx, as does a bend that the player has let go.
check_hurried_stop() {
    {
        printf '0 out %s\n' 903C40 B0407F E00070 E10070
        dump 100000 | fold -w 2000 | awk '{ print NR * 1000, "out", $0 }'
        printf '200000 out %s\n' E10040 903E40
        last_note 200000
    } >script
    on_cable 3125 -e input --monitor
    told 1 '<- in  *off c#-1'
    off_cable
    same "what follows the SysEx" "803C40 B04000 E00040 E10040" \
        "$(messages arrived | sed '1,/^F0.*F7$/d' | sort | xargs)"
    contains relay.log "did not reach a port"
}

# The first nearly fills a card's buffer, and no message may be cut.
check_sysex_burst() {
    { dump 3000 && dump 2000; } | fold -w 2000 | sed 's/^/0 out /' >script
    last_note 1000 >>script
    on_cable 3125 -e input --monitor
    told 1 '<- in  *off c#-1'
    off_cable 1
    same "what arrived" "$(dump 3000 && dump 2000 && last_note 0 | messages -)" "$(messages arrived)"
}

# At a cable's speed this would take 42 seconds, and a stop leaves it two.
check_fast_device() {
    {
        dump 100000 | fold -w 2000 | awk '{ print NR * 1000, "out", $0 }'
        awk 'BEGIN { for (i = 0; i < 5000; i++) printf "%d out 90%02X40\n%d out 80%02X40\n", 2e5 + i * 100, i % 100, 2e5 + i * 100 + 50, i % 100 }'
        last_note 800000
    } >script
    on_cable 0 -e input --record take.mid
    LC_ALL=C eventually grep -qa $'\x9F\x01\x01' take.mid
    off_cable
    same "the SysEx" "$(dump 100000)" "$(messages arrived | grep '^F0\|BROKEN')"
    same "notes" 5001 "$(count ' 9')"
}

# Those that depend most on the back end.
check_cable() {
    check_too_many_notes
    check_long_sysex_on_cable
    check_fast_device
}
