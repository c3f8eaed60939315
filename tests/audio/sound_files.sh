#!/usr/bin/env bash
# Sound files of every kind, whole and damaged, in and out.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
# shellcheck source=tests/audio/sounds.sh
source "$ROOT/tests/audio/sounds.sh"

SPLIT='input.take(123ms) % input.drop(123ms)'

# The output keeps the input's format, and its every sample.
while read -r file options; do
    # shellcheck disable=SC2086 # Several options.
    make_sound "$file" 0.4 $options
    exits 0 render -e "$SPLIT" -i "$file" -o "out-$file"
    same "what is said of $file" "" "$(cat err)"
    same "the format of $file" "$(format "$file") $(soxi -e "$file")" \
        "$(format "out-$file") $(soxi -V1 -e "out-$file")"
    same "the samples of $file" "$(samples "$file")" "$(samples "out-$file")"
done <<END
8.wav -r 8000 -c 1 -b 8
16.wav -r 44100 -c 2 -b 16
24.WAV -r 96000 -c 6 -b 24
32.wav -r 48000 -c 2 -b 32 -e signed
float.wav -r 22050 -c 3 -b 32 -e float
double.wav -r 48000 -c 1 -b 64 -e float
16.flac -r 44100 -c 2 -b 16
24.flac -r 192000 -c 1 -b 24
8.aiff -r 11025 -c 1 -b 8
24.aif -r 48000 -c 2 -b 24
END

# Ogg loses something, so it is compared by its level.
level() {
    sox -V1 "$@" -n stat 2>&1 | awk '/^RMS +amp/ { printf "%.2f", $3 }'
}
exits 0 render -e input -i 16.wav -o out.ogg
same "an Ogg" "vorbis 17640" "$(soxi -t out.ogg) $(soxi -s out.ogg)"
exits 0 render -e 'input.reverse().reverse()' -i out.ogg -o back.wav
same "an Ogg read back" "44100 2 16 17640 0.00" "$(format back.wav) $(level -m -v 1 out.ogg -v -1 back.wav)"

# Backwards, a long file is read piece by piece from its end.
for kind in wav flac ogg; do
    make_sound long.$kind 3 -r 22050 -c 2
    exits 0 render -e input -i long.$kind -o forwards.wav
    exits 0 render -e 'input.reverse()' -i long.$kind -o backwards.wav
    same "$kind backwards" "$(samples forwards.wav reverse)" "$(samples backwards.wav)"
done

# Unless it is told otherwise.
exits 0 render -e input -i 16.wav -o out.flac --rate 32000 --channels 1 --bits 24
same "a format that is asked for" "32000 1 24 12800" "$(format out.flac)"
exits 0 render -e input -i 16.wav -o mono.wav --channels 1 --bits 32
same "mono" "$(samples 16.wav remix 1v0.5,2v0.5)" "$(samples mono.wav)"
exits 0 render -e input -i float.wav -o out.flac
contains err "FLAC holds 24 bits at most"
exits 0 render -e 'file("8.wav") % file("16.flac")' -o out.wav
same "files alone" "8000 2 8 6400" "$(format out.wav)"
same "mono on both sides" "$(samples 8.wav)" "$(samples out.wav remix 2 trim 0 3200s)"
exits 0 render -e march -o out.aiff
same "notes alone" "48000 2 16 96000" "$(format out.aiff)"

exits 0 render -e 'input.stretch(2)' -i 8.wav -o out.wav --channels 16
same "the widest stretch" "8000 16 8 6400" "$(format out.wav)"

# Sound is known by its content; pipes carry WAV; the output may be the input.
cp 16.flac 'no name.mid'
exits 0 render -e input -i 'no name.mid' -o out.wav
same "by content" "$(samples 16.flac)" "$(samples out.wav)"
sox 16.wav -t s16 - | sox -V1 -t s16 -r 44100 -c 2 - -t wav - |
    "$TUILE" render -e 'input.reverse()' -i - -o - 2>err | cat >piped.wav
same "through pipes" "$(samples 16.wav reverse)" "$(samples piped.wav)$(cat err)"
exits 0 render -e 'input.reverse()' -i piped.wav -o piped.wav
same "in place" "$(samples 16.wav)" "$(samples piped.wav)"
for kind in wav flac aiff; do
    exits 0 render -e 'input.take(0s)' -i 16.wav -o empty.$kind
    exits 0 render -e 'input.reverb().stretch(2).normalize()' -i empty.$kind -o out.wav
    same "an empty $kind" "44100 2 16 0" "$(format out.wav)"
