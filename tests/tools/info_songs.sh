#!/usr/bin/env bash
# tuile info on real songs, judged by mido and midicsv.
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"

command -v midicsv >/dev/null || skip "midicsv is not installed"
/usr/bin/python3 -c 'import mido' 2>/dev/null || skip "python3-mido is not installed"
[ -d "$SONGS" ] || skip "openttd-openmsx is not installed"

exits 0 info --json "$SONGS"/*.mid
logged /usr/bin/python3 "$ROOT/tests/tools/info_oracle.py" <out

# Few of these songs state a key, and the blues among them state a major one.
logged "$ROOT/tools/bench/keys" "$TUILE" "$SONGS"/*.mid
read -r right _ pieces _ < <(tail -n 1 log)
same "songs that state one key" 10 "$pieces"
[ "$right" -ge 6 ] || fail "keys: $(cat log)"
