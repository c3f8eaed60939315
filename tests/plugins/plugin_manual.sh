#!/usr/bin/env bash
# The pages on transforms and plugins say what the program does.
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"

export HOME=$WORK
unset TUILE_PLUGIN_PATH XDG_DATA_HOME

# Each bundled transform has its row, as it describes itself.
exits 0 plugins
mapfile -t names < <(awk '/^  /{print $1}' out)
[ "${#names[@]}" -gt 30 ] || fail "only ${#names[@]} transforms are listed"
for name in "${names[@]}"; do
    exits 0 help "$name"
    mapfile -t lines < <(sed 's/^ *//' out)
    contains "$ROOT/docs/transforms.md" "| \`${lines[0]}\` | ${lines[2]} | \`${lines[-1]}\` |"
done

# Every expression in the tables renders.
# shellcheck disable=SC2016 # The backquotes are Markdown's.
mapfile -t programs < <(grep -ho '`input[^`]*`' "$ROOT"/docs/{transforms,other-tools}.md |
    tr -d '`' | sort -u)
[ "${#programs[@]}" -gt 100 ] || fail "only ${#programs[@]} expressions were found"
for program in "${programs[@]}"; do
    exits 0 render -e "$program" -i "$ROOT/examples/recording.mid" -o out.mid
    ! grep -E 'flood|invalid|forg' err || fail "$program needed the host's help"
done

# The example builds outside the tree against the installed header, and an installed Tuile that
# has since been moved still finds what it came with.
DESTDIR=$WORK/staged cmake --install "$BUILD" --prefix /opt >installed
mv staged/opt moved
TUILE=$WORK/moved/bin/tuile

# example NUMBER NAME: builds and checks that block of C in the manual.
example() {
    awk -v n="$1" '/^```/ { inside = $0 == "```c" && ++seen == n; next } inside' \
        "$ROOT/docs/plugins.md" >"$2.c"
    cc -Wall -Wextra -Werror -I moved/include -shared -fPIC -o "$2.so" "$2.c"
    exits 0 plugins check "$2.so"
}
example 1 roll
exits 0 render --plugin roll.so -e 'note(c4, 1beat).roll(1/2 beat).chord([0, 7])' -o roll.mid
same "the roll" "0 60,0 67,480 60,480 67" \
    "$(midicsv roll.mid | awk -F ', ' '/Note_on/ && $6 {print $2, $5}' | paste -sd ,)"
example 2 extended
printf '%s\n' '0 note c4 10' '20 note c2 10 channel 10' '40 program 1' >played.txt
exits 0 render --plugin extended.so -e 'input.fifth().linger()' -i played.txt -o lingered.mid
same "the lingering notes" "0 67,20 36,40 36,40 67" \
    "$(midicsv lingered.mid | awk -F ', ' '/Note_/ {print $2, $5}' | sort -n | paste -sd ,)"
