#!/usr/bin/env bash
# Runs the examples: each program in examples/, and each `tuile` and `sh` fence of the manual.
# A page's fences run in order in one folder. Those marked `sh live` are left to tests/core/engine, and
# those marked `sh install` to tests/packaging.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

PATH=$(dirname "$TUILE"):$PATH
export HOME=$WORK XDG_DATA_HOME=
count=0

lacks_sound() {
    grep -q "this build of Tuile has no sound" "$1"
}

# A program may ask for inputs by name.
play() {
    local name inputs=(-i examples/recording.mid)
    "$TUILE" check --json "$1" >report 2>err || fail "$2: $(cat err)"
    while read -r name; do
        inputs+=(-i "$name=examples/recording.mid")
    done < <(sed -n 's/^  "inputs": \[\(.*\)\],$/\1/p' report | grep -o '"[^"]*"' | tr -d '"' | grep -vx in)
    "$TUILE" render "$1" "${inputs[@]}" --as-live --length 8bars -o played.mid 2>err ||
        { grep -q sound err && "$TUILE" render "$1" "${inputs[@]}" --length 2bars -o played.wav 2>err; } ||
        lacks_sound err || fail "$2: $(cat err)"
    count=$((count + 1))
}

enter() {
    mkdir "$WORK/$1" && cd "$WORK/$1"
    cp -r "$ROOT/examples" .
}

enter programs
for program in examples/*.tuile; do
    play "$program" "$program"
done

for page in "$ROOT/README.md" "$ROOT"/docs/*.md; do
    [ "${page##*/}" != sound.md ] || "$TUILE" render -e march -o "$WORK/heard.wav" 2>"$WORK/err" ||
        ! lacks_sound "$WORK/err" || continue
    enter "${page##*/}"
    mkdir .fences
    awk '/^```/ { file = open || ($0 != "```sh" && $0 != "```tuile") ? "" : sprintf(".fences/%04d.%s", NR, substr($0, 4))
                  open = !open; next }
         file { print > file }' "$page"
    for fence in .fences/*; do
        place=${page##*/}:$(basename "${fence%.*}")
        case $fence in
        *.tuile) cp "$fence" fence.tuile && play fence.tuile "$place" ;;
        *.sh) bash -eo pipefail "$fence" >log 2>&1 </dev/null || lacks_sound log || fail "$place: $(tail log)" ;;
        esac
    done
done
[ "$count" -ge 15 ] || fail "only $count programs"
