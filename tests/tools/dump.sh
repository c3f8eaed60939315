#!/usr/bin/env bash
# `tuile dump`, as a user calls it.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

# Two tracks, of which the second has no end-of-track.
{
    printf 'MThd\0\0\0\6\0\1\0\2\0\x60'
    printf 'MTrk\0\0\0\x13\0\xff\3\3Z\xe9\e\0\xff\x58\4\3\2\x18\x08\0\xff\x2f\0'
    printf 'MTrk\0\0\0\x0c\0\x91\x3d\x5a\x82\x50\x3d\0\0\xb1\x40\x7f'
} >song.mid
expected='tuile events 1
format 1
division 96
  0  track 1  name "Z\xe9\x1b"            # 1:1
  0  track 1  metre 3/4                   # 1:1
  0  track 1  end                         # 1:1
  0  track 2  on c#4 90 channel 2         # 1:1
336  track 2  on c#4 0 channel 2          # 2:1.5
336  track 2  cc 64 127 channel 2         # 2:1.5 sustain
336  track 2  end                         # 2:1.5'

exits 0 dump song.mid
same "the dump" "$expected" "$(cat out)"
same "the repair" \
    "tuile: warning: song.mid: track 2, byte 61: the track has no end-of-track: one was added" \
    "$(cat err)"
cp out song.txt

exits 0 dump - <song.txt
same "the dump of a dump" "$expected" "$(cat out err)"
sed 's/$/\r/' song.txt | iconv -t UTF-16 >-windows.txt
exits 0 dump -- -windows.txt
same "UTF-16 with CRLF" "$expected" "$(cat out err)"

printf '0 on c4\n1beat off c44\n' >wrong.txt
exits 1 dump wrong.txt
contains err "wrong.txt:2:11: error: cannot use c44 here"
same "output after an error" "" "$(cat out)"

echo '<html>' >page.mid
exits 1 dump page.mid
contains err "page.mid: not a MIDI file"
exits 1 dump missing.mid
contains err "cannot read missing.mid"
exits 2 dump
exits 2 dump song.mid song.txt
exits 2 dump --all song.mid
contains err "no option --all"

if [ -w /dev/full ]; then
    ! "$TUILE" dump song.txt >/dev/full 2>err || fail "a full disk went unnoticed"
    contains err "cannot write standard output"
fi
