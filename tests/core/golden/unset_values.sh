#!/usr/bin/env bash
# The golden cases under valgrind.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../../support/script.sh"

command -v valgrind >/dev/null || skip "valgrind is not installed"
valgrind --quiet --error-exitcode=3 "$TUILE" test "$ROOT/tests/core/golden" >out 2>&1 || fail "$(grep -v ^ok out)"
