#!/usr/bin/env bash
# Bars, units and the functions for songs, on inputs small enough to work out the right result.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

command -v midicsv >/dev/null || skip "midicsv is not installed"

# play PROGRAM EVENTS [OPTION]...: `;` ends a line.
play() {
    tr ';' '\n' <<<"division 480; $2" >in.txt
    program=$1
    exits 0 render -e "$1" -i in.txt -o out.mid "${@:3}"
}

# has WHAT AWK EXPECTED: what that prints for midicsv's lines.
has() {
    same "$1 of $program" "$3" "$(midicsv out.mid | sort -s -t, -k2,2n | awk -F', ' "$2" | xargs)"
}

# shellcheck disable=SC2016 # They are awk's.
{
    ons() { has "the notes" '$3 == "Note_on_c" && $6 > 0 { print $5 "@" $2 }' "$1"; }
    offs() { has "the offs" '$3 == "Note_off_c" { print $5 "@" $2 }' "$1"; }
    tempos() { has "the tempos" '$3 == "Tempo" { printf "%.0f@%d\n", 6e7 / $4, $2 }' "$1"; }
    metres() { has "the metres" '$3 == "Time_signature" { print $4 "/" 2 ^ $5 "@" $2 }' "$1"; }
    keys() { has "the keys" '$3 == "Key_signature" { print $4 $5 "@" $2 }' "$1"; }
    programs() { has "the programs" '$3 == "Program_c" { print $5 "@" $2 }' "$1"; }
    ends() { has "the end" '$3 == "End_track" { end = $2 } END { print end }' "$1"; }
    tracks() {
        has "the tracks" '$3 == "Title_t" { name[$1] = $4 } $3 == "Note_on_c" { keys[$1] = keys[$1] ":" $5 }
            END { for (i = 1; i < 40; i++) if (keys[i]) print name[i] keys[i] }' "$1"
    }
}

refuses() {
    exits 1 render -e "$1" -i in.txt -o out.mid "${@:3}"
    contains err "$2"
}

# Bar lines.
pickup='0 metre 1/4; 0 note g3 480; 480 metre 4/4; 480 note c4 480; 1920 note f4 480; 2400 note g4 480'
play 'input.take(2 bars)' "$pickup" && ons '55@0 60@480 65@1920' && ends 2400
play 'let n = 1
    input.take(n * 1bar + 1bar)' "$pickup" && ends 2400
play 'input.drop(1bar).take(1bar)' "$pickup" && ons '60@0 65@1440' && ends 1920
play 'input.delay(1bar)' "$pickup" && ons '55@1920 60@2400 65@3840 67@4320'
play 'input.delay(1bar)' "$pickup" --metre 3/4 && ons '55@1440 60@1920 65@3360 67@3840'
play 'input.take(1/2 bar)' "$pickup" && ends 960
play 'input.every(1bar, x => x.reverse())' "$pickup" && ons '55@0 65@480 60@1920 67@3840'
play 'input.every(2 bars, x => x.drop(1bar))' "$pickup" && ons '60@0 65@1440'
play 'input.sections(1bar, x => x.mute(), 1bar, x => x.transpose(1))' "$pickup" && ons '61@480 66@1920'
play 'input.drop(2 bars)' '0 metre 4/4; 1920 metre 3/4; 3360 note e4 480' && ons 64@0
play 'input.drop(2 bars).shift(0s)' '0 tempo 120; 960 tempo 60; 3840 note e4 480' && ons 64@0
play 'march.loop().metre(3, 4).take(2 bars)' '0 end' && ends 2880 && metres 3/4@0
play 'march.take(1bar)' '0 end' --metre 6/8 && ends 1440 && metres 6/8@0

# A transform's durations keep their unit.
slowing='0 tempo 120; 1920 tempo 100; 2410 note f4 240; 2870 note g4 1'
play 'input.quantize().note_length(min: 50ms)' "$slowing" && ons '65@2400 67@2880' && offs '65@2640 67@2920'
play 'input.quantize().shift(0ms)' "$slowing" && ons '65@2400 67@2880'
play 'input.swing().shift(0ms)' '0 tempo 120; 500 tempo 77; 2160 note c4 240' && ons 60@2240
play 'input.arp(1/2 beat).shift(0ms)' '0 tempo 120; 300 tempo 77; 0 note c4 960' && ons '60@0 60@240 60@480 60@720'
play 'input.note_length(1s)' '0 tempo 120; 480 tempo 60; 0 note c4 10' && offs 60@720
play 'input.tempo(60).note_length(1s)' '0 note c4 10' && offs 60@480
play 'input.every(1bar, x => x.note_length(500ms))' "$slowing" && offs '65@2810 67@3270'
play 'input.note_length(min: 50ms, max: 1/4 beat)' "$slowing" && offs '65@2530 67@2910'
play 'input.note_length(min: 50ms)' "$slowing" --as-live && offs '65@2650 67@2910'
exits 0 check --json -e 'input.humanize(20ms)'
contains out '"time_base": "beats"'

