#!/usr/bin/env bash
# Built for arm64 with strict warnings and run under qemu-user, Tuile passes the golden cases and
# writes the bytes that it does here.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../../support/script.sh"

type aarch64-linux-gnu-gcc qemu-aarch64 >/dev/null 2>&1 ||
    skip "it needs gcc-aarch64-linux-gnu and qemu-user"

# pkg-config must not offer the libraries of this machine.
export PKG_CONFIG_LIBDIR=$WORK PKG_CONFIG_PATH=
build_anew arm tuile -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc
contains <(readelf -h arm/tuile) AArch64

emulated() {
    progress
    qemu-aarch64 -L /usr/aarch64-linux-gnu arm/tuile "$@"
}

emulated test "$ROOT/tests/core/golden" >there || fail "$(grep -v ^ok there)"
exits 0 test "$ROOT/tests/core/golden"
same "the count of cases" "$(tail -n 1 out)" "$(tail -n 1 there)"

for program in input 'input.transpose(2)' 'input.quantize().humanize(1/48 beat).velocity(40, 100)' \
    'input.every(1bar, x => x.reverse()).echo(130ms)'; do
    for command in render draw; do
        call=("$command" -e "$program" -i "$SONGS/5432gone_redfarn.mid" -o -)
        emulated "${call[@]}" >there
        exits 0 "${call[@]}"
        cmp there out || fail "tuile ${call[*]} differs on arm64"
    done
done
