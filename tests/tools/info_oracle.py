"""Holds `tuile info --json`, on standard input, to what mido and midicsv say of the same files."""
import csv
import json
import math
import subprocess
import sys
from fractions import Fraction

import mido

mido.midifiles.meta.MetaSpec_key_signature.decode = lambda *_: None  # Some keys make it raise.


def rows_of(path):
    text = subprocess.run(["midicsv", path], check=True, capture_output=True).stdout
    return list(csv.reader(text.decode("latin-1").split("\n")[:-1], skipinitialspace=True))


def bar_lines(rows, end):
    """Walks a bar at a time. A bar of another length begins where its metre is set."""
    whole = 4 * int(rows[0][5])
    metres = [(int(r[1]), Fraction(whole * int(r[3]), 2 ** int(r[4])))
              for r in rows if r[2] == "Time_signature"]
    lines, length = [0], whole
    for tick, new in sorted(metres, key=lambda metre: metre[0]) + [(end + 1, None)]:
        while lines[-1] + length <= tick:
            lines.append(lines[-1] + length)
        if new != length and lines[-1] != tick:
            lines.append(tick)
        length = new
    return lines


def check(song):
    rows = rows_of(song["file"])
    midi = mido.MidiFile(song["file"], clip=True)
    end = max(int(r[1]) for r in rows if r[2] == "End_track")
    lines = bar_lines(rows, end)
    assert song["ticks"] == end
    assert song["bars"] == sum(line < end for line in lines)
    assert math.isclose(song["seconds"], midi.length, abs_tol=1e-6)

    seconds, tick, now, tempo = {0: 0}, 0, 0, 500000
    tempos, metres = {0: tempo}, {0: "4/4"}
    for message in mido.merge_tracks(midi.tracks):
        tick += message.time
        now = seconds[tick] = now + mido.tick2second(message.time, midi.ticks_per_beat, tempo)
        if message.type == "set_tempo":
            tempo = tempos[tick] = message.tempo
        elif message.type == "time_signature":
            metres[tick] = f"{message.numerator}/{message.denominator}"
    for kind, values in ("tempos", tempos), ("metres", metres):
        ticks = list(values)
        ticks = [t for before, t in zip([None] + ticks, ticks) if values.get(before) != values[t]]
        assert [change["tick"] for change in song[kind]] == ticks, kind
    assert all(c["metre"] == metres[c["tick"]] for c in song["metres"])
    assert all(abs(c["bpm"] - mido.tempo2bpm(tempos[c["tick"]])) < 0.0051 for c in song["tempos"])
    for change in song["tempos"] + song["metres"] + song["keys"]:
        bar = sum(line <= change["tick"] for line in lines)
        assert change["position"].split(":")[0] == str(bar), change
        assert math.isclose(change["seconds"], seconds[change["tick"]], abs_tol=1e-6), change

    assert len(song["tracks"]) == len(midi.tracks)
    programs, played = {}, [set() for _ in midi.tracks]
    for row in sorted(rows, key=lambda row: int(row[1])):
        if row[2] == "Program_c":
            programs[row[3]] = int(row[4])
        elif row[2] == "Note_on_c" and row[5] != "0":
            played[int(row[0]) - 1].add((programs.get(row[3], 0), row[3] == "9"))
    for told, track, instruments in zip(song["tracks"], midi.tracks, played):
        keys = [m.note for m in track if m.type == "note_on" and m.velocity]
        channels = {m.channel + 1 for m in track if not m.is_meta and m.type != "sysex"}
        assert told["notes"] == len(keys)
        assert told["range"] == ([min(keys), max(keys)] if keys else None)
        assert told["channels"] == sorted(channels)
        assert {(i["program"], i["drums"]) for i in told["instruments"]} == instruments
        if track.name.isascii() and track.name.strip("\0 "):
            assert told["name"] == track.name.rstrip("\0 "), told
    assert song["notes"] == sum(r[2] == "Note_on_c" and r[5] != "0" for r in rows)


songs = [json.loads(line) for line in sys.stdin]
for each in songs:
    print(each["file"], flush=True)
    check(each)
assert len(songs) >= 31
assert any(len(each["metres"]) > 1 for each in songs)
assert any(len(each["tempos"]) > 1 for each in songs)
