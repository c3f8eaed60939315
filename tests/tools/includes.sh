#!/usr/bin/env bash
# The source keeps to the table of folders, and the check sees each way of breaking it.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

CHECK=$ROOT/tools/scripts/includes
"$CHECK" >out || fail "$(cat out)"

mkdir copy
(cd "$ROOT" && find -- */ -path 'build*' -prune -o \( -name '*.[ch]' -o -name architecture.md \) -print |
    tar -cT -) | tar -xC copy

# refused FILE INCLUDE TEXT
refused() {
    mkdir -p "copy/${1%/*}"
    echo "#include $2" >"copy/$1"
    ! "$CHECK" copy >out || fail "$1 may include $2"
    contains out "$1: $3"
    rm "copy/$1"
}

refused base/new.c '"midi/event.h"' "includes midi/event.h, which is below it"
refused base/new.c '"api/tuile.h"' "includes api/tuile.h"
refused midi/file/new.c '"../../core/tile/tile.h"' "includes core/tile/tile.h"
refused core/new.c '<tuile.h>' "includes api/tuile.h"
refused core/render/new.c '"base/system/disk.h"' "reaches base/system/"
refused core/render/new.c '"midi/ports/backend.h"' "reaches base/system/"
refused plugins/bundled/new.c '"base/list.h"' "reaches base/"
refused tools/cli/live/new.c '"audio/audio.h"' "reaches core/, as it includes audio/audio.h > core/"
refused elsewhere/new.c '<stdio.h>' "its folder is not in the table"
"$CHECK" copy
