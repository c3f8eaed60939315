#!/usr/bin/env bash
# The release's examples and documented calls still play their notes, from a file and as live.
# shellcheck source=tests/released/notes.sh
source "$(dirname "$0")/notes.sh"

# A heading of calls.notes is an input and a program, in which \n stands for a new line.
grep '^[a-z]' "$RELEASED/calls.notes" | while read -r input program; do
    echo "$input $program"
    if [ ! -f "$program" ]; then
        printf '%b\n' "$program" >call.tuile
        program=call.tuile
    fi
    exits 0 render "$program" -i "$input" --length 10bars -o played.mid
    notes played.mid | tee rendered
    exits 0 render "$program" -i "$input" --length 10bars --as-live -o played.mid
    notes played.mid >live
    cmp -s rendered live || { echo "  as live:" && cat live; }
done >played
as_released calls.notes <played
