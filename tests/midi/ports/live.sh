# shellcheck shell=bash
# Sourced, in place of tests/support/script.sh, by the script tests that need live ports. Whatever
# they leave in the background is ended with them.
SCRIPT=$(readlink -f "$0")
# shellcheck source=tests/support/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../support/script.sh"

OUTSIDER=$BUILD/tests/midi/ports/outsider
FORWARDER=$BUILD/tests/midi/ports/forwarder
export OUTSIDER FORWARDER
[ -x "$OUTSIDER" ] || skip "the outside clients need the headers of ALSA and JACK"

# The newest goes first, so that a server outlives its clients.
end_jobs() {
    local job
    for job in $(jobs -p | tac); do
        { kill "$job" && kill -CONT "$job" && wait "$job"; } 2>/dev/null || true
    done
}
trap 'end_jobs; rm -rf "$WORK"' EXIT

# in_alsa_machine [OPTION]...: the rest of the script runs in the guest of alsa-machine.
in_alsa_machine() {
    if [ -z "${ALSA_MACHINE-}" ]; then
        "$ROOT/tests/midi/ports/alsa-machine" "$@" "$SCRIPT"
        exit
    fi
}

holds() {
    [ -e "$1" ] && [[ $(<"$1") == *"$2"* ]]
}

# await FILE [TEXT]: waits until the file exists and holds the text.
await() {
    eventually holds "$1" "${2-}" || fail "\"${2-}\" never came in $1:"$'\n'"$(head -c 2000 "$1")"
}

# See jack_open.h.
export JACK_CLIENTS_LOCK=/tmp/tuile-test-$UID-clients.lock
in_turn() { flock "$JACK_CLIENTS_LOCK" timeout -s KILL 30 "$@"; }
# shellcheck disable=SC2120 # Some scripts give it none.
jack_lsp() { in_turn jack_lsp "$@"; }
jack_connect() { in_turn jack_connect "$@"; }
jack_disconnect() { in_turn jack_disconnect "$@"; }
jack_bufsize() { in_turn jack_bufsize "$@"; }

jack_answers() {
    in_turn jack_lsp >/dev/null 2>&1
}

# JACK has eight places for servers, and one that ends badly holds its place until its name is used
# again. So all tests share four names, each locked for as long as a script has it.
take_jack_name() {
    local number lock
    for number in 1 2 3 4; do
        exec {lock}>>"/tmp/tuile-test-$UID-$number.lock"
        if flock --nonblock "$lock"; then
            JACK_NAME=tuile-test-$number
            return
        fi
        exec {lock}>&-
    done
    return 1
}

# start_jack [OPTION]...: a private server with no sound card, in step with its clients. Its process
# is $JACKD. The options go to the driver, after 48 kHz and 256 frames.
start_jack() {
    start_jackd --sync --timeout 500 -d dummy -r 48000 -p 256 "$@"
}

# The same, but it does not wait for them. The timeout keeps it from discarding a late one's work.
start_async_jack() {
    start_jackd --timeout 5000 -d dummy -r 48000 -p 256 "$@"
    put_clients_first
}

# A server that does not wait loses the MIDI of a client that is late, as on a busy machine. But on
# one processor, and with a lower real-time priority, it cannot begin a period while a client is at
# work on the last.
put_clients_first() {
    local processor
    chrt --all-tasks --fifo --pid 1 "$JACKD" 2>/dev/null || return 0
    processor=$(awk '{ print $39 }' /proc/$$/stat)
    taskset --all-tasks --cpu-list --pid "$processor" "$JACKD" >/dev/null
    taskset --cpu-list --pid "$processor" $$ >/dev/null
}

start_jackd() {
    type -P jackd jack_lsp >/dev/null 2>&1 || skip "jackd is not installed"
    [ -n "${JACK_NAME-}" ] || eventually take_jack_name || fail "four JACK tests are running already"
    export JACK_DEFAULT_SERVER=$JACK_NAME JACK_NO_START_SERVER=1 JACK_NO_AUDIO_RESERVATION=1
    jackd --name "$JACK_DEFAULT_SERVER" "$@" >jackd.log 2>&1 &
    export JACKD=$!
    eventually jack_answers || fail "jackd did not start: $(cat jackd.log)"
}

pipewire_answers() {
    pw-cli info 0 >/dev/null 2>&1
}

# A private PipeWire, whose process is $JACKD. From here on, every JACK client is a client of it.
start_pipewire() {
    type pipewire pw-jack pw-cli >/dev/null 2>&1 || skip "PipeWire is not installed"
    export XDG_RUNTIME_DIR=$WORK PIPEWIRE_RUNTIME_DIR=$WORK XDG_CONFIG_HOME=$WORK DISABLE_RTKIT=1
    # Else its library makes a note-off of each note-on with no velocity.
    export PIPEWIRE_REMOTE=pipewire-0 PIPEWIRE_PROPS='{ jack.fix-midi-events = false }'
    LD_LIBRARY_PATH=$(pw-jack printenv LD_LIBRARY_PATH)
    export LD_LIBRARY_PATH
    # Its library leaves its own ports and objects unfreed.
    printf 'leak:%s\n' libjack.so libpipewire >"$WORK/leaks"
    export LSAN_OPTIONS=suppressions=$WORK/leaks:print_suppressions=0
    pipewire -c "$ROOT/tests/midi/ports/pipewire.conf" >pipewire.log 2>&1 &
    export JACKD=$!
    eventually pipewire_answers || fail "PipeWire did not start: $(cat pipewire.log)"
    put_clients_first
}

# messages LOG [PORT]: the bytes of the outsider's lines, one message a line.
messages() {
    awk -v port="${2-}" 'port == "" || $2 == port { print $3 }' "$1"
}

# delays LOG FROM TO: for each note, the microseconds from the one port to the other.
delays() {
    awk -v from="$2" -v to="$3" '$3 !~ /^[89]/ { next }
        $2 == from { sent[++a] = $1 } $2 == to { heard[++b] = $1 }
        END { for (i = 1; i <= b; i++) print heard[i] - sent[i] }' "$1"
}
