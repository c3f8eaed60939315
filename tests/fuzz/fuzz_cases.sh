#!/usr/bin/env bash
# Replays the fuzzers' seeds, and the inputs in cases/ on which they once found a fault.
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"
# shellcheck source=tests/fuzz/seeds.sh
. "$ROOT/tests/fuzz/seeds.sh"

shopt -s nullglob
targets=(file bytes language text engine state daw card)
! "$TUILE" score --help >/dev/null 2>&1 || targets+=(score)
for target in "${targets[@]}"; do
    mkdir "$target"
    (cd "$target" && "seed_$target")
    "$BUILD/replay" "$target" "$target"/* "$ROOT/tests/fuzz/cases/$target"/* 2>err ||
        fail "$(grep -v "^$target/" err | tail -n 40), after $(grep "$target/" err | tail -n 1)"
done
