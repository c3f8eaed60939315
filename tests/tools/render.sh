#!/usr/bin/env bash
# The options, files and errors of `tuile render`. What the music should be is in tests/core/golden.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

# shows FILE PATTERN: the rows of midicsv that match, without spaces, on one line.
shows() {
    midicsv "$1" | grep -E "$2" | tr -d ' ' | paste -sd ' '
}

cat >slowing.txt <<'END'
division 100
0 name "Piano"
0 tempo 120
0 note c4 1beat
100 tempo 60
100 note d4 1beat
200 note e4 1beat
END
exits 0 render -e input -i slowing.txt -o slowing.mid

# Time
exits 0 render -e march -o out.mid
same "no input" "0,0,Header,0,1,960 1,0,Tempo,500000 1,3840,End_track" "$(shows out.mid 'Header|Tempo|End_t')"
exits 0 render -e 'note(c4, 1s)' --bpm 90 --ppq 100 -o out.mid
same "--bpm and --ppq" "1,0,Tempo,666667 1,150,Note_off_c,0,60,64" "$(shows out.mid 'Tempo|off')"
exits 0 render -e input -i slowing.mid --bpm 60 -o out.mid
same "--bpm over a file" "1,0,Tempo,1000000 1,100,Tempo,2000000" "$(shows out.mid Tempo)"
exits 0 render -e 'input.delay(1beat)' -i slowing.mid --as-live --bpm 60 -o out.mid
same "--bpm as live" "1,0,Tempo,1000000 1,100,Note_on_c,0,60,100 1,150,Note_on_c,0,62,100 1,250,Note_on_c,0,64,100" \
    "$(shows out.mid 'Tempo|_on')"
exits 0 render -e 'input + input.delay(1s).transpose(12)' -i slowing.mid -o out.mid
same "a second, through a change of tempo" "1,150,Note_on_c,0,72,100 1,200,Note_on_c,0,74,100 1,300,Note_on_c,0,76,100" \
    "$(shows out.mid '_on_c, 0, 7')"
same "what is said of that" "" "$(cat err)"
exits 0 render -e 'input.delay(1s + 1beat)' -i slowing.mid -o out.mid
contains err "the tempo changes"
exits 0 render -e input -i slowing.mid --length 1s -o out.mid
same "--length in seconds" "1,150,Note_off_c,0,62,64 1,150,End_track" "$(shows out.mid '150|200')"
exits 0 render -e 'note(c4, 3 beats).loop()' --length 1bar -o out.mid
same "--length in bars" "1,2880,Note_off_c,0,60,64 1,3840,Note_off_c,0,60,64 1,3840,End_track" "$(shows out.mid 'off|End_t')"
exits 1 render -e 'march.loop()' -o out.mid
contains err "never ends: give --length"

printf 'smpte 25 40\n0 note e4 1s\n' >frames.txt
exits 0 render -e 'input.delay(1beat) + note(c4, 1beat)' -i frames.txt -o out.mid
same "beats in SMPTE frames" "1,1500,Note_off_c,0,64,64 2,500,Note_off_c,0,60,64" "$(shows out.mid off)"
exits 0 render -e 'input.delay(1s)' -i frames.txt --ppq 100 -o out.mid
same "frames as beats" "1,200,Note_on_c,0,64,100 1,400,Note_off_c,0,64,64" "$(shows out.mid Note)"

# Inputs and outputs
printf 'division 10\n0 track 1 port 0\n0 track 2 port 1\n0 track 1 note c4 20\n5 track 2 note c4 20\n' >ports.txt
exits 0 render -e 'input + note(c4, 1beat).delay(1beat)' -i ports.txt -o out.mid
same "a key on another port of the file" "2,0,MIDI_port,1 2,5,Note_on_c,0,60,100 2,25,Note_off_c,0,60,64" \
    "$(shows out.mid '^2.*(port|Note)')"
exits 0 render -e 'input.from("keys").to("bass") + input.from("pad").to("lead") + march' \
    -i keys=slowing.mid -i pad=slowing.txt -o out.mid
same "named tracks" '1,0,Title_t,"bass" 2,0,Title_t,"lead" 3,0,Title_t,"out"' "$(shows out.mid Title)"
same "one tempo map" "1,0,Tempo,500000 1,100,Tempo,1000000" "$(shows out.mid Tempo)"
exits 1 render -e 'input.from("keys")' -i slowing.mid -o out.mid
contains err 'there is no input "keys": give it as -i keys=FILE'
exits 1 render -e input -o out.mid
contains err "give -i FILE"
cp slowing.mid a=b.mid
exits 0 render -e input -i a=b.mid -o out.mid
exits 0 render -e input -i - -o - <slowing.mid
cmp out slowing.mid
echo 'input.transpose(12)' | "$TUILE" render - -i a=b.mid -o a=b.mid
same "the output in place of the input" "1,0,Note_on_c,0,72,100" "$(shows a=b.mid ' 0, Note_on')"
mkdir parts && cp slowing.mid parts/inner.mid && echo 'file("inner.mid").repeat(2)' >parts/twice.tuile
exits 0 render parts/twice.tuile -o out.mid
same "a file beside its program" 6 "$(midicsv out.mid | grep -c Note_on)"