done

# Inputs by name, of either medium.
exits 0 render -e 'input.from("voice").take(0.4s) % synth(input.from("keys").take(1s).cut())' \
    -i keys="$ROOT/examples/recording.mid" -i voice=16.wav -o out.wav
same "two media" "44100 2 16 61740 $(samples 16.wav)" "$(format out.wav) $(samples out.wav trim 0 17640s)"

# More files than may be open at once.
mkdir many
for i in $(seq 150); do
    ln 8.wav "many/$i.wav"
    echo "% file(\"many/$i.wav\")"
done | cat <(echo 'rest(0)') - >many.tuile
(ulimit -n 100 && exits 0 render many.tuile -o out.wav)
same "many files" "$(samples 8.wav repeat 149)" "$(samples out.wav)$(cat err)"

exits 0 render -e 'input.gain(1/2)' 16.flac 8.aiff -o folder/
exits 0 render -e 'synth(input.take(1beat))' "$ROOT/examples/recording.mid" -o folder/
same "a batch" "16.flac 8.aiff recording.wav" "$(cd folder && echo *)"

# What is cut short is read as far as it goes.
for kind in wav aiff flac ogg; do
    make_sound whole.$kind 3 -r 22050 -c 2
    head -c $(($(wc -c <whole.$kind) * 2 / 3)) whole.$kind >short.$kind
    exits 0 render -e input -i whole.$kind -o whole-out.wav
    exits 0 render -e 'input.reverse().reverse()' -i short.$kind -o out.wav
    contains err "short.$kind is cut short"
    same "the warnings for $kind" 1 "$(wc -l <err)"
    frames=$(soxi -V1 -s out.wav)
    ((frames > 20000 && frames < 50000)) || fail "$frames frames of short.$kind"
    same "what is left of $kind" "$(samples whole-out.wav trim 0 "${frames}s")" "$(samples out.wav)"
done

# NaN, both infinities, the largest float and 0.5.
sox -r 8000 -n -c 1 -b 32 -e float five.wav trim 0 5s
{
    head -c -20 five.wav
    printf '\0\0\300\177\0\0\200\177\0\0\200\377\377\377\177\177\0\0\0\77'
} >wild.wav
floats() {
    tail -c "$2" "$1" | od -An -v -t f4 | xargs
}
exits 0 render -e input -i wild.wav -o out.wav
contains err "NaN"
same "what is not finite" "0 0 0 0 0.5" "$(floats out.wav 20)"
huge=$(printf '.gain(1000000000000000000)%.0s' {1..20})
for program in "input$huge" "input$huge.reverb().chorus().normalize().transpose(3)"; do
    exits 0 render -e "$program" -i wild.wav -o out.wav
    ! floats out.wav $((4 * $(soxi -V1 -s out.wav))) | grep -qiE 'nan|inf' || fail "not finite"
done

exits 0 check -e 'input.echo(250ms).transpose(12)' -i 16.wav --as-live
contains out "44100 Hz, 2 channels"
contains out "remembers    0.75s of input"
contains out "pitch times 2"
exits 0 check --audio -e 'input.reader(50ms, 1, cursor(1/2))'
contains err "by up to 0.05s"
exits 0 check -e 'synth(march).reverb()' --json
contains out '"name": "synth"'
contains out '"source": "notes"'

# An Ogg file is the same each time, and whole. Work that brings a render further is not limited.
exits 0 render -e march -o one.ogg
exits 0 render -e march -o two.ogg
cmp one.ogg two.ogg
same "frames of Ogg" 96000 "$(sox -V1 one.ogg -t s16 -c 1 - | wc -c | awk '{ print $1 / 2 }')"
exits 0 render -e 'march.loop().synth().reverb().drop(60s).take(20s)' --rate 8000 --limit work=200000 -o far.wav

# Every preset of the readers takes a window, which is heard where its cursors wrap.
for preset in 'freeze(at: 100ms,' 'springer_transpose(3/2,' 'springer_stretch(2,' 'harmonizer(' \
    'flanger(' 'multi_granulation(' 'multi_delay('; do
    for window in none hann; do
        exits 0 render -e "march.synth().$preset window: $window)" --length 1s --rate 8000 -o $window.wav
    done
    [ "$preset" = 'multi_delay(' ] || ! cmp -s none.wav hann.wav || fail "$preset ignores its window"
done
