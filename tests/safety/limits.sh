#!/usr/bin/env bash
# Small inputs that ask for too much. With 1 GiB of address space and 10 s of processor time, each
# is refused by the name of a limit. Large ordinary work succeeds under the same cap.
# shellcheck source=tests/score/scores.sh
. "$(dirname "$0")/../score/scores.sh"

cp "$ROOT/examples/recording.mid" in.mid
echo earlier >earlier

# capped STATUS ARG...
capped() {
    (ulimit -v $((1 << 20)) -t 10 && exits "$@")
}

# past TEXT ARG...: the command is refused with that text, and writes nothing.
past() {
    cp earlier result
    capped 1 "${@:2}"
    cat out >>err
    contains err "$1"
    cmp -s earlier result || fail "${*:2} wrote its file"
}

# renders_past TEXT PROGRAM [OPTION...]
renders_past() {
    past "$1" render -e "$2" -i in.mid -o result "${@:3}"
}

# nowhere TEXT: no command takes the program on standard input.
nowhere() {
    cat >p.tuile
    printf '%s\n' 'program: p.tuile' 'input: in.mid' 'expect:' >p.case
    past "$1" render p.tuile -i in.mid -o result
    past "$1" check p.tuile
    past "$1" draw p.tuile -i in.mid -o result
    past "$1" test p.case
}

# many COUNT TEXT: with each & as the count so far, from 1.
many() {
    seq "$1" | sed "s|.*|$2|" | tr -d '\n'
}

# doubled COUNT FIRST OPERATOR
doubled() {
    echo "let a0 = $2"
    for ((i = 1; i <= $1; i++)); do
        echo "let a$i = a$((i - 1)) $3 a$((i - 1))"
    done
    echo "a$1"
}

# track FILE COUNT BYTES...: so many tracks, each of those bytes. Their length is left wrong.
track() {
    printf '%b' 'MTrk\xff\xff\xff\xff' "${@:3}" '\0\xff\x2f\0' >one
    { printf 'MThd\0\0\0\6\0\1\0\1\0\x60' && many "$2" 'one ' | xargs cat; } >"$1"
}

# ---- The language ----

{ many 1000000 '(' && echo input; } | nowhere 'limit of 200'
echo 'let f(g) = g(g)'$'\n''f(f)' | nowhere 'limit of 1000'
doubled 40 input + | nowhere 'limit of'
doubled 40 'note(c4, 1beat)' % | nowhere 'limit of'
doubled 40 'rest(1beat)' + | nowhere 'limit of 20000000 steps'
echo "let twice(f) = x => f(f(x))"$'\n'"$(many 40 'twice(')x => x$(many 40 ')')(input)" |
    nowhere 'limit of 5000000'
echo 'note(c4, 0.000000001s).loop()' | nowhere 'limit of 50000 passes a second'
echo "input$(many 5 '.stretch(1000000007/999999937)')" | nowhere overflow
echo 'input.echo(1beat, repeats: 1000000000)' | nowhere 10000
echo "input.take(1bar)$(many 17 '.repeat(2).take(99 bars)')" | nowhere 'limit of 16'
echo "input$(many 1001 '.latch()')" | nowhere 'limit of 1000'
echo "input$(many 201 '.latch().delay(1beat)')" | nowhere 'that of 200'
echo "input$(many 64 ' + input.to("&")')" | nowhere 'limit of 64'

# ---- Rendering ----

renders_past 'limit of 20000000' 'note(c4, 1beat).repeat(1000000000)'
renders_past 'limit of 20000000' 'note(c4, 1beat).repeat(10000).repeat(10000).repeat(10000)'
renders_past 'limit of 256 MiB' "input.send_sysex(\"F0 $(many 20000 '01 ')F7\").repeat(100000)"
renders_past '--limit work=N' 'note(c4, 1beat).loop()' --length 1000000000bars
renders_past '--limit work=N' 'input.echo(1/100 beat, repeats: 10000, decay: 1).echo(1/300 beat, repeats: 9).drone(c4)'
renders_past '--limit plugins=MIB' "input$(many 200 ' + input.every(&beats, x => x.latch())')" --limit plugins=1

# The rest of their kind get a hundredth of the work, and so a hundredth of the time: a loop that
# does not count its steps still runs into the cap.
little=(--limit work=3000000)
while read -r program; do
    renders_past '--limit work=N' "$program" --length 100000000bars "${little[@]}"
    past '--limit work=N' draw -e "$program" -i in.mid --length 100000000bars -o result "${little[@]}"
