#!/usr/bin/env bash
# On JACK, a cue times the boxes to the frame.
# shellcheck source=tests/midi/ports/live.sh
source "$(dirname "$0")/../midi/ports/live.sh"

cat >s.xml <<'END'
<score>
  <box id="a" start-date="0" duration="300">
    <expression>input.transpose(7)</expression>
    <interaction-point event="0"><midi-cue>note c4</midi-cue></interaction-point>
  </box>
  <box id="b" start-date="125" duration="250"><expression>note(c2, 9s)</expression></box>
  <allen-relation type="overlaps"><motherbox>a</motherbox><childbox>b</childbox></allen-relation>
</score>
END
start_jack -p 384
"$TUILE" score run s.xml --backend jack 2>err &
await err awaiting
echo '50000 out 903c50' >script
"$OUTSIDER" jack --play out=tuile:in --record in=tuile:out --count 4 script >log
wait $!
same "microseconds from the first note" '0 904350,125000 902464,300000 804340,375000 802440' \
    "$(awk '$2 == "in" { first = first ? first : $1; print $1 - first, $3 }' log | paste -sd,)"
