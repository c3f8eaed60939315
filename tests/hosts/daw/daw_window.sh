#!/usr/bin/env bash
# Drives the window with the keyboard and the mouse, and judges by what is played and what is drawn.
# With REDRAW=1 it also takes the manual's picture.
# shellcheck source=tests/hosts/daw/hosts.sh
source "$(dirname "$0")/hosts.sh"

RED='255 120 110' BLUE='70 160 240' WHITE='235 238 245'

open_window() {
    "$BUILD/tests/hosts/daw/window_host" "$HOME/.clap/tuile.clap" "$@" >>said &
    host=$!
    await said window
    window=$(sed -n 's/^window //p' said)
    eventually shows "$BLUE" 0 420 860 140 || fail "the roll shows no note"
}

close_window() {
    kill "$host"
    wait "$host" || fail "the host ended badly"
    : >said
}

# next TEXT: the host says so from now on.
next() {
    : >said
    await said "$1"$'\n'
}

# shellcheck disable=SC2119
move_in
start_display
open_window
eventually shows "$WHITE" 100 450 760 100 || fail "the roll shows no input"

write_program 'input.transpose(7)'
next 'key 67'

write_program $'# One\n# Two\ninput.transpos(5)'
eventually shows "$RED" 40 85 800 17 || fail "the third line is not marked"
! shows "$RED" 40 48 800 34 || fail "another line is marked"
eventually shows "$RED" 10 350 800 60 || fail "the error is not told"
next 'key 67'
xdotool key Left Left Left e ctrl+Return
next 'key 65'
eventually eval "! shows '$RED' 0 0 860 560" || fail "the error is still shown"

# Through the clipboard, and undone.
xdotool key End shift+Left shift+Left ctrl+c Delete BackSpace
xdotool type '(1'
xdotool key ctrl+v
eventually eval 'xdotool key ctrl+Return; holds said "key 75"' || fail "nothing was pasted"

write_program 'input.transpose(slider("by", 0, 12)).scenes(program(0), x => x, program(1), x => x.transpose(12))'
eventually shows '45 105 165' 600 60 260 40 || fail "there is no slider"
xdotool mousemove 700 85 mousedown 1 mousemove 858 85 mouseup 1
await said 'left 0'
contains said 'taken 0'
contains said 'parameter 0 is 1'
next 'key 72'
click 700 157
await said 'parameter 16 is 1'
next 'key 84'
click 700 85 3
next 'key 72'

# Outside the editor, the space bar is the host's.
xdotool key space
await said 'the host has a key'

xdotool key ctrl+s
xdotool type --delay 1 $'first song\r'
await "$HOME/first song.tuile" 'slider("by", 0, 12)'
echo 'input.transpose(-2)' >"$HOME/first song.tuile"
next 'key 58'
echo 'input.transpose(-3)' >other.tuile
xdotool key ctrl+o
xdotool type --delay 1 "$WORK/other.tuile"$'\r'
next 'key 57'

# An example replaces what is in no file only when the user agrees. The fifth is Harmony.
write_program 'input.transpose(1)'
next 'key 61'
for answer in Escape:61 ctrl+Return:64; do
    click 110 22
    click 110 152
    xdotool key "${answer%:*}"
    next "key ${answer#*:}"
done

xdotool windowsize "$window" 1100 760
eventually shows "$BLUE" 900 600 190 150 || fail "the window did not grow"
xdotool windowsize "$window" 500 330
eventually shows "$BLUE" 300 250 190 70 || fail "the window did not shrink"
close_window

# The same window as VST3's view.
"$BUILD/tests/hosts/daw/vst3_window_host" "$HOME"/.vst3/tuile.vst3/Contents/*/tuile.so >>said &
host=$!
eventually shows '19 20 24' 100 200 400 100 || fail "the view is not drawn"
write_program 'input.transpose(slider("by", 0, 12))'
await said 'named by'
xdotool mousemove 700 85 mousedown 1 mousemove 858 85 mouseup 1
await said $'parameter 0 is 1\nleft 0'
close_window

if [ -n "${REDRAW-}" ]; then
    open_window 60 64 67 72 0 69 65 0
    write_program "$(grep -v '^input' "$ROOT/hosts/daw/presets/Echo.tuile")"'

input.scenes([
    [program(0), x => x],
    [program(1), x => x.echo(time, 3, decay, transpose: 5)],
    [program(2), x => x.arp(1/4 beat, octaves: 2)]
], names: ["dry", "echo", "arpeggio"])'
    eventually shows '45 105 165' 600 60 260 40
    click 700 213
    click 500 300
    xdotool key ctrl+End Left Up End Left Left Left Left Left BackSpace ctrl+Return mousemove 1000 700
    sleep 9
    picture 0 0 860 560 | pnmquant -quiet 128 | pnmtopng >"$ROOT/docs/pictures/daw.png"
fi
