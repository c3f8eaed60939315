#!/usr/bin/env bash
# The raw back end: on serial lines, pipes, files and the standard streams.
# shellcheck source=tests/midi/ports/conformance.sh
source "$(dirname "$0")/conformance.sh"
BACKEND=raw SYSTEM=raw

hex() {
    od -An -v -tx1 | tr -d ' \n'
}

relay() {
    "$RELAY" raw "$@" 2>relay.log
}

conform 100000

ending=b07b00b04000
same "the standard streams" "f8904040904100$ending" \
    "$(printf '\x90\xF8\x40\x40\x41\x00' | relay -i in -o out | hex)"
printf '\x90\x40\x40' >note
same "what is due after the input's end" b07b00904040b04000 \
    "$(relay -i in=- -o out=- --delay 300000000 <note | hex)"
same "a SysEx that a status ends" "f001f7904040$ending" \
    "$(printf '\xF0\x01\x90\x40\x40' | relay -i in -o out | hex)"
same "a SysEx that never ends" "$ending" "$(printf '\xF0\x01' | relay -i in -o out | hex)"
contains relay.log "an incoming SysEx was dropped"

# The longest SysEx passes, and one byte more is dropped.
for size in 1048575 1048576; do
    printf '\xF0' && head -c $size /dev/zero && printf '\xF7'
done >dumps
relay -i in=dumps -o out=copy
cmp copy <(head -c 1048577 dumps && printf '\xB0\x7B\x00\xB0\x40\x00')
contains relay.log "1 broken"

# A reader that comes late and is slow loses nothing: the file waits for it.
{ printf '\xC0' && head -c 100000 /dev/zero; } >programs
mkfifo pipe
start_relay -i in=programs -o out=pipe
same "bytes through a slow pipe" 200006 "$({ sleep 0.3 && cat; } <pipe | wc -c)"
outlast relay

# The run goes on until the last input has ended.
printf '\xFA' >first
start_relay -i a=first -i b=pipe -o a=a.out -o b=b.out
eventually test -s a.out
printf '\xFC' >pipe
outlast relay
same "two inputs" "fab07b00b07b01b04000 fc" "$(hex <a.out) $(hex <b.out)"

# A reader that is stuck cannot keep it from stopping.
exec 3<>pipe
start_relay -i in=programs -o out=pipe --copies 1000
told 1 'output was lost'
stop_relay ''
exec 3<&-

! relay -i in=programs -o out | true || fail "a closed pipe went unnoticed"
contains relay.log "the program that read the raw output has ended"
refuses "the disk may be full" -i in=first -o out=/dev/full
refuses 'both an input and an output' -i in=first -o out=./first
same "an input named as the output" fa "$(hex <first)"
refuses 'cannot open . as an input: Is a directory' -i in=. -o out=copy
refuses 'cannot open nowhere/out as an output' -i in=first -o out=nowhere/out
/usr/bin/python3 -c 'import socket; socket.socket(socket.AF_UNIX).bind("socket")'
! "$RELAY" raw -i in=first -o out=socket 2>relay.log || fail "a socket was opened"
contains relay.log 'cannot open socket as an output'
refuses 'the raw output "b" has no file: give -o b=PATH' -i in=first -o a=copy -o b

exits 0 ports --backend=raw
contains out "Outputs, for -o:"
exits 2 ports --backend oss
contains err 'no back end "oss"'
exits 2 ports --backend
