#!/usr/bin/env bash
# --soundfont
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"

FONT=/usr/share/sounds/sf2/TimGM6mb.sf2
[ -f $FONT ] || skip "$FONT is not installed"
printf '0 program 40\n0 note c4 1beat\n0 note 36 1beat ch 10\n' | tee a.txt >b.txt

exits 0 render -e "instrument(input, \"$FONT\")" -i a.txt -o written.wav
exits 0 render -e input -i a.txt --soundfont $FONT -o given.wav
same "what is said" "" "$(cat err)"
cmp written.wav given.wav
exits 0 render -e input a.txt b.txt --soundfont $FONT -o batch/
cmp written.wav batch/a.wav
cmp written.wav batch/b.wav
exits 0 render -e input -i a.txt --soundfont $FONT -o -
cmp <(tail -c 50000 written.wav) <(tail -c 50000 out)

# The hint's advice works.
exits 0 render -e input -i a.txt -o plain.wav
contains err "add --soundfont"
! cmp -s plain.wav given.wav || fail "the SoundFont sounds like the synthesizer"
if [ -r /usr/share/sounds/sf2/default-GM.sf2 ]; then
    contains err "--soundfont /usr/share/sounds/sf2/default-GM.sf2"
    exits 0 render -e input -i a.txt --soundfont "$(sed 's/.* //' err)" -o default.wav
fi

# A synthesizer that is asked for stays.
exits 0 render -e 'synth(input)' -i a.txt -o asked.wav
same "what is said" "" "$(cat err)"
exits 0 render -e 'synth(input)' -i a.txt --soundfont $FONT -o asked.wav
contains err "--soundfont is not used"
cmp plain.wav asked.wav

exits 1 render -e march --soundfont $FONT -o bad.mid
contains err "the output is MIDI"
exits 2 live -e march --soundfont $FONT
contains err "add --audio"
exits 1 render -e march --soundfont none.sf2 -o bad.wav
contains err "cannot read none.sf2"
exits 1 render -e march --soundfont a.txt -o bad.wav
contains err SoundFont
exits 2 render -e march --soundfont '' -o bad.wav
same "what is left behind" "" "$(find . -name '*bad*')"
