#!/usr/bin/env bash
# The LV2 plugin: lv2_validate, and jalv on a JACK server with an outside client, also in its window.
# shellcheck source=tests/hosts/daw/hosts.sh
source "$(dirname "$0")/hosts.sh"
needs jalv jalv.gtk3 lv2_validate sord_validate lv2info

lv2_validate "$BUILD"/daw/tuile.lv2/*.ttl >validated 2>&1 || fail "$(cat validated)"
contains validated 'Found 0 errors'

echo 'input.delay(1/2 beat).transpose(slider("by", 0, 12, start: 7))' >Late.tuile
move_in Late.tuile
lv2info urn:tuile:effect >info 2>&1
for preset in "$ROOT"/hosts/daw/presets/*.tuile; do
    contains info "  $(basename "$preset" .tuile)"
done

has_ports() {
    jack_lsp 2>/dev/null | grep -qx "$1:out"
}

# trip CLIENT: three notes go round.
trip() {
    eventually has_ports "$1" || fail "jalv did not start: $(cat jalv.log)"
    printf '%s out %s\n' 0 903C64 20000 803C40 101000 903E64 120000 803E40 >script
    "$OUTSIDER" jack --play "out=$1:in" --record "in=$1:out" --count 4 script >trip.log
}

mkdir saved
sed 's/<urn:tuile:effect#Late>/<>/' "$HOME/.lv2/tuile.lv2/Late.ttl" >saved/state.ttl

# The outsider's own period of 256 frames is in each delay.
start_jack -p 256
for motion in stop play; do
    jack_transport >/dev/null <<<"$motion"$'\nquit'
    jalv -i -n "$motion" -l saved >jalv.log 2>&1 &
    trip "$motion"
    same "the notes in jalv" "904364 804340 904564 804540" "$(messages trip.log in | xargs)"
    same "their delays" 0 "$(delays trip.log out in | grep -cvx '25533[34]' || true)"
    kill $!
    wait $! || fail "jalv ended badly: $(cat jalv.log)"
done

start_display
NO_AT_BRIDGE=1 jalv.gtk3 -n shown urn:tuile:effect >jalv.log 2>&1 &
eventually shows '19 20 24' 100 200 400 100 || fail "jalv shows no window: $(cat jalv.log)"
write_program 'input.transpose(slider("by", 0, 12, start: 5))'
eventually shows '45 105 165' 600 60 260 80 || fail "the window has no slider"
trip shown
same "the notes of a typed program" "904164 804140 904364 804340" "$(messages trip.log in | xargs)"
kill -KILL $!
