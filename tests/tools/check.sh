#!/usr/bin/env bash
# What `tuile check` says of programs.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"

# says PROGRAM TEXT: with no warning.
says() {
    exits 0 check -e "$1"
    contains out "$2"
    same "the warnings of $1" "" "$(cat err)"
}

warns() {
    exits 0 check -e "$1"
    contains err "$2"
}

# field PYTHON: a part of the JSON, which is `it`.
field() {
    python3 -c "import json; it = json.load(open('out')); print($1)"
}

set_list='input.scenes(x => x, x => x.arp(), names: ["Intro", "Café <2>"], next: pedal(80))'
says "$set_list" 'scenes       2: "Intro", "Café <2>"'
exits 0 check --json -e "$set_list"
same "the scenes" "[{'count': 2, 'names': ['Intro', 'Café <2>']}]" "$(field 'it["scenes"]')"

exits 0 check -e 'input.take(5s).repeat(2)'
same "the paper's two windows" 'duration     10s
time base    seconds
inputs       "in"
outputs      "out"
remembers    5s of input
commands     1
  1  input
       2 times, every 5s
       window [0s, 5s) at 0s
       window [0s, 5s) at 5s' "$(cat out)"

says input "remembers    nothing"
says 'input.echo(250ms)' "remembers    0.75s of input"
says 'input.take(4 bars).loop()' "remembers    16 beats of input"
says 'input.every(1bar, x => x.reverse().delay(1bar))' "remembers    8 beats of input"
says 'input.when(pedal(), x => x.take(1bar).loop())' "4 beats of input for each cue"
says 'input.keys(c2, b3).arp().transpose(7).to("pad", channel: 2)' 'stage "arp", transpose 7, to channel 2, to "pad"'
says 'input.transpose(2).wrap_keys(c3, c5).velocity(80)' 'input, transpose 2, map "wrap_keys", map "velocity"'
says 'input.velocity(80).transpose(7).keys(c3, c5).gain(0.5)' 'map "velocity", keys f2 to f4, transpose 7, gain 0.5'
says 'march.repeat(1000000000)' "1000000000 times, every 4 beats"
says 'tumbao.loop()' "lead-in      4 beats"
says 'input.reader(1s, 0, cursor(1/2), cursor(1/3))' "period 6s"
says 'march.reader(10ms, 1, cursor(1), cursor(1.005), cursor(1.02))' "period 2s"

warns 'input.take(5s).repeat(2).compress(2)' "reads the future, by up to 2.5s"
warns 'input.shift(-1.2344s)' "unless you add .delay(1.2344s)"
warns 'input.shift(-0.4ms)' "reads the future, by up to 0.0004s"
warns 'input.compress(2)' "reads the future, further and further"
warns 'input.stretch(2)' "grows for ever"
warns 'input.re().delay(1bar).loop()' "each pass adds a voice that never ends"

# What transforms move earlier is read ahead. A delay would not give it back live, so none is advised.
while read -r ahead program; do
    exits 0 check --json -e "$program"
    same "$program" "$ahead []" "$(field "it['reads_ahead'], it['warnings']")"
done <<'END'
0.5 input.quantize(1beat)
0.75 input.quantize(1beat).transpose(2).quantize(1/2 beat)
0.5 input.quantize(1/2 beat) + input.quantize(1beat)
1 input.take(1bar).quantize(1beat).stretch(2)
0.25 input.quantize(1beat).delay(1/4 beat)
0.5 input.every(1bar, x => x.quantize(1beat))
0 input + march.quantize(1beat)
END
says 'input.quantize(1beat)' "reads ahead  0.5 beat"
warns 'input.quantize(1beat).shift(-1beat)' "unless you add .delay(1 beat)"

exits 0 check -e 'input.compress(2)' -i "$ROOT/examples/recording.mid"
contains out "duration     16 beats"
same "the warnings when the file is known" "" "$(cat err)"
exits 1 check -e 'input.delay(250)'
contains err "-e:1:13: error"
exits 1 check -e 'input.reverse()'
contains err "for a file, give -i FILE"
exits 2 check

exits 0 check --json -e 'input.take(5s).repeat(2).compress(2).transpose(3)'
same "the JSON" "5 seconds 0.5 3 [(0, 5, 0), (0, 5, 2.5)] 1" "$(field "it['duration'], it['time_base'],
    it['commands'][0]['stretch'], it['commands'][0]['transpose'],
    [(w['start'], w['length'], w['at']) for w in it['commands'][0]['windows']], len(it['warnings'])")"
exits 0 check --json -e $'input.arp().to(\'a"b\\\t\e\xc3\xa9\')'
same "a name in the JSON" "True None arp" "$(field "it['outputs'] == ['a\"b\\\\\\t\\x1b\\xe9'], it['duration'], it['stages'][0]['name']")"
exits 0 check --json -e 'input + input.wrap_keys(c3, c5).velocity(80)'
same "maps in the JSON" "[[], ['wrap_keys', 'velocity']] []" "$(field "[[m['name'] for m in c['maps']] for c in it['commands']],
    it['stages']")"
exits 0 check --json -e 'input.velocity(80).transpose(7)'
same "what follows a map" "0 7" "$(field "it['commands'][0]['transpose'], it['commands'][0]['maps'][0]['transpose']")"
