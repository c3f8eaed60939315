#!/usr/bin/env bash
# A program compiled against the release's tuile.h runs on today's shared and static libraries.
# shellcheck source=tests/released/notes.sh
source "$(dirname "$0")/notes.sh"

for kind in shared static; do
    "$BUILD/tests/released/embedder_$kind" >played
    notes embedded.mid >>played
    as_released embedder.notes <played
done
