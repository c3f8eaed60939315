#!/usr/bin/env bash
# Many boxes in 1 GiB of address space, which is too little for a sanitizer.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"
ulimit -v $((1 << 20))

# crowd STEP: 2000 boxes of 10 ms, each so much later than the last.
crowd() {
    local i content
    content=$(expression 'note(c4, 5ms)')
    score "$(for ((i = 0; i < 2000; i++)); do box "b$i" $((i * $1)) 10 "$content"; done)"
}

crowd 10
exits 0 score render s.xml -o out.mid
same "notes in turn" 2000 "$(midicsv out.mid | grep -c Note_on)"

# The error names the limits to lower, and lowering them is enough.
crowd 0
exits 1 score render s.xml -o none.mid
contains err 'boxes playing at once, as each reserves room for the limits of 8192 voices'
[ ! -e none.mid ] || fail "a failed render wrote a file"
exits 1 score run s.xml --backend raw -o synth
contains err 'boxes with an expression, as each reserves room for the limits of 1024 voices'
exits 0 score render s.xml -o out.mid --limit voices=64 --limit notes=64 --limit history=1024
