#!/usr/bin/env bash
# Real files through the whole engine, judged by midicsv and mido.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

command -v midicsv >/dev/null || skip "midicsv is not installed"
[ -d "$SONGS" ] || skip "openttd-openmsx is not installed"

songs=("$SONGS"/*.mid)
same "the number of songs" 31 ${#songs[@]}

# over FOLDER ARG...: renders every song.
over() {
    exits 0 render "${@:2}" "${songs[@]}" -o "$1/"
}

# Every event but the off of the one note that a song leaves open.
events() {
    midicsv "$1" | grep -avx '7, 42960, Note_off_c, 13, 73, 64'
}

over same -e input
contains err "chuggachugga.mid: 1 note was left open"
same "the warnings" 1 "$(grep -c warning err)"
over live -e input --as-live
over timed -e 'input.delay(0s)'
over up -e 'input.transpose(2).gain(0.5)'
contains err "add drums: false"
over up_live -e 'input.transpose(2).gain(0.5)' --as-live
over pieces -e 'input.every(1/3 beat, x => x)'
over canon -e 'input.canon(1/2 beat, 0, 7).take(16 bars) % input.take(4 bars).reverse()'

onsets() {
    midicsv "$1" | awk -F', ' '$3 == "Note_on_c" && $6 > 0 { print $2, $4, $5, $6 }' | sort
}

for song in "${songs[@]}"; do
    name=${song##*/}
    for folder in same live timed; do
        cmp <(midicsv "$song") <(events "$folder/$name") || fail "$name is not the same in $folder"
    done
    cmp "up/$name" "up_live/$name" || fail "the short cut and the renderer differ on $name"
    cmp <(onsets "$song") <(onsets "pieces/$name") || fail "$name changed when cut into pieces"
done

/usr/bin/python3 - canon/*.mid pieces/*.mid <<'END'
import collections, sys
import mido

for path in sys.argv[1:]:
    down = collections.Counter()
    for message in mido.merge_tracks(mido.MidiFile(path).tracks):
        if message.type in ("note_on", "note_off"):
            key = message.channel, message.note
            struck = message.type == "note_on" and message.velocity > 0
            down[key] = max(0, down[key] + (1 if struck else -1))
        elif message.type == "control_change" and message.control == 64:
            down[message.channel, "pedal"] = message.value
    assert down and not any(down.values()), (path, +down)
END
