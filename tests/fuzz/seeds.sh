# shellcheck shell=bash
# Seeds and dictionaries for the fuzz targets, made from the project's own files with $TUILE.

# fences LANGUAGE PREFIX: each such block of the manual goes to a file of its own.
fences() {
    awk -v opening="\`\`\`$1" -v prefix="$2" '
        /^```/ { close(file); file = $0 == opening ? prefix NR : ""; next }
        file { print > file }' "$ROOT"/docs/*.md
}

# shellcheck disable=SC2016 # The backquotes are Markdown's.
programs() {
    grep -ho '`input[^`]*`' "$ROOT"/docs/*.md | tr -d '`' | sort -u
}

seed_file() {
    local name
    cp "$ROOT/examples/recording.mid" .
    printf '%s\n' '0 tempo 90' '0 metre 3/4' '0 cc sustain 127' '0 note c4 1beat' \
        '1beat sysex 7E 7F 09 01' '2beats note e4 1bar channel 2' >events
    for name in 'input' 'input.to("a") + input.lfo(1, step: 1beat)'; do
        "$TUILE" render -e "$name" -i events -o "${#name}.mid" 2>/dev/null
    done
    { printf 'RIFF\0\1\0\0RMIDdata\0\1\0\0' && cat 5.mid; } >riff.mid
}

seed_bytes() {
    printf '\x90\x3c\xf8\x40\x3e\x40\xf0\x7e\xf8\x01\xf7\xc0\x05\xf2\x01\x02' >cable
}

seed_language() {
    cp "$ROOT"/examples/*.tuile "$ROOT/core/lang/library.tuile" .
    fences tuile fence
    programs | split -l 1 - call
    # Every sign and mistake of the strings of steps, and every chord symbol.
    local strings=$ROOT/tests/core/lang/test_steps.c
    grep -oE "(notes|hits|chords)\('[^']*'(, hat)?\)" "$strings" | sort -u | split -l 1 - steps
    sed -n "s/^ *{\"\([A-G][^\"]*\)\", \"[a-g].*/chords('\1')/p" "$strings" | split -l 1 - chords
}

seed_text() {
    "$TUILE" dump "$ROOT/examples/recording.mid" | sed -n 1,40p >dumped
    awk '/^case:/ { close(file); file = "case" NR } file { print > file }' "$ROOT"/tests/core/golden/*.case
    fences text fence
}

seed_score() {
    cp "$ROOT"/examples/scores/*.xml "$ROOT/examples/recording.mid" .
    fences xml fence
    cat >piece.musicxml <<'END'
<!DOCTYPE score-partwise [<!ENTITY c "<pitch><step>C</step><alter>1</alter><octave>4</octave></pitch>">]>
<score-partwise><work><work-title>T</work-title></work><part-list><score-part id="P"><midi-instrument
id="i"><midi-channel>2</midi-channel><midi-program>3</midi-program></midi-instrument></score-part>
</part-list><part id="P"><measure number="1"><attributes><divisions>2</divisions><time><beats>3</beats>
<beat-type>4</beat-type></time><transpose><chromatic>-2</chromatic></transpose></attributes><direction>
<direction-type><rehearsal>A</rehearsal><metronome><beat-unit>half</beat-unit><per-minute>50</per-minute>
</metronome></direction-type><sound segno="s" damper-pedal="yes" dynamics="60"/></direction>
<note>&c;<duration>2</duration><tie type="start"/></note><backup><duration>1</duration></backup></measure>
<measure number="2"><barline><ending type="start" number="1, 2"/><repeat direction="backward" times="3"/>
</barline><note><chord/>&c;<duration>3</duration><tie type="stop"/></note></measure>
<measure number="3"><attributes><key><fifths>2</fifths><mode>minor</mode></key></attributes><note><grace
slash="yes"/>&c;<type>half</type></note><note><unpitched/><duration>1</duration></note><note><grace
steal-time-previous="20"/>&c;</note><forward><duration>1</duration></forward><sound dalsegno="s" tempo="90"/></measure>
</part></score-partwise>
END
    "$TUILE" render -e 'notes("c5 [d5 f5] e5 ~ ~ g5") + tumbao.repeat(2).to(channel: 2)' -o duo.mid
    "$TUILE" score import duo.mid --solo 1 --bars 1 2>/dev/null |
        sed 's|file("[^)]*)|tumbao.loop()|; s|</expression>|&<interaction-point event="1"><midi-cue>long(key(c5), 1s)</midi-cue></interaction-point>|' >solo.xml
    printf '#bundle\0\0\0\0\0\0\0\0\1\0\0\0\x10/go\0,is\0\0\0\0\1abc\0' >packet
}

# Each program with one performance: notes, a pedal, cues and a panic, under a few set-ups.
seed_engine() {
    local program count=0 setups=(01 04 06 09 1d 0e)
    local steps='\0\0\0d\1\16\0\177\1\0\1P\1\10\0\0\1\24\1\0\1\40\2d\2\17\4\177\1\10\1\0\1\16\0\0\1\33\0\0\1\0\2d'
    while read -r program; do
        printf "%s\0\x${setups[count++ % 6]}\x5f$steps" "$program" >"call$count"
    done < <(programs)
}

seed_state() {
    cp "$ROOT"/tests/api/*.state .
}

seed_daw() {
    cp "$ROOT"/tests/hosts/daw/*.state .
}

seed_card() {
    local open='  Owner PID    : 12\n  Buffer size  : %s\n  Avail        : %s\n'
    # shellcheck disable=SC2059 # The format is ours.
    printf "UM-2\n\nOutput 0\n${open}Output 1\n  Tx bytes     : 0\nInput 0\n$open" 4096 4000 4096 7 >usual
    sed 's/4096/99999999999999999999/; s/: 7/: 9223372036854775807/' usual >huge
}

# dictionary TARGET: the words of the sources that read its format.
dictionary() {
    local sources=()
    case $1 in
    file) printf '"%s"\n' MThd MTrk RIFF RMID data '\xff\x2f\x00' '\xff\x51\x03' '\xff\x58\x04' \
        '\xff\x59\x02' '\xff\x21\x01' '\xff\xff\xff\x7f' '\xe7\x28' ;;
    bytes) printf '"\\x%s"\n' f0 f7 f8 f1 f2 f6 90 c0 ;;
    state) printf '"%s"\n' TUST SCEN CTRL KNOB LOOP ;;
    card) printf '"%s"\n' '\x0aOutput 1\x0a' '\x0aInput ' '  Avail' 'Buffer size' ': ' ;;
    daw) printf '"%s"\n' TUDW TEXT DRFT PATH TIME PARM FILE ENGN ;;
    language | engine) sources=("$ROOT"/core/lang "$ROOT"/plugins/bundled)
        printf '"%s"\n' '*3' '*1024' ':80' '(x.)' '(c4 _)' maj7 sus4 add9 '#11' b13 /E 6/9 '(b9,#5)' ;;
    text) sources=("$ROOT"/midi/text "$ROOT"/tools/cases) ;;
    score) sources=("$ROOT"/score) && printf '"%s"\n' '<!DOCTYPE a [' '<!ENTITY a' '&a;' ']>' ;;
    esac
    [ ${#sources[@]} = 0 ] || grep -rhoE '"[-a-zA-Z_]{2,24}"' "${sources[@]}" | sort -u
    printf '"%s"\n' 2147483647 4294967296 9223372036854775807 1/4611686018427387904 0.000000001
}
