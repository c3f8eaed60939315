# shellcheck shell=bash
# The means to run `tuile live` on $BACKEND and to judge what it plays, and the checks that are made
# on more than one back end. A log's lines are `MICROSECONDS PORT HEXBYTES`, as the outsider's are.
# shellcheck source=tests/midi/ports/conformance.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../midi/ports/conformance.sh"

# The virtual clock leaps to the next timer whenever the guest waits, also for the host's disk, and
# so would use up any patience. A frequent timer keeps those leaps short.
start_ticker() {
    mkfifo never
    while :; do read -rt 0.002 || true; done <>never &
    process[ticker]=$!
    # Nor may a program wait for its own pages in the middle of the music.
    local programs=("$TUILE" "$OUTSIDER" "$(type -P aplaymidi)")
    ldd "${programs[@]}" | awk '$3 ~ /^\// { print $3 }' | sort -u | xargs cat "${programs[@]}" >/dev/null
}

# leaping COMMAND...: one that mostly sleeps, and should take no time.
leaping() {
    kill -STOP "${process[ticker]}"
    "$@"
    kill -CONT "${process[ticker]}"
}

# What it says is in relay.log, where `told` looks.
start_live() {
    : >relay.log
    "$TUILE" live --backend "$BACKEND" "$@" 2>>relay.log &
    process[tuile]=$!
    await relay.log "tuile: ready"
}

signal() {
    kill "-$1" "${process[tuile]}"
}

# stop_live [SIGNAL]: it must end well, and have lost nothing.
stop_live() {
    signal "${1-TERM}"
    outlast tuile
    ! grep -E 'lost to|dropped|too fast|faster than|did not reach' relay.log || fail "events were lost"
}

# file_log FILE [ticks]: the channel messages of a MIDI file, as midicsv reads them, for the port
# `out`. With `ticks`, it is those that are counted.
file_log() {
    midicsv "$1" | LC_ALL=C sort -s -t , -k 2,2n | LC_ALL=C awk -F ', ' -v ticks="${2-}" '
        BEGIN {
            split("Note_off Note_on Poly_aftertouch Control Program Channel_aftertouch Pitch_bend", names, " ")
            for (i in names) status[names[i] "_c"] = 112 + 16 * i
            tempo = 500000
        }
        $3 == "Header" { division = $6 }
        $2 > tick { time += ($2 - tick) * (ticks ? 1 : tempo / division); tick = $2 }
        $3 == "Tempo" { tempo = $4 }
        $3 == "Pitch_bend_c" { $6 = int($5 / 128); $5 %= 128 }
        $3 in status { printf "%.0f out %02X%02X%s\n", time, status[$3] + $4, $5, $6 == "" ? "" : sprintf("%02X", $6) }'
}

# Each message and its time from the first note, sorted. All ways to write a note-off are one.
by_message() {
    awk '$3 ~ /^F/ { next }
        $3 ~ /^8|^9...00/ { $3 = "8" substr($3, 2, 3) }
        $3 ~ /^9/ && !begun++ { origin = $1 }
        { time[++n] = $1; message[n] = $3 }
        END { for (i = 1; i <= n; i++) printf "%s %.0f\n", message[i], time[i] - origin }' "$1" |
        LC_ALL=C sort -k 1,1 -k 2,2n
}

# agree WHAT LOG LOG TIME LEAST: they have the same messages, at least so many, each within
# that time of its twin.
agree() {
    by_message "$2" >one
    by_message "$3" >other
    paste -d ' ' one other | awk -v what="$1" -v tolerance="$4" -v least="$5" '
        { error = $2 > $4 ? $2 - $4 : $4 - $2; worst = error > worst ? error : worst }
        $1 "" != $3 "" || error > tolerance { print what ": " $0; failed = 1; exit }
        END { print what ": " NR " messages, at worst " worst + 0 " apart"; exit failed || NR < least }' ||
        fail "$1 differs"
}

