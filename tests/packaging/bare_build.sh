#!/usr/bin/env bash
# With clang, strict warnings and every optional library off, files still render.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

options=$(cmake -N -L "$BUILD" | sed -n 's/^\(TUILE_[A-Z]*\):BOOL=ON$/-D\1=OFF/p')
contains <(echo "$options") -DTUILE_ALSA=OFF
# shellcheck disable=SC2086 # A list of options.
build_anew bare all $options -DTUILE_DAW=OFF -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None

program='input.canon(1bar, 7).arp()'
exits 0 render -e "$program" -i "$ROOT/examples/recording.mid" -o full.mid
TUILE=bare/tuile
exits 0 render -e "$program" -i "$ROOT/examples/recording.mid" -o bare.mid
cmp full.mid bare.mid
exits 2 ports --backend alsa
contains err alsa
exits 1 render -e march -o out.wav
contains err sound
echo '<score-partwise/>' >air.musicxml
exits 1 render -e input -i air.musicxml -o out.mid
contains err 'air.musicxml looks like MusicXML, and this build of Tuile has no libxml2'
