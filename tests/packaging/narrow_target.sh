#!/usr/bin/env bash
# CMake refuses a 32-bit target in one sentence.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

type clang >/dev/null 2>&1 || skip "clang is not installed"
# Nothing is linked, so no 32-bit library is needed.
! cmake -S "$ROOT" -B narrow -DCMAKE_C_COMPILER=clang -DCMAKE_C_COMPILER_TARGET=armv7-linux-gnueabihf \
    -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY >out 2>err || fail "it was accepted"
contains err "Tuile needs a 64-bit target"
same "errors" 1 "$(grep -c "CMake Error" err)"
