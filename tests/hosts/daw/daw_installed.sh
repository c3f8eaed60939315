#!/usr/bin/env bash
# The plugin is installed where hosts look, also from the Debian package, and exports nothing but its
# entry points.
# shellcheck source=tests/hosts/daw/hosts.sh
source "$(dirname "$0")/hosts.sh"
needs lv2ls cpack dpkg-deb

exports() {
    nm -D --defined-only "$1" | awk '{ print $3 }' | LC_ALL=C sort | xargs
}

# check LV2_FOLDER CLAP_FOLDER VST3_FOLDER PRESET_FOLDER
check() {
    same "LV2's exports" "lv2_descriptor lv2ui_descriptor" "$(exports "$1/tuile.lv2/tuile.so")"
    same "CLAP's exports" clap_entry "$(exports "$2/tuile.clap")"
    same "VST3's exports" "GetPluginFactory ModuleEntry ModuleExit" \
        "$(exports "$3/tuile.vst3/Contents/$(uname -m)-linux/tuile.so")"
    for preset in "$ROOT"/hosts/daw/presets/*.tuile; do
        name=$(basename "$preset" .tuile)
        contains "$4/Tuile/Tuile/$name.vstpreset" "$(head -n 1 "$preset")"
        contains "$1/tuile.lv2/$name.ttl" "rdfs:label \"$name\""
    done
}

export HOME=$WORK/home
unset LV2_PATH
mkdir home
logged cpack --config "$BUILD/CPackConfig.cmake" -B package
[ ! -e home/.lv2 ] || fail "packaging made links in the home folder"
logged dpkg-deb --extract package/tuile_*.deb unpacked
check unpacked/usr/lib/{lv2,clap,vst3} unpacked/usr/share/vst3/presets
contains <(dpkg-deb --field package/tuile_*.deb Depends) libgl1
contains unpacked/usr/share/doc/tuile/licences/pugl 'David Robillard'

logged cmake --install "$BUILD" --prefix "$HOME/.local"
check home/.{lv2,clap,vst3} home/.vst3/presets
contains <(lv2ls) urn:tuile:effect
