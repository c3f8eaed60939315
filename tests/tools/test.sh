#!/bin/bash
# `tuile test`: what it forgives and what it does not, its reports, and --update.
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"

# thru STATUS INPUT EXPECTED [HEADING]: one case of `input` alone. A semicolon ends a line.
thru() {
    printf 'program: input\nmode: render\n%s\ninput:\n%s\nexpect:\n%s\n' "${4:-}" "$2" "$3" |
        tr ';' '\n' >thru.case
    exits "$1" test thru.case
}

# ---- Forgiven ----
thru 0 '0 on c4; 960 on c4 0; 960 on d4; 1920 off d4 3' '0 note c4 1beat; 1beat note d4 1beat'
thru 0 '0 tempo 120; 0 note c4 1beat; 4bars end' '0 note c4 1beat'
thru 0 '0 note c4 1beat' '0 tempo 120; 0 note c4 1beat'
thru 0 '0 name "Piano"; 0 metre 3/4; 0 marker "A"; 0 note c4 9' '0 note c4 9'
thru 0 '0 note c4 9; 0 note e4 9 track 2' '0 note e4 9; 0 note c4 9'
thru 0 '0 cc 7 1; 0 cc 10 2; 0 program 3 ch 2; 0 note c4 9' '0 cc 10 2; 0 cc 7 1; 0 note c4 9; 0 program 3 ch 2'
thru 0 '0 on c4; 0 cc 64 127; 9 cc 64 0; 9 off c4' '0 cc 64 127; 0 note c4 9; 9 cc 64 0'
thru 0 'division 100; 33 note c4 100' '1/3beat note c4 1beat'
thru 0 'smpte 25 40; 500 note c4 250' '500ms note c4 250ms'

# ---- Not forgiven ----
thru 1 '5280 note c#4 1beat 90' '5280 note c#4 1beat 91'
same "a wrong velocity" "FAILED  thru.case:1
    expected:   on c#4 91 at bar 2, beat 2.5 (tick 5280)
    but got:    on c#4 90 at bar 2, beat 2.5 (tick 5280)
0 passed, 1 failed" "$(cat out)"
thru 1 '0 note c4 960' '0 note c4 961'
contains out "missing:    off c4 at bar 1, beat 2.001"
contains out "unexpected: off c4 at bar 1, beat 2 "
thru 1 '0 note c4 9' '0 note c4 9 channel 2'
thru 1 '0 note c4 9' ''
thru 1 '' '0 note c4 9'
thru 1 '0 tempo 90' ''
thru 1 '0 port 1; 0 note c4 9' '0 note c4 9'
thru 1 '0 marker "A"; 5 marker "B"' '0 marker "A"'
thru 1 '0 sysex 7e 01' '0 sysex 7e 02'
thru 1 '0 note c4 9; 0 note e4 9 track 2' '0 note c4 9 track 2; 0 note e4 9'
thru 1 'division 100; 34 note c4 100' '1/3beat note c4 1beat'
thru 1 '0 on c4; 9 on c4; 9 off c4; 20 off c4' '0 note c4 9; 9 note c4 11'
for pair in '0 program 1;0 note c4 9' '0 cc 0 1;0 program 1' '0 cc 101 0;0 cc 6 2' \
    '0 sysex 7e 01;0 cc 7 1' '0 bend 9;0 note c4 9' '0 cc 121 0;0 cc 1 5' '0 cc 1 5;0 cc 33 5'; do
    thru 1 "$pair" "${pair#*;}; ${pair%;*}"
    contains out "out of order"
done
thru 1 '0 on c4; 9 cc 64 127; 9 off c4' '0 note c4 9; 9 cc 64 127'
thru 1 "$(seq -f '%g cc 1 0' 20)" ''
contains out "(tick 6)"
contains out "and 14 more"

# ---- Tolerance: at 60 beats a minute, 48 ticks are 50 ms ----
for tolerance in '0 50ms' '1 49ms' '0 48' '1 47' '0 1/20 beat' '1 1/21 beat'; do
    thru "${tolerance%% *}" '0 tempo 60; 48 note c4 960' '0 tempo 60; 0 note c4 960' \
        "tolerance: ${tolerance#* }"
done

# ---- Files, folders, shared headings, named inputs and outputs, plugins, messages ----
mkdir -p songs/deep songs/.hidden
echo 'input.transpose(12)' >"songs/deep/up high.tuile"
"$TUILE" render -e 'note(c4, 1beat)' -o songs/deep/f#3.mid
"$TUILE" render -e 'note(c5, 1beat)' -o songs/deep/high.mid
echo broken | tee songs/.hidden/a.case >songs/notes.txt
cat >songs/deep/a.case <<'END'
tuile test 1
input: f#3.mid   # shared

case: By file #1
program: "up high.tuile"
expect: high.mid

case: Live by default
program: input.compress(2)
input:
    1beat note c4 1beat
expect:
    1beat note c4 1beat

case: Ports
program: input.from("left").to("bass")
    + input.from("in")
input left:
    0 note c2 1beat
expect:
    0 note c4 1beat
    track 2
    0 name "bass"
    0 note c2 1beat

case: Options
program: note(c4, 1beat).loop()
options: --length=2beats --limit notes=50
expect:
    0 note c4 1beat
    1beat note c4 1beat

