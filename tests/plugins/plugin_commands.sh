#!/usr/bin/env bash
# tuile plugins: finding, refusing, starting and checking plugins.
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"

export HOME=$WORK/home
unset TUILE_PLUGIN_PATH XDG_DATA_HOME

# One transform of this hangs, so it is tried meanwhile.
"$TUILE" plugins check "$BUILD/tests/plugins/faulty.so" >faults 2>&1 &
checker=$!

exits 0 plugins
contains out "  arp  "
exits 0 help arp
contains out "arp(x, step: 1/4 beat, order: up,"
contains out "up, down, both, played, random"
exits 2 plugins frobnicate
exits 2 plugins check

# A new project builds and passes its test and the check.
exits 0 plugins new my-answer
make -s -C my-answer test check TUILE="$TUILE" CFLAGS="-Wall -Wextra -Werror" >made
contains made "passed"
contains made "ok      my_answer"
for name in my-answer arp transpose march c4 9lives; do
    exits 1 plugins new "$name"
done
same "folders" "my-answer/" "$(echo -- */ | cut -c 4-)"

# finds COUNT [ARG...]: how many times the new transform is listed.
finds() {
    exits 0 plugins "${@:2}"
    same "plugins found" "$1" "$(grep -c '^  my_answer' out || true)"
}
cp my-answer/my_answer.so .
finds 0
TUILE_PLUGIN_PATH=: finds 0
XDG_DATA_HOME=. finds 0
finds 1 --plugin my_answer.so
TUILE_PLUGIN_PATH=/nowhere:$WORK finds 1 --plugin=my_answer.so
make -s -C my-answer install
finds 1
XDG_DATA_HOME=$WORK finds 0
exits 1 plugins --plugin my_answer.so
contains err "a clash of names: my_answer is defined in both my_answer.so and $HOME/"
rm -r home

# A plugin keeps a name that the language took later.
"$TUILE" render -e 'march.my_answer()' --plugin my_answer.so -o answered.mid
for name in tempo faster metre signature to_key trim tracks; do
    sed "s/\"my_answer\"/\"$name\"/" my-answer/plugin.c | cc -Imy-answer/include -shared -fPIC -o older.so -x c -
    exits 0 render -e "march.$name()" --plugin older.so -o older.mid
    cmp answered.mid older.mid || fail "the plugin lost the name $name"
done

# refused SED MESSAGE: the template, so edited, cannot be loaded.
refused() {
    sed "$1" my-answer/plugin.c | cc -Imy-answer/include -shared -fPIC -o bad.so -x c -
    exits 1 plugins --plugin bad.so
    contains err "$2"
}
refused 's/{TUILE_ABI,/{{2, 0, 0, 0, 0},/' "bad.so is for version 2.0 of the plugin ABI"
refused 's/{TUILE_ABI,/{{1, 0, 0, 0, 0},/' "does not begin with TUILE_ABI"
refused 's/ tuile_plugin / other /' "bad.so has no entry point"
refused 's/"my_answer"/"echo"/' "echo, in the plugin bad.so, is already built into the language"
refused 's/"my_answer"/"arp"/' "a clash of names: arp"
refused 's/"my_answer"/"My Answer"/' "needs a name of lower-case letters"
refused 's/.fallback = "12"/.fallback = "99"/' "parameter 2 (by) of my_answer has a default"
refused 's/.process = process/.process = 0/' "has no process function"
exits 1 plugins check bad.so
contains out "cannot be loaded"
echo "not a library" >text.so
exits 1 plugins --plugin text.so
contains err "cannot load the plugin text.so"
exits 1 plugins check absent.so
contains err "cannot open the plugin absent.so"

# A plugin from a later minor version, whose structs have grown, still loads.
sed 's/^} Tuile\(Param\|Transform\);/int64_t more[3]; &/; s/MINOR [0-9]/MINOR 7/' \
    "$ROOT/plugins/include/tuile/plugin.h" >my-answer/include/tuile/plugin.h
make -s -B -C my-answer CFLAGS=
exits 0 plugins check my-answer/my_answer.so

# The header serves C++, and keeps the entry point's name plain.
c++ -std=c++11 -Wall -Wextra -pedantic -Werror -I"$ROOT/plugins/include" -shared -fPIC \
    -fvisibility=hidden -o cxx.so -x c++ - <<'END'
#include <tuile/plugin.h>
static const TuileTransform transform = [] {
    TuileTransform made = {};
    made.name = "cxx";
    made.process = [](void *, const TuileHost *host, const TuileEvent *e) { host->emit(host, e); };
    return made;
}();
static const TuileTransform *const transforms[] = {&transform, nullptr};
const TuileLibrary tuile_plugin = {TUILE_ABI, "cxx", "1", transforms};
END
exits 0 plugins check cxx.so

exits 0 plugins check "$BUILD/tuile-plugins/bundled.so"
! grep -v '^ok' out || fail "a bundled transform got a note"
exits 0 plugins check "$BUILD/tests/plugins/veteran.so"

exits 1 plugins check "$BUILD/tests/plugins/faulty_extensions.so"
same "faults of extensions" "ok maps_both
FAILED odd_kind claims to be a map, but of no known kind
FAILED doubles claims to be a map, but emits several events for one
FAILED delays claims to be a map, but changes an event's time, type, route, channel or id
FAILED counts crashes while being called as a map, with a NULL state
FAILED reads_time claims to be a map, but does not always make the same of one note
FAILED keys_louder claims to map keys, but changes a velocity
FAILED keys_by_force claims to map keys, but reads the velocity
FAILED force_moves claims to map velocities, but changes a key
FAILED force_by_channel claims to map velocities, but reads the key, the channel or TuileDrums
FAILED eats_pedal claims to be a map, but drops or changes an event that is no note-on
ok borrows
FAILED overruns writes outside a block of the host's memory
FAILED returns_twice gives back memory that it does not hold
FAILED writes_late writes to memory that the host has taken back
FAILED outlives_reset writes to memory that the host has taken back
FAILED takes_early takes the host's memory in create or destroy
FAILED trusts_zeros reads the host's memory before it writes it
FAILED trusts_room crashes while processing when the host's memory has run out
note hoards takes more memory each time that it hears the same music
ok hoards" "$(sed -E 's/: .*//; s/ or exits( .*), with status [0-9]+$/\1/; s/ +$//' out | tr -s ' ')"

wait "$checker" && fail "the faulty plugin passed"
same "faults" "ok passes
FAILED crashes crashes while processing
FAILED exits crashes or exits while processing, with status 0
FAILED hangs hangs while processing
FAILED sticks leaves stuck notes or pedals
FAILED garbles emits invalid messages
FAILED floods floods the host
FAILED allocates allocates or frees memory while processing
FAILED remembers gives results that do not repeat
FAILED wanders_off gives results that do not repeat in another process" \
    "$(cut -d : -f 1 faults | tr -s ' ')"
