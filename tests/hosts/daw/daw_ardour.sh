#!/usr/bin/env bash
# In Ardour, as LV2 and as VST3, a region of MIDI through the plugin gives what `render --as-live`
# gives, to the frame: across a change of tempo, with a slider automated, and after saving and loading.
# shellcheck source=tests/hosts/daw/hosts.sh
source "$(dirname "$0")/hosts.sh"
needs ardour7-lua csvmidi

echo 'input.echo(3/4 beat, transpose: 7)' >Delay.tuile
echo 'input.arp(1/4 beat, "both", octaves: 2)' >Arp.tuile
echo 'input.every(1bar, x => x.reverse().transpose(12)).delay(1bar)' >Every.tuile
echo 'input.transpose(slider("by", 0, 12, start: 2)).echo(1/2 beat, 1)' >Slid.tuile
echo 'input + notes("c2 d2", step: 1bar).loop()' >Bars.tuile
move_in ./*.tuile
echo 'input.transpose(steps([0, 3, 12, 6], 1bar)).echo(1/2 beat, 1)' >Slid.tuile # As automated.

# Ardour's Lua has no window, and so asks for no news. The setting is for any version that might.
mkdir -p "$HOME/.config/ardour7/scripts"
cp "$HERE/catcher.lua" "$HOME/.config/ardour7/scripts"
echo '<Ardour><Config><Option name="check-announcements" value="0"/></Config></Ardour>' \
    >"$HOME/.config/ardour7/config"
logged env LD_LIBRARY_PATH=/usr/lib/ardour7 /usr/lib/ardour7/ardour-vst3-scanner "$HOME/.vst3/tuile.vst3"

# part BEATS UNIT CHANGE: four bars of chords, a pedal and a bend. The tempo goes from 120 to 150 at
# the beat CHANGE, which is inside a block.
part() {
    awk -v beats="$1" -v unit="$2" -v change="$3" 'BEGIN {
        print 0, "Time_signature," beats "," log(unit) / log(2) ",24,8"
        print 0, "Tempo,500000\n" change * 480, "Tempo,400000"
        for (i = 0; i < 32; i++) {
            start = int(i / 2) * 480 + i % 2 * (20 + i * 7 % 9 * 20)
            key = 48 + i % 2 * 17 + i * 5 % 11
            print start, "Note_on_c,0," key "," 40 + i * 13 % 88
            print start + 200 + i % 3 * 40, "Note_off_c,0," key ",64"
        }
        print 1000, "Control_c,0,64,127\n" 1300, "Control_c,0,64,0"
        print 1500, "Pitch_bend_c,0,9000\n" 1700, "Pitch_bend_c,0,8192\n" 8000, "End_track"
    }' | sort -sn | sed -e 's/^/1,/; s/ /,/' -e '1i 0,0,Header,0,1,480\n1,0,Start_track' \
        -e '$a 0,0,End_of_file' | csvmidi >part.mid
    CHANGE=$3
}

ardour() {
    logged ardour7-lua "$HERE/ardour.lua" "$@"
    same "the end of what Ardour said" "done" "$(grep -x 'done' log || tail log)"
}

# new_session FOLDER BEATS UNIT CHANGE TRACK...: each track has the part as a region, which only
# Ardour's editor could import. The file must not change its controllers between points.
new_session() {
    part "${@:2:3}"
    ardour create "$WORK/$1" "${@:2}"
    install -D part.mid "$1/interchange/$1/midifiles/part.mid"
    awk '/<Sources\/?>/ { empty = /\/>/; print "<Sources><Source name=\"part.mid\" type=\"midi\"" \
            " flags=\"\" id=\"90000\" origin=\"\"><InterpolationStyle parameter=\"midicc-0-64\"" \
            " style=\"Discrete\"/><InterpolationStyle parameter=\"midi-pitch-bender-0\"" \
            " style=\"Discrete\"/></Source>" (empty ? "</Sources>" : ""); next }
        /<Playlist .*\/>/ { sub(/\/>/, "><Region name=\"part" NR "\" id=\"" 90000 + NR "\"" \
            " type=\"midi\" start=\"b0\" length=\"b32000@b0\" source-0=\"90000\"" \
            " master-source-0=\"90000\"/></Playlist>") }
        { print }' "$1/song.ardour" >edited
    mv edited "$1/song.ardour"
}

# frames FILE.mid: as a catcher writes them.
frames() {
    midicsv "$1" | awk -F', ' -v change="$CHANGE" '
        $3 == "Header" { ppq = $6 }
        { beat = $2 / ppq; at = beat < change ? beat * 24000 : change * 24000 + (beat - change) * 19200 }
        function put(status, a, b) { printf "%d %02X%02X%02X\n", at + 0.5, status + $4, a, b }
        $3 == "Note_on_c" { put($6 ? 144 : 128, $5, $6 ? $6 : 64) }
        $3 == "Note_off_c" { put(128, $5, $6) }
        $3 == "Control_c" { put(176, $5, $6) }
        $3 == "Pitch_bend_c" { put(224, $5 % 128, int($5 / 128)) }'
}

# within FROM TO: in a fixed order.
within() {
    awk -v from="$1" -v to="$2" '$1 >= from && $1 < to' | sort -k1,1n -k2
}

# caught RUN SIDE FROM: in frames of the song. The first note in from there on tells where that was.
caught() {
    local first
    first=$(frames part.mid | within "$3" 999999 | awk '$2 ~ /^9/ { print; exit }')
    awk -v at="${first% *}" -v note="${first#* }" 'NR == FNR { if (!found && $2 == note) { found = 1
        shift = at - $1 }; next } { print $1 + shift, $2 }' "$1.in" "$1.$2"
}

# as_live TRACK RUN
as_live() {
    "$TUILE" render "${1#*-}.tuile" --as-live --ppq 9600 -i part.mid -o wanted.mid
    frames wanted.mid | within 0 470000 >wanted
    [ "$(wc -l <wanted)" -gt 60 ] || fail "too little is expected of $1"
    same "$1, $2" "" "$(diff wanted <(caught "$1.$2" out 0 | within 0 470000))"
}

left_down() {
    awk '{ key = substr($2, 3, 2) } $2 ~ /^9/ { down[key] = 1; played = 1 } $2 ~ /^8/ { delete down[key] }
        END { for (key in down) print key; if (!played) print "nothing was played" }' "$1" | sort | xargs
}

tracks=({LV2,VST3}-{Delay,Arp,Every,Slid})
new_session common 4 4 8 "${tracks[@]}"
ardour song "$WORK/common"
move_in # Without those presets.
ardour again "$WORK/common"
for track in "${tracks[@]}"; do
    same "what $track was given" "$(frames part.mid | within 0 470000)" \
        "$(caught "$track.first" in 0 | within 0 470000)"
    as_live "$track" first
    as_live "$track" again
    same "what a stop leaves down on $track" "" "$(left_down "$track.stop.out")"
    same "what bypass leaves down on $track" "" "$(left_down "$track.bypass-rolling.out")"
    same "what removal and then a stop leave down on $track" "" "$(left_down "$track.removal.out")"
done

# In 6/8, from the middle of the second bar, the bass changes on each bar line.
move_in Bars.tuile
new_session compound 6 8 9 {LV2,VST3}-Bars
ardour metre "$WORK/compound"
for track in {LV2,VST3}-Bars; do
    same "the bar lines on $track" "144000 24 216000 26 273600 24 331200 26 388800 24" \
        "$(caught "$track.metre" out 110000 | within 111000 400000 |
            awk '$2 ~ /^902[46]/ { print $1, substr($2, 3, 2) }' | xargs)"
done
