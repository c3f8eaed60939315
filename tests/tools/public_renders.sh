#!/usr/bin/env bash
# Jazz-Soft's test files through the renderer: each is refused, or keeps its count of notes.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

files=$ROOT/../shared/midi-test-files
[ -f "$files/expected.tsv" ] || skip "no $files"

exits 1 render -e input "$files"/*.mid -o same/
exits 1 render -e 'input.delay(1beat)' --as-live "$files"/*.mid -o late/
count=0
while read -r name expected; do
    for folder in same late; do
        if [ "$expected" = refuse ]; then
            contains err "$name: not a MIDI file"
            [ ! -e "$folder/$name" ] || fail "$name was written"
        else
            same "$folder/$name" "$expected" "$(midicsv "$folder/$name" | awk -F', ' '$3 == "Note_on_c" && $6 > 0' | wc -l)"
        fi
    done
    count=$((count + 1))
done < <(tail -n +2 "$files/expected.tsv")
[ "$count" -ge 70 ] || fail "only $count files"

two=test-2-tracks-type-2.mid
cmp <(midicsv "$files/$two") <(midicsv same/$two) || fail "format 2 changed"
contains <(midicsv late/$two) "Header, 1, 2"
