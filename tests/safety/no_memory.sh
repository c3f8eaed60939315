#!/usr/bin/env bash
# Fails allocations, one in each run. The command must then say why it stops and leave the earlier
# file as it was, or else make the very file that it would have made. The sanitizer looks for leaks.
#
# Of the allocations that come by one chain of calls only the first is failed, unless
# TUILE_EVERY_ALLOCATION is set.
# shellcheck source=tests/safety/faults.sh
. "$(dirname "$0")/faults.sh"

failed=0

# ended_well RESULT NUMBER. With no engine there is no listener, so the first may fail in silence.
ended_well() {
    if [ "$status" = 0 ] && cmp -s whole "$1"; then
        return
    fi
    # The dynamic loader ends the process itself if it runs out as it links a C++ library.
    if [ "$status" = 127 ] && [ "$(cat err)" = "out of memory" ]; then
        cmp -s earlier "$1"
        return
    fi
    { [ "$2" = 1 ] || grep -qiE 'memory|malloc|shared object' err out; } &&
        if [ "$1" = out ]; then [ "$status" -le 1 ]; else [ "$status" = 1 ] && cmp -s earlier "$1"; fi
}

# starve RESULT COMMAND...: RESULT is the file that it writes, or `out`.
starve() {
    local result=$1 number
    shift
    cp earlier "$result"
    ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 FAULT_SURVEY=survey faulty "$@"
    [ "$status" = 0 ] || fail "$* gave $status: $(cat err)"
    cp "$result" whole
    while read -r number; do
        cp earlier "$result"
        FAULT_ALLOCATION=$number faulty "$@" </dev/null
        ended_well "$result" "$number" || {
            echo "FAILED: allocation $number of $* gave $status: $(head -c 1500 err)"
            failed=1
        }
    done < <(awk -v all="${TUILE_EVERY_ALLOCATION-}" 'all || !seen[$2]++ { print $1 }' survey)
    echo "$(wc -l <survey) allocations, $(cut -d ' ' -f 2 survey | sort -u | wc -l) chains: ${*:2}"
    [ -s survey ] || fail "no allocation of $* was seen"
    ! compgen -G '.tuile-*' || fail "$* left a draft"
}

echo earlier >earlier
echo 'let twice(x) = x + x.delay(100ms)' >parts.tuile
printf '%s\n' '0 tempo 90' '0 note c4 1beat' '1beat cc 67 127' >tune.txt
head -c -3 recording.mid >cut.mid

starve out.mid "$TUILE" render -e 'input.transpose(2)' -i recording.mid -o out.mid
starve out.mid "$TUILE" render -i cut.mid --bpm 80 -o out.mid -e 'use "parts.tuile"
    co(notes("c4 d4").head()) % input.reverse().twice().to("a") + file("tune.txt")'
starve out.mid "$TUILE" render -i tune.txt --as-live --length 2bars -o out.mid \
    -e 'input.when(pedal(67), x => tumbao).chord([0, 7])'
starve out "$TUILE" check --json -e 'input.reader(1beat, 1/2, cursor(1))'
starve out "$TUILE" dump cut.mid
starve out.svg "$TUILE" draw -e 'input.echo(1beat)' -i tune.txt -o out.svg
starve out "$TUILE" plugins
starve out "$BUILD/tests/packaging/embed" 'input.echo(250ms)'

printf '%s\n' 'program: input' 'input: tune.txt' 'expect:' >earlier
starve a.case "$TUILE" test --update a.case

if has_scores; then
    starve out.mid "$TUILE" score render tide.xml -i tune.txt -o out.mid
    starve out.svg "$TUILE" score draw tide.xml -o out.svg
    starve out.xml "$TUILE" score import recording.mid -o out.xml
fi
if has_sound; then
    starve out.wav "$TUILE" render -e 'note(c4, 20ms).synth().echo(10ms)' -o out.wav
fi
exit "$failed"