# Tempo, metre and key.
song='0 tempo 100; 0 metre 4/4; 0 key c major; 0 note c4 480; 960 tempo 50; 960 note 36 480 ch 10'
play 'input.tempo(90)' "$song" && tempos 90@0 && ons '60@0 36@960' && ends 1440
play 'input.tempo(90).drop(2 beats)' "$song" && tempos 90@0
play 'input.tempo(90) % input.tempo(60)' "$song" && tempos '90@0 60@1440'
play 'input.tempo(90).repeat(2)' "$song" && tempos 90@0
play 'input.take(1/2 beat).tempo(60, 120)' "$song" && tempos '60@0 80@60 100@120 120@180'
play 'input.faster(0.8)' "$song" && tempos '80@0 40@960' && ons '60@0 36@960'
play 'input.faster(2).shift(0s)' "$song" && tempos '200@0 100@960' && ons '60@0 36@960'
play 'input.faster(1.5)' '0 note c4 960; 480 tempo 60' && tempos '180@0 90@480'
play 'input.faster(1.5)' '0 note c4 480' && tempos 180@0
play 'input.tempo(60).delay(1s)' '0 note c4 480' && tempos 60@0 && ons 60@480 && offs 60@960
play 'input.tempo(60).delay(1s)' "$song" && tempos 60@0 && ons '60@480 36@1440' && ends 1920
play 'input.take(1/2 beat).tempo(60, 120).shift(0s)' "$song" && tempos '60@0 80@60 100@120 120@180' && offs 60@480
play '(input.tempo(90) % input).shift(0s)' "$song" && tempos '90@0 100@1440 50@2400'
refuses 'input.to("a").tempo(90).shift(0s)' "a tile with named outputs can only go from one steady tempo"
play 'input.metre(6, 8)' "$song" && metres 6/8@0 && tempos '100@0 50@960'
play 'input.signature(f#, minor)' "$song" && keys 3minor@0 && ons '60@0 36@960'
play 'input.signature(gb)' "$song" && keys -6major@0
play 'input.to_key(d)' "$song" && keys 2major@0 && ons '62@0 36@960'
play 'input.to_key(f#)' "$song" && ons '54@0 36@960'
play 'input.to_key(f4)' "$song" && ons '65@0 36@960'
play 'input.to_key(b)' '0 key a minor; 0 note a4 480' && keys 2minor@0 && ons 71@0
play 'notes("g4 b4 d5 c5 a4 f#4 g4 _").to_key(a).take(1beat)' '0 end' && ons 69@0
refuses 'input.metre(3, 5)' "metre needs a unit of 1, 2, 4"
refuses 'input.to_key(d)' "state it, as in input.signature(c).to_key(d)" --as-live
play 'input.signature(c).to_key(d)' '0 note c4 480' --as-live && ons 62@0
exits 0 render -e 'waltz.loop().tempo(90).metre(3, 4)' --length 2bars --ppq 480 -o out.mid
ends 2880 && tempos 90@0
# Live, they stand for --bpm and --metre: a bar of 3/4 at 60 is three seconds.
play 'input.delay(1bar).tempo(60).metre(3, 4)' '0 note c4 480' --as-live
same "the seconds" 3 "$(midicsv out.mid | awk -F', ' 'BEGIN { tempo = 500000 } $3 == "Tempo" { tempo = $4 }
    $3 == "Note_on_c" { print $2 / 480 * tempo / 1e6 }')"

play 'input.trim().repeat(2)' '0 program 5; 700 note c4 100; 900 note d4 100; 4000 end'
ons '60@0 62@200 60@300 62@500' && programs 5@0 && ends 600
play 'input.trim()' '0 cc 7 3; 900 end' && ends 0
refuses 'input.every(1bar, x => x.trim())' "differs from one portion to the next"

# Tracks.
band='track 1; 0 name "Song"; track 2; 0 name "Melody"; 0 program 73; 0 note c5 480; 480 program 32; 480 note d5 480
    track 3; 0 name "Bass 1"; 0 program 33 ch 2; 0 note c2 480 ch 2
    track 4; 0 name "Bass 2"; 0 program 32 ch 10; 0 note 36 480 ch 10'
play 'input.from(track: "mel")' "$band" && tracks Melody:72:74
play 'input.quantize().from(track: "bass 1")' "$band" && tracks 'Bass 1:36'
refuses 'input.from(track: "bass")' 'of 3 "Bass 1", 4 "Bass 2"'
refuses 'input.from(track: "Horn")' 'the tracks are 1 "Song", 2 "Melody", 3 "Bass 1", 4 "Bass 2"'
refuses 'input.from("Melody")' 'write from(track: "Melody")'
play 'input.from(track: 9)' "$band"
same "the warnings" 1 "$(grep -c 'there is no track 9, so nothing is kept: the tracks are 1 "Song", 2' err)"
play 'input.from(program: [32, 33])' "$band" && tracks 'Melody:74 Bass 1:36'
play 'input.keys(0, b3).to(track: "Left") + input.keys(c4, 127).to(track: "Right")' "$band"
tracks 'Left:36:36 Right:72:74'
play 'input.to(track: "All").quantize()' "$band" && tracks All:72:36:36:74
play 'input.tracks()' '0 program 73; 0 note c5 480; 0 note c2 480 ch 2; 0 note 36 10 ch 10'
tracks 'Flute:72 Acoustic Grand Piano:36 Standard Kit:36'
apart='track 1; 0 program 40; 0 program 3 ch 2; 0 note g4 10; track 2; 0 name "Solo"; 480 note c4 480'
for kept in 'from(track: 2)' 'from(track: "Solo").drop(1beat)' 'quantize().from(track: 2)'; do
    play "input.$kept" "$apart" && programs 40@0 && tracks Solo:60
done
play 'input.from(track: 1) + input.from(track: 2)' "$apart" && programs '40@0 3@0'

count=0
while read -r example; do
    play "$example" "$song"
    count=$((count + 1))
done < <(awk -F'`' '/^## / { songs = $0 == "## Songs" } songs && /^\| `/ { print $(NF - 1) }' "$ROOT/docs/language.md")
same "the manual's examples" 7 $count

# A program's own names win over the new ones.
play 'let trim(x) = x.transpose(1)
    let tempo = 2
    input.trim().transpose(tempo).tempo(90)' '0 note c4 480' && ons 63@0 && tempos 90@0
