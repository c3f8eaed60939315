#!/usr/bin/env bash
# The memory that `tuile live` holds with everything locked: for `input`, for a rig of 16 scenes, and
# through reloads of that.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
BACKEND=raw

[ -r /proc/self/status ] || skip "there is no /proc to tell of memory"
! grep -qa '__[at]san_init' "$TUILE" || skip "a sanitizer has memory of its own"
mkfifo keyboard
exec 3<>keyboard

kib() {
    awk -v field="$1:" '$1 == field { print $2 }' "/proc/${process[tuile]}/status"
}

# within MIB FIELD WHAT
within() {
    echo "$3: $2 is $(kib "$2") KiB"
    (($(kib "$2") <= $1 << 10)) || fail "$3 takes more than $1 MiB"
}

start_live -e input -i keyboard -o /dev/null
if (($(kib VmLck) == 0)); then
    stop_live
    skip "no memory could be locked: raise ulimit -l"
fi
within 12 VmLck input
stop_live

start_live "$ROOT/tools/bench/rig.tuile" -i keyboard -o /dev/null
within 48 VmLck "the rig"

# No note is played, so how soon an old program is over does not depend on the machine's speed.
for reload in {1..20}; do
    signal HUP
    told "$reload" reloaded
done
within 96 VmHWM "the rig, reloaded"
within 96 VmLck "the rig, reloaded"
stop_live
