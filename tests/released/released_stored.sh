#!/usr/bin/env bash
# What users stored with the release opens whole: test cases, event text and scores.
# shellcheck source=tests/released/notes.sh
source "$(dirname "$0")/notes.sh"

exits 0 test recorded.case
contains out "5 passed"

exits 0 dump events.txt
as_released stored/events.txt <out
exits 0 dump events.mid
as_released stored/events.txt <out

cues=(--at "5s=/flood" --at "16s=control 67")
exits 0 score check tide.xml
exits 0 score run tide.xml --dry-run "${cues[@]}"
mv out played
exits 0 score render tide.xml -i examples/recording.mid "${cues[@]}" -o tide.mid
notes tide.mid >>played
as_released tide.notes <played
