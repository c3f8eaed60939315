#!/usr/bin/env bash
# Live runs, on loopback, between oscsend and oscdump.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

type oscsend oscdump >/dev/null || skip "no liblo-tools"
trap 'jobs -p | xargs -r kill; rm -rf "$WORK"' EXIT

# perform OPTION...: starts s.xml, and sets `player` and `port`.
perform() {
    : >live.err
    "$TUILE" score run s.xml "$@" >live.out 2>live.err &
    player=$!
    await "the score to start" grep -q awaiting live.err
    port=$(sed -n 's/^listening for OSC on port //p' live.err)
}

stop() {
    kill "$player"
    wait "$player"
}

# As /proc/net/udp has them.
is_bound() {
    grep -q ": $1:$(printf %04X "$2") " /proc/net/udp
}

packet() {
    printf '%b' "$1" >packet
    cat packet >"/dev/udp/127.0.0.1/$port"
}

any_port='<osc-receiving-port>0</osc-receiving-port>'
score "$(box a 0 10 "$(cue 0 /go)")" "$any_port"
perform
is_bound 0100007F "$port" || fail "it does not listen on 127.0.0.1 alone"
stop

# oscdump takes any free port, so that no other test can have it first.
oscdump -L 0 >dump &
dumper=$!
has_port() {
    local socket
    socket=$(find "/proc/$dumper/fd" -lname 'socket:*' -printf '%l\n' | tr -dc '0-9\n' | tail -1)
    synth=$(awk -v socket="$socket" '$10 == socket { sub(/.*:/, "", $2); print $2 }' /proc/net/udp)
    [ -n "$synth" ] && synth=$((16#$synth))
}
await oscdump has_port

# piece HOST
piece() {
    local APPLICATION=synth
    score "<application id='synth'><ip>$1</ip><port>$synth</port></application>" "$any_port" \
        "$(box a 100 300 "$(cue 0 /go)<start-message>/set 60 -0.5 word \"7\" \"a \\\"b\"</start-message>")" \
        "$(box b 250 300 && box c 600 50 "$(cue 0 '/pad 1')")" \
        "$(relation a overlaps b && relation b before c)"
}

has_lines() {
    [ "$(wc -l <dump)" -ge "$1" ]
}

piece localhost
perform
contains live.err 'silent; awaiting /go to start a'
packet 'noise'
packet '/go\0,i\0\0'
packet '/go\0,z\0\0'
packet '/go\0,b\0\0\x7f\xff\xff\xff'
packet '#bundle\0\0\0\0\0\0\0\0\x01\0\0\0\x08/go\0,\0\0\0\xff\xff\xff\xfc'
oscsend 127.0.0.1 "$port" /other
oscsend 127.0.0.1 "$port" /pad f 1
await "the early cue" grep -q 'ignored the cue /pad 1' live.err
[ ! -s live.out ] || fail "a bad packet fired a point"
cued=$(date +%s%3N)
oscsend 127.0.0.1 "$port" /go s ahead
await "the second cue" grep -q 'awaiting /pad 1 to start c' live.err
oscsend 127.0.0.1 "$port" /pad i 0
packet '#bundle\0\0\0\0\0\0\0\0\x01\0\0\0\x10/pad\0\0\0\0,i\0\0\0\0\0\x01'
wait "$player"
contains live.err 'playing a'
contains live.err 'bad OSC packets ignored: 5'
contains live.err 'OSC messages that were no cue: 2'

# Given the cues at the times when they came, the dry run is the live one.
exits 0 score run s.xml --dry-run --at "$(sed -n 's| /a/on|=/go|p' live.out)" \
    --at "$(sed -n 's| /c/on|=/pad 1|p' live.out)"
same "the dry run" "$(cat out)" "$(cat live.out)"
await "every message" has_lines 7
same "what oscdump got" "$(cut -d' ' -f2 out)" "$(cut -d' ' -f2 dump)"
contains dump '/set ifsss 60 -0.500000 "word" "7" "a "b"'

# oscdump's clock agrees too. Only a bound that a busy machine cannot break is checked: no
# message comes sooner after the cue than is written.
clock() {
    local stamp
    stamp=$(grep -F " $1 " dump | cut -d' ' -f1)
    echo $((16#${stamp%.*} * 1000 + 16#${stamp#*.} * 1000 / 2 ** 32 - 2208988800000))
}
(($(clock /b/on) - cued >= 149 && $(clock /b/off) - cued >= 449)) || fail "early: $(cat dump)"

# Stopping ends the boxes that are playing.
score "$(box a 0 10 "$(cue 1 /end)")" "$any_port"
perform --listen 127.0.0.2
is_bound 0200007F "$port" || fail "--listen was not followed"
stop
contains live.out /a/off

# A cue reaches the thread of the MIDI ports.
score "$(box a 0 30 "$(cue 0 /go)$(expression 'note(c2, 9s)')")" "$any_port"
perform --backend raw -o synth
oscsend 127.0.0.1 "$port" /go
wait "$player"
same "the note" ' 90 24 64 80 24 40' "$(od -An -tx1 synth)"

# 127.1 is loopback to the system, with no look-up, but it is not spelled as the guard knows it.
piece 127.1
exits 1 score run s.xml
contains err 'add --allow-host'
exits 0 score run s.xml --dry-run
perform --allow-host
stop

score "$(box a 0 10 "$(cue 0 /go)")" "<osc-receiving-port>$synth</osc-receiving-port>"
exits 1 score run s.xml
contains err "cannot listen on 127.0.0.1, port $synth"
score "$(box a 0 10 "$(cue 0 /go)")"
exits 1 score run s.xml
contains err 'add an <osc-receiving-port>'
