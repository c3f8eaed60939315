#!/usr/bin/env bash
# Bars and tempos of real songs, judged by mido.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

[ -d "$SONGS" ] || skip "openttd-openmsx is not installed"
/usr/bin/python3 -c 'import mido' 2>/dev/null || skip "python3-mido is not installed"

# over FOLDER PROGRAM: renders each song, and each behind a pickup and a change of tempo and metre.
over() {
    exits 0 render -e "$2" "$SONGS"/{be_sharp*,chuggachugga,ttsong_iii*}.mid changing/*.mid -o "$1/"
}

exits 0 render -e 'input.take(1beat).metre(1, 4) % input.take(9 beats).metre(7, 8).tempo(70, 133) %
    input.take(32 beats)' "$SONGS"/{m,r,s,ttsong_iv}*.mid -o changing/
over same input
over bars 'input.drop(3 bars).take(5 bars)'
over clocked 'input.shift(0s).drop(3 bars).take(5 bars)'
over firsts 'input.every(1bar, x => x.take(1/2 beat))'
over steady 'input.tempo(90)'
over slow 'input.faster(0.8)'
over joined 'input.faster(2) % input.tempo(60) % input'
over grid 'input.quantize()'
over clocked_grid 'input.quantize().shift(0s)'

/usr/bin/python3 - <<'END'
import os
import mido


def read(folder, name):
    """Each strike as (tick, seconds, channel, key); the bar lines; the end in ticks and seconds."""
    song = mido.MidiFile(os.path.join(folder, name))
    tick, seconds, tempo, bar, lines, strikes = 0, 0.0, 500000, 4 * song.ticks_per_beat, [0], []
    for message in mido.merge_tracks(song.tracks):
        tick += message.time
        seconds += mido.tick2second(message.time, song.ticks_per_beat, tempo)
        while lines[-1] + bar <= tick:
            lines.append(lines[-1] + bar)
        if message.type == "set_tempo":
            tempo = message.tempo
        elif message.type == "time_signature":
            new = 4 * song.ticks_per_beat * message.numerator / message.denominator
            if new != bar and lines[-1] != tick:
                lines.append(tick)
            bar = new
        elif message.type == "note_on" and message.velocity:
            strikes.append((tick, seconds, message.channel, message.note))
    return strikes, lines, tick, seconds, song.ticks_per_beat


def keys(strikes, start=0):
    return {(tick - start, channel, key) for tick, _, channel, key in strikes}


names = sorted(os.listdir("same"))
assert len(names) > 10, names
for name in names:
    strikes, lines, end, seconds, ppq = read("same", name)
    kept = keys([s for s in strikes if lines[3] <= s[0] < lines[8]], lines[3])
    for folder in "bars", "clocked":
        assert keys(read(folder, name)[0]) == kept, (folder, name)
    firsts = {line + i for line in lines for i in range(ppq // 2)}
    assert keys(read("firsts", name)[0]) == keys(s for s in strikes if s[0] in firsts), name
    steady = read("steady", name)
    assert keys(steady[0]) == keys(strikes), name
    assert all(abs(s[1] - s[0] / ppq * 60 / 90) < 1e-3 for s in steady[0]), name
    assert abs(read("slow", name)[3] - seconds / 0.8) < 1e-3, name
    assert abs(read("joined", name)[3] - (seconds / 2 + end / ppq + seconds)) < 1e-3, name
    assert keys(read("clocked_grid", name)[0]) == keys(read("grid", name)[0]), name
END