# Text, however it was saved
plain=$'# caf\xc3\xa9\nnotes("c4 d4")\n  .repeat(2)\n'
printf %s "$plain" >plain.tuile
printf '\xef\xbb\xbf%s' "${plain//$'\n'/$'\r\n'}" >windows.tuile
iconv -f UTF-8 -t UTF-16 plain.tuile >wide.tuile
iconv -f UTF-8 -t LATIN1 plain.tuile >latin.tuile
printf 'notes(\xe2\x80\x9cc4 d4\xe2\x80\x9d)\xc2\xa0.repeat(2)' >pasted.tuile
exits 0 render plain.tuile -o plain.mid
for saved in windows wide latin pasted; do
    exits 0 render $saved.tuile -o out.mid
    cmp plain.mid out.mid
done

# What is wrong is said, and the old file stays.
printf 'input\n  .trnspose(2)' >bad.tuile
exits 1 render bad.tuile -i slowing.mid -o out.mid
contains err "bad.tuile:2:4: error: no function trnspose: did you mean transpose?"
printf 'MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\4\0\x3c\x40\0' >bad.mid
exits 1 render -e input -i bad.mid -o out.mid
contains err "track 1, byte 23"
exits 1 render -e 'march.canon(0, 1, 2)' --limit notes=2 -o out.mid
contains err "limit of 2 notes"
cmp plain.mid out.mid
for call in "-e march" "-o out.mid" "-e march -o out.mid --bpm fast" "-e march -o out.mid --length 4" \
    "-e march -o out.mid --loud" "-e march -o" "plain.tuile slowing.mid -o out.mid" "- -i - -o out.mid"; do
    # shellcheck disable=SC2086 # Several words.
    exits 2 render $call
done

# Many files
cp slowing.mid parts/slowing.mid
exits 1 render -e 'input.transpose(12)' slowing.mid bad.mid parts/inner.mid parts/slowing.mid -o many/
contains err "2 of 4 files could not be rendered"
contains err "parts/slowing.mid would replace the result of slowing.mid"
same "the files that were good" "many/inner.mid many/slowing.mid" "$(echo many/*)"
cmp many/inner.mid a=b.mid

# An input that lies in the folder is replaced by its own result, and never by another's.
cp slowing.mid parts/inner.mid
cp a=b.mid kept.mid
exits 1 render -e input parts/inner.mid many/inner.mid -o many/
contains err "parts/inner.mid would replace the result of many/inner.mid"
cmp many/inner.mid kept.mid

exits 2 render -e input slowing.mid kept.mid -o -
[ ! -e ./- ] || fail "standard output was taken for a folder"
exits 2 render -e input slowing.mid kept.mid -o both.mid
contains err "several files cannot go to both.mid"
[ ! -e both.mid ] || fail "a file's name was taken for a folder"
exits 2 render -e input slowing.mid kept.mid -i drums=- -o many/ <a=b.mid
contains err "standard input can be read only once"

# Silence can be endless too.
for mode in --bpm=120 --as-live; do
    for program in 'rest(1beat).loop()' 'march % rest(1beat).loop()' 'march + rest(1s).loop()'; do
        exits 1 render -e "$program" $mode -o endless.mid
        contains err "the program never ends: give --length"
        for length in 8s 4bars; do
            exits 0 render -e "$program" $mode --length $length -o endless.mid
            same "the end of $program" 15360 "$(midicsv endless.mid | awk -F', ' '/End_track/ { print $2 }')"
        done
    done
done

# Under another tempo, a recording that stands in for a port keeps its speed.
printf '0 tempo 120\n0 note c4 960\n960 tempo 60\n960 note d4 960\n' >halves.txt
for program in input 'input.gain(1/2)' 'input.delay(0s)' 'input.take(9 bars)'; do
    exits 0 render -e "$program" -i halves.txt --as-live --bpm 60 -o halves.mid
    same "the tempo and the onsets of $program" "0 1000000 0 60 480 62" \
        "$(midicsv halves.mid | awk -F', ' '/Tempo/ { print $2, $4 } /Note_on/ { print $2, $5 }' | xargs)"
done

# A wrong guess leads to the mend.
for guess in 80% -20% 0.8 0.8x x0.8; do
    exits 2 render -e march --bpm=$guess -o guess.mid
    contains err ".faster(0.8)"
done
for guess in 960 '960 ticks'; do
    exits 2 render -e march --length "$guess" -o guess.mid
    contains err "--length 2beats"
done
