#!/usr/bin/env bash
# tuile render --format, judged by midicsv and mido.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

command -v midicsv >/dev/null || skip "midicsv is not installed"
[ -d "$SONGS" ] || skip "openttd-openmsx is not installed"

# laid_out WHAT FORMAT PROGRAM INPUT EXPECTED: the input and the rows of midicsv are parted by ;
laid_out() {
    tr ';' '\n' <<<"$4" >in.txt
    exits 0 render -e "$3" -i in.txt --format "$2" -o out.mid
    same "$1" "$(tr -d '\n' <<<"$5")" \
        "$(midicsv out.mid | grep -v '_track\|End_of\|Note_off' | tr -d ',"' | paste -sd ';')"
}

laid_out "names and ports in format 0" 0 input \
    'track 1; 0 name "One"; 0 note c4 10; 40 note d4 10; track 2; 0 name "Two"; 0 port 1; 20 note e4 10' \
    "0 0 Header 0 1 960;1 0 Title_t One;1 0 Note_on_c 0 60 100;1 20 MIDI_port 1;
1 20 Note_on_c 0 64 100;1 40 MIDI_port 0;1 40 Note_on_c 0 62 100"
cp out.mid ports.mid
exits 0 render -e input -i ports.mid --format 1 -o out.mid
same "a channel on two ports" "2, 0, Note_on_c
2, 40, Note_on_c
3, 20, MIDI_port
3, 20, Note_on_c" "$(midicsv out.mid | grep 'Note_on\|port' | cut -d, -f 1-3)"

laid_out "a setting before a reset" 1 input \
    '0 program 5; 0 sysex f0 7e 7f 09 01 f7; 0 cc 7 9; 0 cc 7 8 ch 3; 0 note d4 9 ch 2; 0 note c4 9' \
    "0 0 Header 1 3 960;1 0 Program_c 0 5;1 0 System_exclusive 5 126 127 9 1 247;
1 0 Control_c 2 7 8;2 0 Control_c 0 7 9;2 0 Note_on_c 0 60 100;3 0 Note_on_c 1 62 100"

laid_out "tracks that a filter empties" 1 'input.keys(c4, c4)' \
    'track 1; 0 name "Song"; track 2; 0 name "Gone"; 0 program 3 ch 2; 0 note d4 9 ch 2; 5 tempo 60;
     track 3; 0 name "Sets"; 0 program 7; track 4; 0 name "Plays"; 9 note c4 9' \
    "0 0 Header 1 3 960;1 0 Title_t Song;1 0 Program_c 1 3;1 5 Tempo 1000000;
2 0 Title_t Sets;2 0 Program_c 0 7;3 0 Title_t Plays;3 9 Note_on_c 0 60 100"

laid_out "a SysEx that must not overtake" 1 input \
    'track 1; track 2; 0 program 7; 9 note c4 9; track 3; 0 sysex f0 01 f7; track 4; 5 sysex f0 02 f7' \
    "0 0 Header 1 3 960;1 5 System_exclusive 2 2 247;2 0 Program_c 0 7;2 9 Note_on_c 0 60 100;
3 0 System_exclusive 2 1 247"

laid_out "format 2" 0 input 'format 2; track 1; 0 note c4 9; track 2; 9 note d4 9' \
    "0 0 Header 0 1 960;1 0 Note_on_c 0 60 100;1 9 Note_on_c 0 62 100"

exits 2 render -e march --format 2 -o out.mid
contains err "--format needs 0"

exits 0 render -e input "$SONGS"/*.mid -o same/
exits 0 render -e input --format 0 same -o merged/
exits 0 render -e input --format 1 merged -o parted/

# All but labels, in playing order.
played() {
    midicsv "$1" | grep -aE '^[0-9]+, [0-9]+, ([A-Za-z_]+_c|System_exclusive|Tempo|Lyric_t),' |
        cut -d, -f 2- | LC_ALL=C sort -s -n -k 1,1
}

for song in same/*.mid; do
    cmp <(played "$song") <(played "merged/${song##*/}") || fail "$song changed in format 0"
    progress
done

/usr/bin/python3 - same/*.mid <<'END'
import collections, sys
import mido

def by_channel(song):
    events = []
    for track in song.tracks:
        tick = 0
        for message in track:
            tick += message.time
            if not message.is_meta or message.type in ("set_tempo", "time_signature"):
                events.append((tick, getattr(message, "channel", None), message.bytes()))
    channels = collections.defaultdict(list)
    for event in sorted(events, key=lambda event: event[0]):
        channels[event[1]].append(event)
    return channels, max(sum(message.time for message in track) for track in song.tracks)

assert len(sys.argv) > 30
for path in sys.argv[1::3]:
    same, merged, parted = (mido.MidiFile(to + path[4:]) for to in ("same", "merged", "parted"))
    assert (merged.type, len(merged.tracks), parted.type) == (0, 1, 1), path
    assert by_channel(same) == by_channel(merged) == by_channel(parted), path
    playing = {m.channel for m in merged.tracks[0] if m.type == "note_on" and m.velocity}
    channels = [{m.channel for m in track if not m.is_meta} for track in parted.tracks[1:]]
    assert channels == [{channel} for channel in sorted(playing)], path
END
