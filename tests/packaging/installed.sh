#!/usr/bin/env bash
# Follows the manual in a fresh clone, and uses what that installs, and what its package holds.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

git -C "$ROOT" rev-parse HEAD >/dev/null 2>&1 || skip "this is not a git checkout"
unset TUILE_PLUGIN_PATH
export HOME=$WORK XDG_DATA_HOME=

logged git -c safe.directory='*' clone "$ROOT" clone
awk '/^```/ { keep = $0 == "```sh install"; next } keep' "$ROOT/README.md" "$ROOT/docs/installing.md" >steps
# With no C++ compiler, the plugin for DAWs is left out: daw_installed tries that.
logged env -C clone CXX=false bash -e ../steps
contains log "750 ms: 90 3C 16"
for made in demo.mid demo.svg demo.wav; do
    [ -s "clone/build/$made" ] || fail "the demo wrote no $made"
done
mv clone/build/tuile_*.deb package.deb
logged dpkg-deb --extract package.deb unpacked
mv .local moved
rm -rf clone

song=$SONGS/5432gone_redfarn.mid
echoed=$'0 ms: 90 43 64\n100 ms: 80 43 40\n250 ms: 90 43 3C\n350 ms: 80 43 40'

notes() {
    midicsv "$1" | awk -F', ' '$3 == "Note_on_c" && $6 > 0 { print $6 }'
}

check_program() {
    TUILE=$1/bin/tuile exits 0 render -e 'input.velocity(77)' -i "$song" -o out.mid
    same "the velocities from a bundled plugin" 77 "$(notes out.mid | sort -u)"
    same "the notes" "$(notes "$song" | wc -l)" "$(notes out.mid | wc -l)"
    TUILE=$1/bin/tuile exits 0 render "$1/share/doc/tuile/examples/canon.tuile" \
        -i "$1/share/doc/tuile/examples/recording.mid" -o out.mid
    groff -man -Tascii -ww "$1/share/man/man1/tuile.1" >page 2>complaints
    same "groff's complaints" "" "$(cat complaints)"
    contains page --as-live
}

check_library() {
    local source=$1/share/doc/tuile/examples/embed.c
    export PKG_CONFIG_PATH=$1/lib/pkgconfig
    contains <(readelf -d "$1/lib/libtuile.so") '[libtuile.so.0]'
    same "what the libraries export besides tuile_" "" "$(
        { nm -D --defined-only "$1/lib/libtuile.so"; nm -g --defined-only "$1/lib/libtuile.a"; } |
            awk 'NF == 3 && $3 !~ /^tuile_/')"
    same "how the library could print or exit" "" "$(nm -D --undefined-only "$1/lib/libtuile.so" |
        grep -E ' (_?exit|abort|f?puts|putchar|perror|(__)?v?f?printf(_chk)?|stdout|stderr)@' || true)"
    same "the library's mutable globals" "" "$(objdump -t "$1/lib/libtuile.a" | grep -E ' O \.(bss|data)\s' || true)"

    # shellcheck disable=SC2046 # Lists of flags.
    logged cc "$source" $(pkg-config --cflags --libs tuile) -o embed
    same "the example, with a plugin" "$echoed" \
        "$(LD_LIBRARY_PATH=$1/lib ./embed 'input.add_velocity(0).transpose(7).echo(250ms, 1)')"
    # shellcheck disable=SC2046
    logged c++ -x c++ -fsyntax-only -Wall -Wextra -Werror $(pkg-config --cflags tuile) - \
        <<<$'#include <tuile.h>\n#include <tuile/plugin.h>'

    rm -rf user && mkdir user
    cat >user/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.18)
project(user C)
find_package(Tuile 0.1 REQUIRED)
foreach(library tuile static)
  add_executable(\${library} $source)
  target_link_libraries(\${library} Tuile::\${library})
endforeach()
END
    logged cmake -S user -B user/build -G Ninja -DCMAKE_PREFIX_PATH="$1"
    logged cmake --build user/build
    for library in tuile static; do
        same "the example on Tuile::$library" "$echoed" "$(user/build/$library 'input.transpose(7).echo(250ms, 1)')"
    done
}

# completes WORD...: what bash offers for the last.
completes() (
    # shellcheck source=packaging/completion.bash
    source "$prefix/share/bash-completion/completions/tuile"
    COMP_WORDS=("$prefix/bin/tuile" "$@")
    COMP_CWORD=$#
    _tuile "${COMP_WORDS[0]}" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    echo "${COMPREPLY[*]}"
)

# The same for zsh, which completes only on a terminal: so its two ways of offering are replaced.
zsh_offers() {
    zsh -fc '
        compadd() { print -r -- $found }; _describe() { print -r -- ${found%%:*} }
        fpath=($1); autoload _tuile; shift; words=("$@") CURRENT=$# PREFIX=$@[-1]; _tuile' \
        zsh "$prefix/share/zsh/site-functions" "$prefix/bin/tuile" "$@"
}

for prefix in "$WORK/moved" "$WORK/unpacked/usr"; do
    check_program "$prefix"
    check_library "$prefix"
    same "a command" render "$(completes ren)"
    same "an option" --as-live "$(completes render --as)"
    same "an action" import "$(completes score im)"
    same "a function" cowarp "$(completes help cowa)"
    contains <(zsh_offers '') 'render'
    contains <(zsh_offers render --) '--as-live'
done
contains <(dpkg-deb --field package.deb Depends) libc6

# It names the packages that this system has, whatever their versions.
optional=$(dpkg-deb --field package.deb Recommends Suggests | sed -e 's/^[A-Za-z]*: //' -e 's/ |[^,]*//' | tr -d ,)
for library in asound sndfile soxr xml2 lo rtmidi fluidsynth zip; do
    package=$(grep -oE "\\blib${library}[0-9-]+(t64)?" <<<"$optional" || grep -owE "lib$library" <<<"$optional") ||
        fail "the package does not name lib$library: $optional"
    same "the state of $package" installed "$(dpkg-query -Wf '${db:Status-Status}\n' "$package" | sort -u)"
done
