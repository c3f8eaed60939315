#!/usr/bin/env bash
# What cannot be done with sound is refused at its place, with the mend, and nothing is lost.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
# shellcheck source=tests/audio/sounds.sh
source "$ROOT/tests/audio/sounds.sh"

make_sound in.wav 0.2 -r 8000 -c 1 -b 16
mkdir nothing
echo "not a font" >font.sf2
head -c 30 in.wav >stub.wav
echo "0 note c4 1beat" >keys.txt
echo kept >out.wav

while IFS='|' read -r program text options; do
    # shellcheck disable=SC2086 # Several options.
    exits 1 render -e "$program" -i in.wav -o out.wav $options
    contains err "$text"
done <<'END'
march.reverb()|-e:1:7: error: reverb is for sound, and this is MIDI: make sound of the notes first with synth(x)
march.speed(2)|speed is for sound
crossfade(input, march, 10ms)|-e:1:18: error: crossfade is for sound
march.grains(1s, 1s, 1s, window: hann)|window is for sound
march.transpose(1/2)|round it
input + march|-e:1:7: error: MIDI and sound do not mix: make sound of the notes with synth(x)
join(march, input)|do not mix
input.keys(c4, c5)|keys is for MIDI, and this is sound: apply it to the notes, before synth
synth(input)|synth is for MIDI
input.invert()|invert is for MIDI
input.transpose(cc(1, 0, 1))|a knob is for MIDI
input.chorus(cc(1, 0, 1s))|goes to 0.1s at most for depth
input.reverb(mix: cc(1, 0, 2))|from 0 to 1
input.from(channel: 1)|channel is for MIDI
head(input)|head is for MIDI
march.when(key(c4), x => synth(x))|when is for MIDI
input.loop()|never ends: give --length
input.repeat(100000000000)|limit of 100 hours
synth(march.loop()).drop(1000000s).take(1s)|use take and drop before it
input.loop().normalize()|normalize needs all of a sound|--length 1s
input.loop().fade(0, 1s)|fade needs the Post
crossfade(input, input, 1s)|longer than one of its tiles
input.clip(1, 0)|exchange them
input.stretch(101)|limit of 100 times: use grains or speed
input.transpose(100000)|limit of 256 times
input.take(1ms).reverb(601s)|600s at most
input.grains(1s, 1s, 1s, window: han)|did you mean hann?
input.grains(10s, 1ms, 1ms)|more grains overlap than the limit
input.stretch(2)|16 channels at most|--channels 17
input.compress(2)|reads the future, further and further|--as-live
march.every(1beat, x => synth(x))|apply it to the result of every|--as-live
input.grains(100ms, 1ms, 1ms)|raise the first with --limit voices=N|--limit voices=10
synth(march.repeat(20)).reverse()|--limit seconds=N|--limit seconds=1
instrument(march, "missing")|cannot read missing
instrument(march, "nothing")|has no samples: name each by its pitch
instrument(march, "font.sf2")|SoundFont
file("stub.wav")|cannot read stub.wav as sound
input|pick one with input.from|-i keys=keys.txt
END
exits 1 render -e 'synth(input)' -o out.wav
contains err "give -i FILE"
for name in out.mid out.mp3; do
    exits 1 render -e input -i in.wav -o $name
    contains err "end its name with .wav, .flac, .aiff or .ogg"
done
exits 1 render -e march -o out.flac --bits float
contains err "FLAC holds 24 bits at most"
exits 1 render -e march -o out.ogg --rate 768000
contains err "cannot have a rate of 768000 Hz"
exits 1 render -e march -o missing/out.wav
contains err "cannot write missing/out.wav"
for option in --rate=10 --channels=0 --bits=12; do
    exits 2 render -e march -o out.wav $option
done

exits 1 render -e march --rate 96001 -o odd.flac
contains err "only multiples of 10"
exits 1 render -e 'input.every(10ms, x => x.reverb().every(10ms, y => y.reverb()))' -i in.wav \
    --limit work=20000000 -o out.wav
contains err "--limit work=N"

# The disk fills up.
(
    trap '' XFSZ
    ulimit -f 16
    exits 1 render -e march -o out.wav
)
contains err "cannot write out.wav"
same "the old output" kept "$(cat out.wav)"
same "what is left behind" "err font.sf2 in.wav keys.txt nothing out out.wav stub.wav" \
    "$(find . -mindepth 1 -printf '%f\n' | LC_ALL=C sort | xargs)"
