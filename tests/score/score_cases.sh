#!/usr/bin/env bash
# Scores in `tuile test`.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

score "$(box a 1000 1000 "$(cue 0 /go)$(cue 1 'control 67')$(expression 'input.transpose(7)')")" \
    "$(box b 2000 500 "$(expression 'note(c2, 9s, velocity: 70)')")" "$(relation a meets b)"
cat >s.case <<'END'
score: s.xml
input:
    0       note c4 1beat 100
    3beats  note d4 4beats 100

case: As written
expect:
    3beats  note a4 1beat 100
    4beats  note c2 1beat 70

case: An early start
cue: 0ms=/go
expect:
    0       note g4 1beat 100
    2beats  note c2 1beat 70

case: An end that comes too soon, and again
cue: 500ms=control 67
cue: 3s=control 67
warning: ignored the cue control 67
expect:
    3beats  note a4 3beats 100
    6beats  note c2 1beat 70

case: No such cue
cue: 1s=/stop
error: no point has the cue /stop
END
exits 0 test s.case
sed -i 's|0ms=/go|1ms=/go|' s.case
exits 1 test s.case
cat out err >said
contains said 'An early start'

# A case's own program or score takes the place of a shared one. It cannot have both.
printf '%s\n' 'program: input.oops()' 'case:' 'score: s.xml' 'cue: 1s=/stop' 'error: no point' >s.case
exits 0 test s.case
printf '%s\n' 'score: s.xml' 'cue: 1s=/go' 'case:' 'program: input.oops()' 'error: oops' >s.case
exits 0 test s.case
printf '%s\n' 'program: march' 'score: s.xml' 'expect:' >s.case
exits 1 test s.case
contains out 'has both "program:" and "score:"'
printf '%s\n' 'program: march' 'cue: 1s=/go' 'expect:' >s.case
exits 1 test s.case
contains out '"cue:" is for a score'