# replays WHAT LEAST PROGRAM...: take.mid, rendered as live, gives heard.mid to within $TICKS, or two.
replays() {
    "$TUILE" render "${@:3}" -i take.mid --as-live -o again.mid
    agree "$1" <(file_log heard.mid ticks) <(file_log again.mid ticks) "${TICKS-2}" "$2"
}

# nothing_down LOG
nothing_down() {
    same "what is left down" "" "$(awk '
        $3 ~ /^[89]/ { down[$2 " key " substr($3, 2, 3)] = $3 ~ /^9/ && $3 !~ /00$/ }
        $3 ~ /^B.40/ { down[$2 " pedal " substr($3, 2, 1)] = $3 !~ /00$/ }
        END { for (what in down) if (down[what]) print what }' "$1")"
}

# rehearsal FILE BPM: twelve beats of notes and cues, as a script and as a MIDI file at that tempo.
# No two of its times are a multiple of a sixteenth apart, so no two voices meet by chance.
rehearsal() {
    awk 'function put(tick, kind, rest) { print "1, " tick ", " kind "_c, 0, " rest }
        BEGIN {
            for (i = 0; i < 40; i++) { put(i * 283, "Note_on", 50 + i % 17 ", 90"); put(i * 283 + 397, "Note_off", 50 + i % 17 ", 64") }
            put(700, "Control", "67, 127"); put(800, "Control", "67, 0"); put(2600, "Control", "67, 127")
            put(1500, "Program", 1); put(3300, "Control", "64, 127"); put(5200, "Control", "64, 0")
            put(4400, "Program", 2); put(7000, "Program", 0); put(9300, "Control", "66, 127")
        }' | sort -s -t , -k 2,2n >events.csv
    {
        printf '%s\n' '0, 0, Header, 0, 1, 960' '1, 0, Start_track' "1, 0, Tempo, $((60000000 / $2))"
        cat events.csv
        printf '%s\n' '1, 11520, End_track' '0, 0, End_of_file'
    } | csvmidi - "$1"
    file_log "$1" >script
}

# check_as_live WHAT PROGRAM BPM MICROSECONDS IN OUT: what an outside client hears of the rehearsal,
# which is $LEAST messages or more.
check_as_live() {
    rehearsal rehearsal.mid "$3"
    start_live -e "$2" --bpm "$3" --start first-note --record take.mid --record-output heard.mid
    "$OUTSIDER" "$SYSTEM" --play "out=tuile:$5" --record "in=tuile:$6" script >trip.log
    stop_live INT
    "$TUILE" render -e "$2" -i rehearsal.mid --as-live --ppq 9600 -o expected.mid
    agree "$1" <(file_log expected.mid) <(grep ' in ' trip.log) "$4" "${LEAST-200}"
    replays "their recording" "${LEAST-200}" -e "$2"
}

# check_cues BPM MICROSECONDS IN OUT
check_cues() {
    check_as_live "scenes and triggers" 'input.scenes(program(0), x => x,
            program(1), x => x.transpose(12).echo(1/2 beat),
            program(2), x => x.to(channel: 2) + tumbao.loop().to(channel: 4), on: 1beat) +
        input.when(pedal(67), x => x.take(2 beats).loop().to(channel: 3), until: pedal(66), on: 1beat)' "$@"
}

# check_looper BPM MICROSECONDS IN OUT: the rehearsal's soft pedal records and closes each loop, and
# its middle pedal stops them. The error in the time of a press comes again in each of five rounds.
check_looper() {
    LEAST=130 TICKS=7 check_as_live "two loopers" 'input.from(type: note) +
        input.looper(pedal(67), stop: pedal(66)).to(channel: 2) +
        input.looper(pedal(67), stop: pedal(66), on: 1beat).transpose(12).to(channel: 3)' "$@"
}

# These two start no program: on one busy processor, that would hold the reloads up.
# doze MICROSECONDS
doze() {
    local seconds
    printf -v seconds %d.%06d $(($1 / 1000000)) $(($1 % 1000000))
    read -rt "$seconds" <>never || true
}

