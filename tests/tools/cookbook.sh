#!/usr/bin/env bash
# Plays the recipes of the cookbook and of other-tools.md, in a file and live, against the exact
# outputs in recipes.case. Those cases must be the pages' own programs, and leave out no fence.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

cookbook=$ROOT/docs/cookbook.md
cp "$ROOT/tests/tools/recipes.case" .

# The files that the page writes, and the two that it makes of them.
awk '/^cat > .* <<.END.$/ { file = $3; next } $0 == "END" { file = "" } file { print > file }' "$cookbook"
exits 0 render -e input -i song.txt -o song.mid
exits 0 render -e 'input.drop(1bar).take(2 bars)' -i song.mid -o bars.mid

"$TUILE" test recipes.case >out || fail "$(grep -v '^ok' out)"

# One program a line, with single spaces.
tidy() {
    tr -s ' ' | sed 's/^ //; s/ $//' | grep . | sort -u
}
awk '/^program:/ { printf "\n%s", substr($0, 9); inside = 1; next }
     inside && /^ / { printf " %s", $0; next } { inside = 0 }' recipes.case | tidy >played
awk '/^```/ { inside = $0 == "```tuile"; print ""; next } inside { printf " %s", $0 }' "$cookbook" |
    tidy >fenced
[ "$(wc -l <fenced)" -ge 24 ] || fail "only $(wc -l <fenced) recipes were found"
same "recipes that no case plays" "" "$(comm -13 played fenced)"

cat "$cookbook" "$ROOT/docs/other-tools.md" | tr -s '\n ' ' ' >pages
while read -r program; do
    grep -qF -- "$program" pages || fail "no page has this program: $program"
done <played
