#!/usr/bin/env bash
# The watchdog stops a test that is stuck, and no test that is only slow.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/script.sh"

# watched STATUS SECONDS SCRIPT
watched() {
    local status=0
    "$BUILD/tests/support/watchdog" "$2" bash -c "$3" >out || status=$?
    same "the status of $3" "$1" "$status"
}

watched 77 60 'printf "a\0b"; printf c >&2; exit 77'
same "the output" abc "$(cat out)"
# shellcheck disable=SC2016 # For the inner shell.
watched 139 60 'kill -SEGV $$'

watched 124 0.3 'sleep 600 & echo $! >pid; wait'
contains out "no progress for 0.3 s"
is_gone() { [[ $(ps -o stat= -p "$(cat pid)") != [RS]* ]]; }
eventually is_gone || fail "a child outlived the test"
watched 124 0.3 'while :; do :; done'

# Each of these takes longer than its limit.
watched 0 1 "source '$ROOT/tests/support/script.sh'; for i in {1..15}; do same a a a; sleep 0.1; done"
same "what progress prints" "" "$(cat out)"

# It shares one processor with eight others, so it waits for most of its second and a half.
type taskset >/dev/null 2>&1 || skip "taskset is not installed"
processor=$(taskset -cp $$ | grep -oE '[0-9]+$')
for _ in {1..8}; do
    taskset -c "$processor" timeout 1.5 bash -c 'while :; do :; done' &
done
watched 0 0.7 "exec taskset -c $processor bash -c 'sleep 1.5 & while kill -0 \$!; do :; done'"
wait
