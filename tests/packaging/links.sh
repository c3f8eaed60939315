#!/usr/bin/env bash
# Every link of the manual leads to a file and a heading, in the source and once installed.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

# anchors PAGE: its headings, as GitHub names them.
anchors() {
    awk '/^```/ { fenced = !fenced } !fenced && sub(/^#+ /, "") {
        $0 = tolower($0); gsub(/[^a-z0-9_ -]/, ""); gsub(/ /, "-"); print }' "$1"
}

# dead_links FOLDER
dead_links() {
    local page link target
    for page in "$1/README.md" "$1"/docs/*.md; do
        grep -oE '\]\([^): ]+\)' "$page" | sed -e 's/^](//' -e 's/)$//' | while read -r link; do
            target=${page%/*}/${link%%#*}
            [[ $link != \#* ]] || target=$page
            if [ ! -e "$target" ] ||
                { [[ $link == *#* ]] && ! grep -qFx -- "${link#*#}" <(anchors "$target"); }; then
                echo "${page##*/}: $link"
            fi
        done || true
    done
}

same "dead links in the source" "" "$(dead_links "$ROOT")"
logged cmake --install "$BUILD" --prefix "$WORK/usr"
manual=usr/share/doc/tuile
same "dead links in the installed manual" "" "$(dead_links $manual)"

echo '[a](limits.md#work) [b](limits.md#play) [c](../core/tile) [d](#nowhere)' >$manual/docs/new.md
same "links that were broken on purpose" \
    $'new.md: limits.md#play\nnew.md: ../core/tile\nnew.md: #nowhere' "$(dead_links $manual)"
