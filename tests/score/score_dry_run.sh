#!/usr/bin/env bash
# What cues do to a performance.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

pair=$(box a 1000 2000 "$(cue 0 /go)" && box b 2000 2000 && relation a overlaps b)
score "$pair" "$(box free 2500 100)"
plays '1000 /a/on,2000 /b/on,2500 /free/on,2600 /free/off,3000 /a/off,4000 /b/off'
plays '1700 /a/on,2500 /free/on,2600 /free/off,2700 /b/on,3700 /a/off,4700 /b/off' 1.7s=/go
plays '0 /a/on,1000 /b/on,2000 /a/off,2500 /free/on,2600 /free/off,3000 /b/off' 0=/go 9s=/go
contains err 'ignored the cue /go at 9000 ms'

# Boxes behave in a parent as they do in the score, and the parent waits for them.
score "$(box p 100 4500 "<boxes>$pair</boxes>")"
plays '100 /p/on,200 /a/on,1200 /b/on,2200 /a/off,3200 /b/off,4600 /p/off' 200=/go
plays '100 /p/on,5000 /a/on,6000 /b/on,7000 /a/off,8000 /b/off,8500 /p/off' 5s=/go
score "$(box p 100 900 "$(cue 0 /go)$(box c 0 900)")"
plays '50 /p/on,50 /c/on,950 /c/off,950 /p/off' 50=/go

# A cue that comes too soon is ignored and reported, and a later one counts.
score "$(box a 0 1000)" "$(box b 1500 100 "$(cue 0 /go)")" "$(relation a before b)"
plays '0 /a/on,1000 /a/off,1200 /b/on,1300 /b/off' 999=/go 1200=/go
contains err 'ignored the cue /go at 999 ms: it is too soon for the start of b'
plays '0 /a/on,1000 /a/off,1001 /b/on,1101 /b/off' 1000=/go
plays '0 /a/on,1000 /a/off,1500 /b/on,1600 /b/off' 999=/go

# The window moves with what precedes it.
score "$(box a 0 1000 "$(cue 0 /a)")" "$(box b 1500 100 "$(cue 0 /b 'earliest="1400" latest="2s"')")" \
    "$(relation a before b)"
plays '500 /a/on,1500 /a/off,1900 /b/on,2000 /b/off' 500=/a 1899=/b 1900=/b
contains err 'earliest time has not come'
plays '500 /a/on,1500 /a/off,2500 /b/on,2600 /b/off' 500=/a 1899=/b
contains err 'no cue came for the start of b, which fired at its latest, 2500 ms'
plays '0 /a/on,1000 /a/off,2000 /b/on,2100 /b/off' 3s=/b

# One cue steps through boxes that meet, one at a time.
next=$(cue 0 'note c4')
score "$(box a 0 100 "$next" && box b 100 100 "$next" && box c 200 100 "$next")" \
    "$(relation a meets b && relation b meets c)"
plays '10 /a/on,500 /a/off,500 /b/on,600 /b/off,600 /c/on,700 /c/off' '500=note 60' '10=note c4'

# A cue with arguments answers only to those.
score "$(box a 0 50 "$(cue 0 '/pad 1')" && box b 0 60 "$(cue 0 /pad)")"
plays '10 /b/on,20 /a/on,70 /a/off,70 /b/off' '10=/pad 0' '20=/pad 1.0'

exits 2 score run s.xml --dry-run --at 10=/none
contains err 'no point has the cue /none'
exits 2 score run s.xml --dry-run --at soon
exits 2 score run s.xml --at 10=/pad
exits 2 score run s.xml --dry
exits 2 score run
exits 2 score

score
plays ''

paper=$ROOT/../shared/scores/two-boxes.xml
[ -e "$paper" ] || skip "no $paper"
cp "$paper" s.xml
xmllint --noout --nonet --nowarning --dtdvalid "$ROOT/examples/scores/score.dtd" s.xml
plays '5944 /call/start,10349 /answer/start,15874 /call/stop,21682 /answer/stop' 5944ms=/control
plays '2944 /call/start,7349 /answer/start,12874 /call/stop,18682 /answer/stop' 2944ms=/control

# Each of these points is cued too soon, and waits for its latest time. The sum must not overflow.
point=$(cue 0 /@ 'latest="1000000000"')
score "$(awk -v box="$(box b@ % 1 "$point")" -v link="$(relation 'b#' before b@)" 'BEGIN {
    for (i = 0; i < 9400; i++) {
        text = box (i ? link : "")
        gsub(/@/, i, text); gsub(/%/, 2 * i, text); gsub(/#/, i - 1, text)
        print text
    } }')"
exits 1 score run s.xml --dry-run --at=0=/{9399..0}
contains err 'limit of 250 years'