done <<'END'
input.keys(0, 0).from(type: "note").repeat(10000000)
note(c4, 900000000 beats).lfo(1).from(type: "note")
note(c4, 1beat).repeat(1000000000).reverse().latch().reverse()
note(c4, 1beat).loop().latch().drop(1000000000 beats)
input.grains(1bar, 1/1000 beat, 1/1000 beat).grains(1bar, 1/1000 beat, 1/1000 beat)
input.every(1/900 beat, x => x.latch().take(1/1000 beat).loop().latch())
END
renders_past 'first notes' 'note(c4, 900000000 beats).lfo(1).drop(800000000 beats).head()' "${little[@]}"
capped 0 check "$ROOT/tests/fuzz/cases/language/pickup_before_a_silent_loop" --limit work=100000
printf '%s\n' 'program: note(c4, 1beat).repeat(10000000)' "options: ${little[*]}" 'expect:' >p.case
past '--limit work=N' test p.case

# ---- Files ----

track long.mid 1 '\0\x90\x3c\x40\x60\x3c\0'
capped 0 render -e input -i long.mid -o result
contains err "length is wrong"
track text.mid 1 '\0\xff\1\xff\xff\xff\x7f'
capped 0 dump text.mid
truncate -s 4G huge.mid
past 'limit of 256 MiB' render -e input -i huge.mid -o result
past 'limit of 256 MiB' dump /dev/zero
past 'limit of 16 MiB' check huge.mid
track tracks.mid 65535 '\0\x90\x3c\x40'
capped 0 render -e 'input.transpose(1)' -i tracks.mid -o result
past 'limit of 65535' render -e 'input + input.to("b")' -i tracks.mid -o result
track tracks.mid 65536 '\0\x90\x3c\x40'
past 'limit of 65535' dump tracks.mid
track held.mid 1 '\0\x90\x3c\x40' "$(many 200000 '\\0<@')" '\0\xb1\x7b\0' "$(many 200000 '\\0{\\0')"
past '--limit work=N' render -e 'input.take(9 bars)' -i held.mid -o result --as-live "${little[@]}"
{ echo 'program: input' && many 10001 'case:;' | tr ';' '\n'; } >p.case
past 'limit of 10000' test p.case

# ---- Scores ----

if "$TUILE" score check "$ROOT/examples/scores/tide.xml" >/dev/null 2>&1; then
    {
        echo '<!DOCTYPE score [<!ENTITY e0 "ha">'
        for i in $(seq 30); do echo "<!ENTITY e$i \"$(many 10 "\\&e$((i - 1));")\">"; done
        echo ']><score>&e30;</score>'
    } >s.xml
    past entit score check s.xml
    echo '<!DOCTYPE score [<!ENTITY a "&b;"><!ENTITY b "&a;">]><score>&a;</score>' >s.xml
    past entit score check s.xml
    many 1000000 '<score>' >s.xml
    past 'limit of 200' score check s.xml
    score "$(many 100 "$(box '&' '&' 1 "$(expression 'input.echo(&ms, repeats: 10000).echo(1ms, repeats: 20)')" | tr -d '\n')")"
    past 'limit of 500000 commands' score check s.xml
    busy=$(expression 'note(c4, 1ms).loop()')
    score "$(box a 0 1000000000 "$busy")" "$(box b 0 1000000000 "$busy")"
    past '--limit work=N' score render s.xml -o result "${little[@]}"
fi

# ---- Sound ----

if "$TUILE" render -e 'note(c4, 10ms).synth()' -o - >/dev/null 2>&1; then
    for program in 'repeat(1000000000)' 'loop().reverb().drop(1000000s).take(1s)'; do
        past 'limit of 100 hours' render -e "note(c4, 1s).synth().$program" -o result.wav
    done
fi

# ---- Ordinary work ----

capped 0 render -e 'input.repeat(28000)' -i in.mid -o big.mid
notes=$(midicsv big.mid | grep -c Note_on_c)
[ "$(midicsv big.mid | wc -l)" -gt 2000000 ] || fail "the large file is too small"
for program in 'input.reverse()' 'input.every(1bar, x => x.invert())'; do
    capped 0 render -e "$program" -i big.mid -o result
    same "the notes of $program" "$notes" "$(midicsv result | grep -c Note_on_c)"
done
