# shellcheck shell=bash
# What the tests of failure share: some inputs, and a way to run a program under faults.c.
# shellcheck source=tests/support/script.sh
. "$(dirname "${BASH_SOURCE[0]}")/../support/script.sh"

export ASAN_OPTIONS=verify_asan_link_order=0:exitcode=99 UBSAN_OPTIONS=exitcode=99
export HOME=$WORK
unset TUILE_PLUGIN_PATH XDG_DATA_HOME
cp "$ROOT/examples/recording.mid" "$ROOT/examples/scores/tide.xml" .

has_scores() {
    "$TUILE" score check tide.xml >/dev/null 2>&1
}

has_sound() {
    "$TUILE" render -e 'note(c4, 10ms).synth()' -o - >/dev/null 2>&1
}

# faulty COMMAND...: leaves its status in $status, and what it printed in `out` and `err`.
faulty() {
    progress
    status=0
    LD_PRELOAD=$BUILD/faults.so "$@" >out 2>err || status=$?
}
