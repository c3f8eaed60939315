#!/usr/bin/env bash
# tuile info
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"

[ -x /usr/bin/python3 ] || skip "python3 is not installed"

# field EXPRESSION: of each line of `out`, which must be UTF-8 and JSON, as `s`.
field() {
    /usr/bin/python3 -c 'import json, sys
for line in open("out", "rb"):
    print(ascii(eval(sys.argv[1], {"s": json.loads(line.decode())})))' "$1"
}

cat >song.txt <<'END'
division 100
0 metre 1/4
100 metre 3/4
400 metre 3/4
700 metre 6/8
0 tempo 60
400 tempo 120
0 key d major
track 2
0 name "Fl\xfbte  "
0 program 73
0 note d4 100
100 note f#4 300
400 program 40
400 note a4 100
500 note d5 501
track 3
0 note 36 10 channel 10
0 cc 7 100 channel 2
0 cc 7 100 channel 3
0 cc 7 100 channel 4
END
exits 0 info song.txt
same words 'song.txt
  format  1, 100 ticks a beat
  length  5 bars, 7.01 s
  tempo   60 bpm, 120 at 3:1
  metre   1/4, 3/4 at 2:1, 6/8 at 4:1
  key     d major
  notes   5
  track  name   channels   notes  range       instruments
      1                        0
      2  Flûte  1              4  d4..d5      Violin, Flute
      3         2-4,10         1  c2..c2      Standard Kit' "$(cat out)"

# What is not stated, what makes no sense, and a signature that the notes belie.
printf '0 note %s 1beat\n' a3 c4 e4 a4 >bare.txt
exits 0 info - <bare.txt
contains out '120 bpm (not stated)'
contains out 'not stated; the notes suggest a minor'
printf '0 meta 59 7f ff\n0 meta 58 00 ff 00 00\n' | cat - bare.txt >nonsense.txt
echo '0 key gb major' | cat - bare.txt >belied.txt
echo '0 note 36 1bar channel 10' >drums.txt
echo '0 end' >empty.txt
exits 0 info --json nonsense.txt belied.txt drums.txt empty.txt
same keys "([], 'a minor', '4/4', 1)
(['gb major'], 'a minor', '4/4', 1)
([], None, '4/4', 1)
([], None, '4/4', 0)" \
    "$(field '[k["key"] for k in s["keys"]], s["suggested_key"], s["metres"][0]["metre"], s["bars"]')"

for ((i = 0; i < 9; i++)); do
    echo "${i}bars tempo $((100 + i * 7 % 9))"
done >rubato.txt
exits 0 info rubato.txt
contains out 'and 3 more; from 100 to 108'

# Format 2 plays its tracks in turn, and SMPTE has no bars.
printf 'format 2\n0 note c4 1bar\ntrack 2\n1bar note c4 2bars\n' >turns.txt
printf 'smpte 25 40\n0 tempo 30\n0 note c4 2500\n' >smpte.txt
exits 0 info turns.txt --json smpte.txt
same lengths $'(2, 3, 6, None)\n(0, None, 2.5, [25, 40])' \
    "$(field 's["format"], s["bars"], s["seconds"], s["smpte"]')"
exits 0 info smpte.txt
contains out 'length  2.5 s'

# Names stay text, in the file and of the file.
name=$'"\e[2J\xff.txt'
printf '0 name "%s"\n' '\"\\\x1b[2J\n%s\x81\x00junk' >"$name"
exits 0 info --json "$name"
same names "('\"\\x1b[2J\\ufffd.txt', '\"\\\\\\x1b[2J\\n%s\\ufffd')" "$(field 's["file"], s["tracks"][0]["name"]')"
exits 0 info "$name"
! grep -q $'\e' out || fail "an escape reached the terminal"

# A bad file does not stop the rest.
echo 'no song' >bad.mid
exits 1 info bad.mid missing.mid bare.txt --json
same errors $'True\nTrue\nFalse' "$(field 'bool(s.get("error"))')"
contains err 'bad.mid: not a MIDI file'
exits 1 info bad.mid bare.txt
contains out 'notes   4'
exits 2 info --json