case: Messages
program: input.delay(250)
error: needs a duration
END
exits 0 test songs
contains out "5 passed, 0 failed"
(cd songs && exits 0 test --tap && contains out 'ok 1 - deep/a.case:4: By file' && contains out '1..5')

# broken SED MESSAGE: that file, spoilt in one way, fails and says why.
broken() {
    sed "$1" songs/deep/a.case >songs/deep/b.case
    exits 1 test --tap songs/deep/b.case
    contains out "not ok"
    contains out "$2"
}
broken 's/"bass"$/"lead"/' 'unexpected: on c2 100 to "bass"'
broken 's/needs a duration/is late/' 'no error says "is late"'
broken 's/^error: .*/expect:/' 'b.case:34:22: delay needs a duration'
broken 's/delay(250)/delay(1s)/' 'no error says'
broken 's/^options.*/&\nwarning: odd/' 'no warning says "odd"'
broken 's/^options.*/options: --plugin none.so/' 'songs/deep/none.so'
broken 's/--limit/--as-live/' 'no option --as-live'
broken 's/^options/optoins/' 'b.case:28:1: cannot use optoins: here'
broken 's/^case: Ports//' 'has "program:" twice'
broken 's/test 1/test 2/' 'newer Tuile'
broken 's/high.mid/gone.mid/' 'record it with tuile test --update'
broken 's/^program: "up.*//' 'nothing to play'
broken 's/^options.*/mode: fast/' 'live, render or both'
broken 's/0 note c2 1beat/0 note h2 1beat/' 'b.case:19:12:'

# A plugin is looked for beside the case.
cp "$BUILD/tests/plugins/veteran.so" "songs/my own.so"
printf 'program: march.veteran()\noptions: --plugin "my own.so"\n' >songs/plugin.case
exits 0 test --update songs/plugin.case
contains songs/plugin.case "cc 118"

mkdir empty
exits 1 test empty
contains out "no case found"
echo '# nothing' >empty/a.case
exits 1 test empty
exits 1 test nowhere
exits 2 test --fast

# ---- --update ----
cat >old <<'END'
# Café
case: Right
program: note(c4, 1beat)
expect:
  0 note c4 1beat  # untouched

case: Wrong
program: note(c#4, 1beat)   # sharp
expect:
  # é first
  0 note d#4 1beat  # second
  960 cc 1 1        # 1:2 modulation

# About the next.
case: New
program: note(e4, 1/2 beat)
END
cat >new <<'END'
# Café
case: Right
program: note(c4, 1beat)
expect:
  0 note c4 1beat  # untouched

case: Wrong
program: note(c#4, 1beat)   # sharp
expect:
  # é first
  # second
  0      tempo 120                # 1:1
  0      on c#4 100               # 1:1
  960    off c#4 64               # 1:2

# About the next.
case: New
program: note(e4, 1/2 beat)
expect:
    0      tempo 120                # 1:1
    0      on e4 100                # 1:1
    480    off e4 64                # 1:1.5
END
for save in cat "sed s/$/\r/" "iconv -f UTF-8 -t UTF-16" "iconv -f UTF-8 -t LATIN1"; do
    $save <old >a.case
    exits 1 test a.case
    exits 0 test --update a.case
    contains out "1 passed, 0 failed, 2 updated"
    $save <new | cmp - a.case || fail "--update, saved by $save"
    exits 0 test a.case
done
printf %s "$(cat old)" >a.case
exits 0 test --update a.case
cmp new a.case

# A remark that only looks like a position is the user's.
printf '%s\n' 'program: march' 'expect:' '  0 on c4 # 3:2 feel' '  1 off c4 # 2s late' >a.case
exits 0 test --update a.case
contains a.case '# 3:2 feel'
contains a.case '# 2s late'

cp "$ROOT/examples/recording.mid" take.mid
program='program: input + input.delay(1beat).to("echo")'
for name in out.mid out.txt ''; do
    printf '%s\ninput: take.mid\nexpect: %s\n' "$program" "$name" >a.case
    exits 0 test --update a.case
    exits 0 test a.case
done
"$TUILE" render -e "${program#*:}" --as-live -i take.mid -o - | cmp - out.mid
contains out.txt 'name "echo"'

# It records no error, no disagreement of modes, and never over a recording.
for spoilt in 'program: input.oops()' 'program: input.compress(2);mode: both' \
    "$program;expect: take.mid" 'program: input;expect:;  tolerance: 5ms'; do
    echo "input: take.mid;$spoilt" | tr ';' '\n' | tee before >a.case
    exits 1 test --update a.case
    cmp before a.case
    cmp take.mid "$ROOT/examples/recording.mid"
done

# A file that cannot be written whole stays as it was.
printf 'program: input\ninput: take.mid\n' | tee before >a.case
(ulimit -f 1 && exits 1 test --update a.case)
contains out "cannot write"
cmp before a.case

# It is saved though the report's reader has gone.
mkfifo pipe
exec 3<>pipe
exec 4>pipe 3<&-
env --default-signal=PIPE "$TUILE" test --update a.case >&4 2>err || contains err "cannot write standard output"
contains a.case 'expect:'
