# shellcheck shell=bash
# Sourced by the tests of the built plugin. Hosts get a home of their own, with the plugin in it.
# shellcheck source=tests/midi/ports/live.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../midi/ports/live.sh"

HERE=$ROOT/tests/hosts/daw
export HERE

needs() {
    type "$@" >/dev/null 2>&1 || skip "it needs $*"
}

# move_in [PROGRAM.tuile...]: the programs become presets, beside the examples.
move_in() {
    export HOME=$WORK/home XDG_CONFIG_HOME=$WORK/home/.config XDG_CACHE_HOME=$WORK/home/.cache
    export XDG_DATA_HOME=$WORK/home/.local/share LV2_PATH=$WORK/home/.lv2
    rm -rf "$WORK"/home/{.lv2,.vst3/presets}
    mkdir -p "$HOME"/{.config,.cache,.lv2,.clap,.vst3/presets/Tuile/Tuile}
    cp -r "$BUILD/daw/tuile.lv2" "$HOME/.lv2"
    cp -r "$BUILD/daw/tuile.vst3" "$HOME/.vst3"
    # Ardour distrusts a scan that was made in the same second as the plugin.
    find "$HOME/.vst3/tuile.vst3" -exec touch -d 2000-01-01 {} +
    cp "$BUILD/daw/tuile.clap" "$HOME/.clap"
    ln -s /usr/lib/lv2/{core,atom,time,presets,state}.lv2 "$HOME/.lv2"
    "$BUILD/hosts/daw/daw_describe" "$HOME/.lv2/tuile.lv2" "$HOME/.vst3/presets/Tuile/Tuile" "$@"
}

# The server chooses a free display, and takes no connection from the network. It would turn a
# client away while it reset itself after the last.
start_display() {
    needs Xvfb xdotool xwdtopnm
    Xvfb -displayfd 3 -nolisten tcp -noreset -screen 0 1200x800x24 -fbdir "$WORK" \
        3>display >xvfb.log 2>&1 &
    eventually test -s display || fail "Xvfb did not start: $(cat xvfb.log)"
    DISPLAY=:$(<display)
    export DISPLAY
}

# picture LEFT TOP WIDTH HEIGHT: that part of the screen, as PPM.
picture() {
    xwdtopnm -quiet "$WORK/Xvfb_screen0" | pamcut "$@" | pamdepth 255
}

# shows 'RED GREEN BLUE' LEFT TOP WIDTH HEIGHT: some of that part has the colour.
shows() {
    picture "${@:2}" | ppmhist -noheader | awk -v colour="$1" '$1 " " $2 " " $3 == colour { seen = 1 }
        END { exit !seen }'
}

click() {
    xdotool mousemove "$1" "$2" click "${3-1}"
}

# 0 and 1 stand for no window, and for whichever is under the pointer.
has_keyboard() {
    local window
    window=$(xdotool getwindowfocus -f 2>/dev/null) && ((window > 1))
}

# write_program TEXT: into the editor, in place of what it holds, and runs it.
write_program() {
    click 300 200
    eventually has_keyboard || fail "the window did not take the keyboard"
    xdotool key ctrl+a
    xdotool type --delay 1 -- "${1//$'\n'/$'\r'}"
    xdotool key ctrl+Return
}
