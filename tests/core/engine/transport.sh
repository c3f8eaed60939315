# shellcheck shell=bash
# What `tuile live --sync transport` must do on any JACK server. Source it after playing.sh.

# beats STATUS_AND_KEY: those at which the synth heard it, at 240, from its first message. They
# have $PLACES after the point, or two.
beats() {
    awk -v wanted="^$1" -v format="%.${PLACES-2}f\n" 'NR == 1 { first = $1 }
        $3 ~ wanted { printf format, ($1 - first) / 250000 }' synth.log | sed 's/\.00$//' | xargs
}

stop_transport() {
    jack_transport >/dev/null <<<$'stop\nlocate 0\nquit'
}

# shellcheck disable=SC2034,SC2154 # The table is that of conformance.sh.
start_master() {
    "$BUILD/tests/midi/ports/timebase" changing &
    process[timebase]=$!
}

check_melody_plays_on() {
    device synth --record in --count 23
    start_live -e 'chain(range(60, 80).map(n => note(n, 1beat)))' --sync transport -o synth
    start_master
    outlast synth
    stop_transport
    outlast timebase
    stop_live
    same "the melody" "3C 3D 3E 3F 40 41 42 43 44 45 46 47" "$(messages synth.log | sed -n 's/^90\(..\)64/\1/p' | xargs)"
    same "its last beat" 11 "$(beats 9047)"
}

# The program is compiled again, so on a busy machine any number of bars may pass before it follows.
check_click_follows() {
    local accents
    counting synth --record in
    start_live -e 'click.loop()' --sync transport -o synth
    start_master
    told 1 "the program follows the master into 3/4"
    counts synth $(($(tally synth) + 20))
    stop_transport
    outlast timebase
    stop_live
    unplug synth
    read -ra accents < <(beats 994C)
    same "the first accents" "0 4 8" "${accents[*]:0:3}"
    same "the last two, in bars of 3/4" "0 3" \
        "$(awk -v a="${accents[-2]}" -v b="${accents[-1]}" 'BEGIN { print (a - 8) % 3, b - a }')"
}
