#!/usr/bin/env bash
# Qtractor scans the CLAP plugin, loads it with a program from a session, and plays a clip through it.
# Qtractor needs an ALSA sequencer, so it runs in the emulated machine.
# shellcheck source=tests/hosts/daw/hosts.sh
source "$(dirname "$0")/hosts.sh"
needs qtractor csvmidi python3

if [ -z "${ALSA_MACHINE-}" ]; then
    scanner=$(find /usr/lib -maxdepth 3 -name qtractor_plugin_scan)
    "$scanner" <<<"CLAP:$BUILD/daw/tuile.clap" >scanned 2>&1
    contains scanned 'CLAP|Tuile|0:0|1:1|18:0|'
fi
in_alsa_machine --memory 1536M

echo 'input + input.delay(3/4 beat).transpose(slider("by", 0, 12, start: 7))' >Late.tuile
move_in Late.tuile
# The state follows the 48 bytes of a VST3 preset's header, and Qtractor stores it compressed.
state=$(python3 -S -c '
import binascii, sys, zlib
state = sys.stdin.buffer.read()[48:-28]
print(binascii.b2a_base64(len(state).to_bytes(4, "big") + zlib.compress(state)).decode())
' <"$HOME/.vst3/presets/Tuile/Tuile/Late.vstpreset")
csvmidi >clip.mid <<'END'
0,0,Header,0,1,480
1,0,Start_track
1,1920,Note_on_c,0,60,100
1,2040,Note_off_c,0,60,64
1,2880,Note_on_c,0,62,100
1,3000,Note_off_c,0,62,64
1,4800,End_track
0,0,End_of_file
END
cat >song.qtr <<END
<!DOCTYPE qtractorSession>
<session name="song">
 <properties><directory>$WORK</directory><sample-rate>48000</sample-rate><tempo>100</tempo>
  <ticks-per-beat>960</ticks-per-beat><beats-per-bar>4</beats-per-bar><beat-divisor>2</beat-divisor>
 </properties>
 <devices>
  <audio-engine><audio-control><transport-mode>duplex</transport-mode></audio-control>
   <audio-bus name="Master" mode="duplex"><channels>2</channels></audio-bus></audio-engine>
  <midi-engine><midi-bus name="Master" mode="duplex"/></midi-engine>
 </devices>
 <tracks><track name="keys" type="midi">
  <properties><input-bus>Master</input-bus><output-bus>Master</output-bus></properties>
  <clips><clip name="clip"><properties><start>0</start><offset>0</offset><length>480000</length>
   </properties><midi-clip><filename>clip.mid</filename><track-channel>0</track-channel></midi-clip>
  </clip></clips>
  <plugins>
   <plugin type="CLAP"><filename>$HOME/.clap/tuile.clap</filename><index>0</index>
    <activated>1</activated><configs><config key="state">$state</config></configs></plugin>
   <plugin type="CLAP"><filename>$BUILD/tests/hosts/daw/catcher.clap</filename><index>0</index>
    <activated>1</activated></plugin>
  </plugins>
 </track></tracks>
</session>
END

JACK_NAME=alone start_jack -p 4096
mkdir "$HOME/.config/rncbc.org"
printf '[Options]\nDisplay\\StdoutCapture=false\n' >"$HOME/.config/rncbc.org/Qtractor.conf"
CAUGHT=$WORK/caught QT_QPA_PLATFORM=offscreen XDG_RUNTIME_DIR=$WORK qtractor song.qtr >qtractor.log 2>&1 &
qtractor=$!

# The guest has one slow processor, which quicker looks would take from Qtractor.
for _ in {1..150}; do
    progress
    ! grep -qF catcher.clap "/proc/$qtractor/maps" || break
    sleep 4
done
contains "/proc/$qtractor/maps" tuile.clap

# It may still be loading, and would then miss the start. So each round plays from the beginning.
has_heard() {
    local tries
    : >caught
    jack_transport >/dev/null <<<$'stop\nlocate 0\nplay\nquit'
    for ((tries = 0; tries < 15; tries++)); do
        sleep 1
        [[ $(<caught) != *903C*8045* ]] || return 0
    done
    return 1
}
for _ in {1..12}; do
    progress
    ! has_heard || break
done
kill -KILL "$qtractor"

# At 100 beats a minute, three quarters of a beat are 21,600 frames.
same "the echoes in Qtractor, which said: $(cat qtractor.log)" "9043 21600 8043 21600 9045 21600 8045 21600" \
    "$(awk '{ at[$2] = $1 } $2 ~ /4[35]$/ { print $2, $1 - at[substr($2, 1, 2) ($2 ~ /3$/ ? "3C" : "3E")] }' caught |
        head -4 | xargs)"
