# shellcheck shell=bash
# Sourced by the script tests. Each runs in a scratch folder of its own, with the program in $TUILE.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
SONGS=/usr/share/games/openttd/baseset/openmsx
WORK=$(mktemp -d)
export ROOT SONGS
trap 'rm -rf "$WORK"' EXIT
cd "$WORK"

# Tells watchdog.c that the test is getting on. Every check below does so.
exec {PROGRESS}>&2
progress() {
    [ -z "${WATCHDOG-}" ] || printf '\0' >&"$PROGRESS"
}

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

skip() {
    echo "SKIPPED: $*"
    exit 77
}

# same WHAT EXPECTED ACTUAL
same() {
    progress
    [ "$2" = "$3" ] || fail "$1: expected"$'\n'"$2"$'\n'"but got"$'\n'"$3"
}

# contains FILE TEXT
contains() {
    progress
    grep -qF -- "$2" "$1" || fail "no \"$2\" in:"$'\n'"$(head -c 2000 "$1")"
}

# exits STATUS ARG...: runs tuile, and leaves what it printed in the files `out` and `err`.
exits() {
    progress
    local expected=$1 status=0
    shift
    "$TUILE" "$@" >out 2>err || status=$?
    [ "$status" = "$expected" ] || fail "tuile $* gave $status, not $expected: $(cat err)"
}

# eventually COMMAND...: tries it until it succeeds, for two minutes or more. Tries are counted and
# not seconds, so a slow machine gets longer.
eventually() {
    local tries
    progress
    for ((tries = 0; tries < 2400; tries++)); do
        ! "$@" || return 0
        sleep 0.05
    done
    return 1
}

# logged COMMAND...: it must succeed. What it prints goes to the file `log`, and counts as progress.
logged() {
    "$@" 2>&1 | tee log | while read -r _; do progress; done ||
        fail "$*"$'\n'"$(grep -v '^\[[0-9]*/[0-9]*\] ' log | tail -n 30)"
}

# build_anew FOLDER TARGET CMAKE_OPTION...: another build of the source, with strict warnings.
build_anew() {
    logged cmake -S "$ROOT" -B "$1" -G Ninja -DTUILE_STRICT=ON "${@:3}"
    logged cmake --build "$1" --target "$2"
}