# reload_as FILE COUNT
reload_as() {
    local text count tries
    read -rd '' text <"$1" || true
    echo "$text" >soak.tuile
    signal HUP
    progress
    for ((tries = 0; tries < 6000; tries++)); do
        doze 20000
        count=0
        while read -r text; do
            [[ $text != *reloaded* ]] || count=$((count + 1))
        done <relay.log
        [ $count -lt "$2" ] || return 0
    done
    fail "reload $2 never came: $(tail -n 5 relay.log)"
}

# soak SECONDS RATE RELOADS: so many events a second go through eight voices on ALSA. The editions
# take turns in time base, and in a gain by which they can be told apart.
soak() {
    local reload events=$(($1 * $2)) units=('* 125ms' '* 1/4 beat') gains=(1 0.5)
    awk -v events="$events" -v rate="$2" 'BEGIN {
        for (i = 0; i < events / 2 + 25; i++) {
            if (i < events / 2) printf "%d out 90%02X64\n", 2e6 * i / rate, 30 + i % 64
            if (i >= 25) printf "%d out 80%02X40\n", 1e6 * (2 * i + 1) / rate, 30 + (i - 25) % 64
        } }' >script
    for reload in 0 1; do
        seq 0 7 | awk -v unit="${units[reload]}" -v gain="${gains[reload]}" '{
            printf "%sinput.delay(%d %s).transpose(%d).gain(%s).to(channel: %d)", $1 ? " + " : "", $1, unit, $1, gain, $1 + 1
        }' >"edition$reload"
    done
    cp edition0 soak.tuile
    start_live soak.tuile
    rm -f go never
    mkfifo never
    device keys --play out=tuile:0 --record in=tuile:1 --go go --linger 1500 script
    touch go
    local began=${EPOCHREALTIME/[.,]/} pause
    for ((reload = 1; reload <= $3; reload++)); do
        pause=$((began + reload * $1 * 1000000 / ($3 + 2) - ${EPOCHREALTIME/[.,]/}))
        ((pause <= 0)) || doze $pause
        reload_as "edition$((reload % 2))" $reload
    done
    outlast keys
    stop_live
}

# soaked SECONDS RATE RELOADS: judges the log of that.
soaked() {
    same "ons, offs and editions in each voice" "8 $(($1 * $2 / 2)) $(($1 * $2 / 2)) $(($3 + 1))" "$(
        awk '$2 == "in" { voice = substr($3, 2, 1); count[substr($3, 1, 2)]++ }
            $2 == "in" && $3 ~ /^9/ && substr($3, 5) != level[voice] { level[voice] = substr($3, 5); editions[voice]++ }
            END { for (voice in level) print count["9" voice], count["8" voice], editions[voice] }' keys.log |
            sort | uniq -c | xargs)"
    nothing_down keys.log
}

# In a fence, `tuile live` must start with no warning, and is then stopped as by Ctrl-C.
tuile() {
    [ "$1" = live ] || {
        "$TUILE" "$@"
        return
    }
    : >relay.log
    "$TUILE" "$@" 2>>relay.log &
    process[tuile]=$!
    await relay.log "tuile: ready"
    ! grep warning relay.log || fail "tuile $* gave a warning"
    kill -INT "${process[tuile]}" 2>/dev/null || true
    outlast tuile
}

# check_fences LEAST: runs the manual's `sh live` fences that are for $BACKEND, each page in a folder.
check_fences() {
    local page fence count=0
    for page in "$ROOT"/*.md "$ROOT"/docs/*.md; do
        grep -qsx '```sh live' "$page" || continue
        mkdir "${page##*/}" && cd "${page##*/}" && cp -r "$ROOT/examples" .
        awk '/^```/ { file = $0 == "```sh live" ? sprintf("%04d.fence", NR) : ""; next } file { print > file }' "$page"
        for fence in *.fence; do
            [ "$(grep -q -- '--backend jack' "$fence" && echo jack || echo alsa)" = "$BACKEND" ] || continue
            # shellcheck disable=SC1090 # It comes from the page.
            source "$fence" >/dev/null
            count=$((count + 1))
        done
        cd ..
    done
    [ $count -ge "$1" ] || fail "only $count fences"
}
