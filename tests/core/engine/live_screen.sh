#!/usr/bin/env bash
# The screen of `tuile live --monitor`, in a private tmux. MIDI clock moves the song, so that it
# stands where the test wants it.
# shellcheck source=tests/core/engine/playing.sh
source "$(dirname "$0")/playing.sh"
type tmux >/dev/null 2>&1 || skip "tmux is not installed"
export LC_ALL=C.UTF-8

terminal() {
    tmux -u -S "$WORK/tmux" -f /dev/null "$@"
}
trap 'terminal kill-server; end_jobs; rm -rf "$WORK"' EXIT

on_screen() {
    terminal capture-pane -p >screen && grep -qE -- "$1" screen
}

off_screen() {
    ! on_screen "$1"
}

# shows PATTERN...: each, sooner or later.
shows() {
    local pattern
    for pattern; do
        eventually on_screen "$pattern" || fail "no \"$pattern\" in:"$'\n'"$(cat screen)"
    done
}

lacks() {
    eventually off_screen "$1" || fail "\"$1\" stays in:"$'\n'"$(cat screen)"
}

type_line() {
    terminal send-keys -l "$1"
    terminal send-keys Enter
}

play() {
    printf '%b' "$(sed 's/ //g; s/../\\x&/g' <<<"$*")" >&"$keys"
}

# Whether it has the other screen, a cursor and wrapping, and its title.
modes() {
    terminal display -p '#{alternate_on}#{cursor_flag}#{wrap_flag} #{pane_title}'
}

has_modes() {
    [ "$(modes)" = "$1 mine" ]
}

is_given_back() {
    eventually has_modes 011 || fail "the terminal is left as $(modes)"
    shows 'from before'
}

large_rows() {
    grep -c '[█▀▄]' screen
}

# live [OPTION]...: the shell is dash, which mends no modes by itself.
live() {
    type_line "clear; echo from before; $TUILE live rig.tuile --backend raw -i keyboard -o synth --monitor $*"
    shows 'tuile: ready'
}

# The top row of a picture may be there before the rest.
has_large_place() {
    on_screen '^ STOPPED  bar 3  beat 3 of 6' &&
        [ "$(grep -cE '^ +(██████ {6}██████| {4}██ {10}██|██████  ██  ██████)( |$)' screen)" = 5 ]
}

check_screen() {
    live --watch --start clock --metre 6/8
    shows '^ STOPPED  bar 1  beat 1 of 6  120.0 bpm' 'scene 1 of 2: Verse' 'loop 1 EMPTY' 'loop 2 EMPTY' \
        '^ inputs +in' '^ outputs +out' '^ held +0$' '^ lost +0 '
    same "the terminal's modes" "100 mine" "$(modes)"
    play F21C00 FB F8 FC # Seven quarter notes in.
    shows '^ STOPPED  bar 3  beat 3 of 6'
    eventually has_large_place || fail "no large 3.3 in:"$'\n'"$(cat screen)"

    play C001 903C40 904040
    shows 'scene 2 of 2: Chorus' '^ held +2  c5 e5$' '^ inputs .* on e4 64$' '^ outputs .* on e5 64$'
    play 907F40 803C40 804040
    shows '^ held +0$' '^ lost +1 ' 'warning: 1 note was dropped'
    play FB F8 B0147F B01400
    shows '^ PLAYING' 'loop 1 RECORDING.* beats' 'loop 2 EMPTY'
    play 903C40 803C40
    lacks ' 0\.[0-2] beats'
    play B0147F B01400
    shows 'loop 1 PLAYING.* of [0-9.]+, 1 layer$' '^ PLAYING  bar ([4-9]|[0-9]{2,}) '
    type_line "typed text"
    shows 'tuile: panic' 'loop 1 STOPPED'
    lacks 'typed text'
    play FC
    shows '^ STOPPED'
}

# While nothing changes nothing is written, and a change does not clear the screen.
check_steadiness() {
    terminal pipe-pane "cat >$WORK/written"
    play 903040
    shows '^ held +1'
    await written c4
    terminal pipe-pane
    ! grep -aqE $'\e\\[2J|\r|█' written || fail "it was drawn anew: $(cat -v written)"
    play 803040
}

check_sizes() {
    local usual
    shows '^ held +0'
    usual=$(large_rows)
    terminal resize-window -x 160 -y 50
    shows '^ {20,}█{15}' 'scene 2 of 2' '^ lost'
    [ "$(large_rows)" -gt $((2 * usual)) ] || fail "the text did not grow:"$'\n'"$(cat screen)"
    terminal resize-window -x 30 -y 9
    lacks '█{10}'
    shows '^ STOPPED  bar' 'scene 2 of 2' 'loop 2 EMPTY' '^ lost'
    terminal resize-window -x 2 -y 2
    shows '^ S$'
    terminal resize-window -x 80 -y 24
    shows '^ STOPPED  bar .* bpm$' '^ lost'
}

check_errors() {
    cp rig.tuile good.tuile
    printf 'input.trnaspose(1) # \e]2;theirs\a\e[2J\n' >rig.tuile
    shows '^ rig.tuile:1:7: error: ' 'input.trnaspose\(1\) # \?\]2;theirs\?\?\[2J' 'The old program plays on'
    type_line ""
    play 903040
    shows '^ held +1' '^ rig.tuile:1:7: error: '
    printf '%b' 'input.scenes(program(0), x => x, program(1), x => x,
        names: ["a", "\x1b]2;theirs\x07\xc2\x9b31m \xe6\x97\xa5\xe6\x9c\xac"])' >rig.tuile
    shows 'scene 2 of 2: \?\]2;theirs\?\?31m 日本$' 'reloaded rig.tuile'
    lacks 'error|loop 1'
    same "the terminal's modes" "100 mine" "$(modes)"
    cp good.tuile rig.tuile
    shows Chorus
}

has_old_modes() {
    [ "$(stty -g -F "$(terminal display -p '#{pane_tty}')")" = "$before" ]
}

# Until then, what is typed may be read by Tuile.
is_at_prompt() {
    [ "$(terminal display -p '#{pane_current_command}')" = dash ]
}

check_leaving() {
    terminal send-keys C-z
    is_given_back
    shows Stopped 'rig.tuile:1:7: error: '
    eventually has_old_modes || fail "Ctrl-Z left the echo off"
    type_line fg
    shows '^ STOPPED  bar'
    terminal send-keys C-c
    is_given_back
    eventually is_at_prompt || fail "Ctrl-C did not end it"
    type_line 'echo "status $?"'
    shows 'status 0' 'warning: 1 note was dropped'
    has_old_modes || fail "Ctrl-C left the echo off"

    type_line 'ulimit -c 0; export LC_ALL=C'
    live
    shows '^ PLAYING' '^ +###### '
    lacks '[^ -~]'
    terminal send-keys "C-\\"
    is_given_back
    eventually has_old_modes || fail "SIGQUIT left the echo off"
}

cat >rig.tuile <<'END'
input.scenes(program(0), x => x, program(1), x => x.transpose(12), names: ["Verse", "Chorus"]) +
    input.looper(pedal(20)).to(channel: 2) + input.looper(pedal(21)).to(channel: 3)
END
mkfifo keyboard
terminal new-session -d -x 80 -y 24 -c "$WORK" env PS1='$ ' ENV= dash -i \; set status off \; select-pane -T mine
exec {keys}<>keyboard
shows '^\$'
before=$(stty -g -F "$(terminal display -p '#{pane_tty}')")
check_screen
check_steadiness
check_sizes
check_errors
check_leaving
