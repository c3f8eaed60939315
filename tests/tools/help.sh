#!/usr/bin/env bash
# tuile help
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"

exits 0 help
for word in Commands: Sources transpose reader tumbao multi_granulation; do
    contains out "$word"
done
mv out overview
exits 0 --help
same "--help" "$(cat overview)" "$(cat out)"

# Whatever the overview lists can be asked about.
mapfile -t commands < <(sed -n '/^Commands:/,/^$/p' overview | awk '/^  /{print $1}')
for name in "${commands[@]}"; do
    exits 0 help "$name"
    contains out "tuile $name"
done
read -ra names < <(sed -n '/^Functions/,/^$/p' overview | tail -n +2 | cut -c 26- | xargs)
[ "${#names[@]}" -gt 60 ] || fail "only ${#names[@]} functions are listed"
for name in "${names[@]}"; do
    exits 0 help "$name"
    same "the first word about $name" "$name" "$(head -n 1 out | cut -d '(' -f 1)"
done

exits 0 help echo
contains out "echo(x, d, repeats: 3, decay: 0.6, transpose: 0)"
contains out "input.echo("
exits 0 help from
contains out "type: note, aftertouch, control,"
exits 0 help waltz
contains out "let waltz = march.cowarp(2/3)"

exits 2 help trnspose
contains err "did you mean transpose?"
same "standard output after an error" "" "$(cat out)"
exits 2 help $'\e[31mzzz'
contains err 'no command or function \x1B[31mzzz'
exits 2 help echo canon
