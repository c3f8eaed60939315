#!/usr/bin/env bash
# examples/host.c, on the static library, prints what docs/library.md shows.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

"$BUILD/tests/api/host" >played
same "the beat, halved at 2 s, and the interval, changed at 3 s" '   0 ms: key 60
 500 ms: key 67
1000 ms: key 60
1500 ms: key 67
2000 ms: key 60
2250 ms: key 67
3000 ms: key 60
3250 ms: key 72' "$(cat played)"
same "the manual" "$(cat played)" "$(grep ' ms: key ' "$ROOT/docs/library.md")"
