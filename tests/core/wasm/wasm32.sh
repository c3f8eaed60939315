#!/usr/bin/env bash
# All of core/, with what it stands on, the bundled transforms and the API, builds for wasm32 as it
# is. With no system behind it, it gives the bytes that it does here.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../../support/script.sh"

HERE=$ROOT/tests/core/wasm
CLANG=(clang --target=wasm32-wasi)
{ type node && "${CLANG[@]}" -x c -c - -o probe.o <<<'#include <stdio.h>' &&
    [ -e "$("${CLANG[@]}" -print-libgcc-file-name)" ]; } >/dev/null 2>&1 ||
    skip "it needs clang, lld, wasi-libc, libclang-rt-dev-wasm32 and nodejs"

# Not optimised, which would take four times as long.
(cd "$ROOT" && printf '%s\n' api/system/absent.c tests/core/wasm/module.c &&
    find api base core midi plugins/bundled \( -name system -o -name ports \) -prune -o -name '*.c' -print) |
    awk -v root="$ROOT" '{ object = $0; gsub("/", "_", object); printf "%s/%s%c-o%c%s.o%c", root, $0, 0, 0, object, 0 }' >calls
logged xargs -0 -a calls -n 3 -P "$(nproc)" "${CLANG[@]}" -c -std=c11 -Wall -Wextra -Werror \
    -D_XOPEN_SOURCE=700 -DTUILE_VERSION='"0"' -Dtuile_plugin=bundled_library \
    -I"$ROOT" -I"$ROOT/plugins/include" -I"$BUILD/core/lang"
# Nothing is collected, so a call that no library has is an error wherever it stands.
logged "${CLANG[@]}" -mexec-model=reactor ./*.c.o -o tuile.wasm \
    -Wl,--no-gc-sections,--stack-first,-z,stack-size=1048576

song=$SONGS/5432gone_redfarn.mid
# agrees COMMAND PROGRAM [--as-live]
agrees() {
    node "$HERE/run.js" tuile.wasm "$1" "$2" "$song" "${@:3}" >there 2>err || fail "$*: $(cat err)"
    local output=(-o -)
    [ "$1" != check ] || output=()
    exits 0 "$1" -e "$2" -i "$song" "${output[@]}" "${@:3}"
    [ -s out ] || fail "$* gave nothing"
    cmp there out || fail "$* differs on wasm32"
}

agrees render 'input.transpose(2)'
agrees render 'input.quantize().humanize(1/48 beat).velocity(40, 100) + tumbao.repeat(4)'
agrees render 'input.every(1bar, x => x.reverse()).echo(130ms)'
agrees render 'input.keys(c4, c8).arp().echo(3/4 beat)' --as-live
agrees check 'input.take(5s).repeat(2)'
agrees draw 'input.take(4 bars).canon(1bar, 0, 7)'
