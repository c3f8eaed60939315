#!/usr/bin/env bash
# Files are told apart, and one file is known under two names, where inode numbers mean nothing.
# shellcheck source=tests/safety/faults.sh
. "$(dirname "$0")/faults.sh"
export FAULT_NO_INODES=1

echo 'let a = note(c4, 1beat)' >a.tuile
echo 'let b = note(d4, 1beat)' >b.tuile
faulty "$TUILE" render -e $'use "a.tuile"\nuse "b.tuile"\nuse "./a.tuile"\na % b' -o out.mid
same "the status with two modules: $(cat err)" 0 "$status"
same "their notes" 2 "$("$TUILE" dump out.mid | grep -c ' on ')"

printf '\xC0\x05' >keys
echo earlier >synth
faulty "$TUILE" live -e input --backend raw -i keys -o synth
same "the status with two raw files: $(cat err)" 0 "$status"
cmp -n 2 keys synth
faulty "$TUILE" live -e input --backend raw -i keys -o ./keys
contains err "both an input and an output"
