#!/usr/bin/env bash
# Every word that release 0.1.0 lacked is still free: as a name, a parameter, a plugin's function
# and a plugin's choice. The words come from the program, so a new one is covered as it is added.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

export HOME=$WORK LC_ALL=C
unset TUILE_PLUGIN_PATH XDG_DATA_HOME

# Help lists no keywords, fields or bare words.
unlisted="if then else and or not with type time port track channel length number value previous
    bytes start stop continue clock control bend pressure sysex aftertouch"
listed() {
    "$TUILE" help "$@" | sed -n '/^Functions and/,/^$/p' | tail -n +2 | cut -c 27-
}
words=$(echo "$(listed) $unlisted" | tr -s ' \n' '\n' | grep . | sort -u |
    comm -23 - "$ROOT/tests/released/words.txt")
for word in chain fold tempo; do
    grep -qx $word <<<"$words" || fail "$word is not among the new words: $words"
done

build() {
    # shellcheck disable=SC2086
    logged "${CC:-cc}" -shared -fPIC -I "$ROOT/tests/plugins/frozen" "${@:2}" -o "$1" \
        "-DWORDS(X)=$(printf 'X(%s) ' $words)" "$ROOT/tests/released/namesakes.c"
}
build choices.so
build functions.so -DAS_FUNCTIONS

# plays KEY PROGRAM [PLUGIN]
plays() {
    printf 'case: %s\nprogram:\n    %s\nexpect:\n    0 note %s 1beat\n' "$2" "${2//; /$'\n    '}" "$1"
    [ -z "${3-}" ] || echo "options: --plugin $3"
}

index=0
one='note(c4, 1beat)'
{
    echo "mode: render"
    for w in $words; do
        plays 64 "let $w = 2; let n = $w; let m = -$w + ($w) * $w; $one.transpose(n + m + $w - $w)"
        plays 62 "let $w = $one; $w.transpose(2)"
        plays 60 "let $w = $one; let silence = rest(0); $w % silence + $w.take(0)"
        plays 64 "let $w(x, n: 2) = x.transpose(n); $w($one).$w()"
        plays 64 "let f(x, $w: 1) = x.transpose($w * 2); f($one, $w: 2)"
        plays 62 "$one.every(1beat, $w => $w.transpose(2))"
        plays 66 "let x = $w($one); x.$w().every(1beat, $w)" functions.so
        plays 62 "let f(x, $w) = x.$w(); f($one, 1)" functions.so
        plays $((60 + index % 50)) "$one.choose_word($w)" choices.so
        plays $((60 + index % 50)) "choose_word(which: $w, x: $one)" functions.so
        index=$((index + 1))
    done
} >words.case
"$TUILE" test words.case >out || fail "$(grep -A3 FAILED out | head -60)"
contains out "$((10 * index)) passed, 0 failed"

# Help tells of the plugin's function, and only of that.
same "words that help lists twice" "" "$(listed --plugin functions.so | tr ' ' '\n' | grep . | sort | uniq -d)"
exits 0 help chain --plugin functions.so
same "help" "chain(x)" "$(head -1 out)"

# The library's own use of a word is not the plugin's.
grep -vx chain <<<"$words" >others
words=$(cat others)
build others.so -DAS_FUNCTIONS
plays 60 "chain([$one])" others.so >library.case
exits 0 test library.case

# A word of the first release is still refused.
for words in march arp delay; do
    build clash.so -DAS_FUNCTIONS
    exits 1 render -e "$one.latch()" --plugin clash.so -o clash.mid
    contains err "a clash of names: $words"
done
