#!/bin/bash
# `tuile draw`. With REDRAW=1, the pictures of the docs are replaced instead of compared.
# shellcheck source=tests/support/script.sh
. "$(dirname "$0")/../support/script.sh"

command -v xmllint >/dev/null || skip "xmllint is not installed"
ln -s "$ROOT/examples" examples
mkdir bin
ln -s "$TUILE" bin/tuile

# ---- The docs' pictures are what their commands draw ----
pages=("$ROOT/docs/pictures.md" "$ROOT/docs/tutorial.md")
awk '/^```/ { inside = $0 == "```sh"; next } inside' "${pages[@]}" | PATH=$WORK/bin:$PATH bash -e
xmllint --noout ./*.svg
[ -z "${REDRAW:-}" ] || cp ./*.svg "$ROOT/docs/pictures/"
same "the pictures shown" "$(printf '%s\n' *.svg | sort)" \
    "$(grep -oh '(pictures/[^)]*' "${pages[@]}" | cut -d/ -f2 | sort)"
for picture in *.svg; do
    cmp "$picture" "$ROOT/docs/pictures/$picture" || fail "$picture is stale: run this with REDRAW=1"
done

# draw ARG...: into a.svg, which must be well formed and hold only real numbers.
draw() {
    exits 0 draw "$@" -o a.svg
    xmllint --noout a.svg
    ! grep -Eq "[ 'MLhv,](-?nan|-?inf)\b" a.svg || fail "not a number in the picture of $*"
}

find_in() {
    xmllint --xpath "$1" a.svg
}

# notes CLASS: "x y width" of each note, voice by voice from the last.
notes() {
    find_in "//*[@class='$1']/*" | sed -E "s/.* x=\"([^\"]*)\" y=\"([^\"]*)\" width=\"([^\"]*)\".*/\1 \2 \3/"
}

# ---- Things are where they should be: two bars are 780 pixels, from x = 76 ----
printf '1beat note c4 1beat\n1bar end\n' >one.txt
draw -e 'input + input.stretch(2).transpose(2)' -i one.txt
same "the input" "173.5 96.7" "$(notes source | cut -d' ' -f1,3)"
axis="//*[@id='axis']"
same "the axis" "76 780 0 8 beats" \
    "$(find_in "concat($axis/@x, ' ', $axis/@width, ' ', $axis/@data-begin, ' ', $axis/@data-end, ' ', $axis/@data-unit)")"
same "the output" $'271.0 194.2\n173.5 96.7' "$(notes voice | cut -d' ' -f1,3)"
same "two semitones" 12 "$(notes voice | awk '{ y = $2 - y } END { print y }')"
same "colours" 2 "$(find_in "//*[@class='voice']/@fill" | sort -u | wc -l)"
contains a.svg "input, 2 times as slow, up 2"
grep -Eq 'M466.0 [0-9]+C466.0 [0-9]+ 856.0 [0-9]+ 856.0' a.svg || fail "bar 2 is not joined to bar 3"

draw -e 'input.compress(2).take(1bar) % rest(1bar)' -i one.txt
same "from a file" 124.8 "$(notes voice | cut -d' ' -f1)"
draw -e 'input.compress(2).take(1bar) % rest(1bar)' -i one.txt --as-live
same "as live" 173.5 "$(notes voice | cut -d' ' -f1)"
grep -q "M856.0 [0-9.]*V.*>Post<" a.svg || fail "Post is not at the end"

draw -e tumbao
same "a pickup" $'368.5\n612.2' "$(notes voice | cut -d' ' -f1)"
grep -q "M466.0 [0-9.]*V.*>Pre<" a.svg || fail "Pre is not after the bar of the pickup"

# ---- Bars are those of dump ----
# ruler N: "number@x" of each bar on the first or the second ruler.
ruler() {
    find_in "(//*[@class='small'][*[.='bar']])[$1]/*[position() > 1]" |
        sed -E 's/.* x="([0-9]*).*>(.*)<.*/\2@\1/' | xargs
}
# A pickup of a beat, a bar of 4/4, one cut short after two beats, and two of 3/4: a beat is 60 wide.
printf '%s\n' '0 metre 1/4' '0 note g3 1beat' '1beat metre 4/4' '3beats metre 2/2' '7beats metre 3/4' \
    '10beats note c4 3beats' >song.txt
draw -e input -i song.txt
same "the bars" "1@78 2@138 3@378 4@498 5@678" "$(ruler 1)"
same "rulers" 1 "$(grep -c '>bar<' a.svg)"
"$TUILE" dump song.txt >dumped
grep -q 'on c4 .*# 5:1$' dumped || fail "dump has other bars"
draw -e 'input.drop(7 beats)' -i song.txt --length 13beats --metre 5/4
same "the input's bars" "1@78 2@138 3@378 4@498 5@678" "$(ruler 1)"
same "the output's bars" "1@78 2@258 3@438 4@618 5@798" "$(ruler 2)"
draw -e input -i one.txt --length 13beats --metre 5/4
same "with no metre of its own" "1@78 2@378 3@678" "$(ruler 1)"

# ---- Channels and drums ----
printf '%s\n' '0 sysex f0 41 10 42 12 40 1a 15 02 0f f7' '0 note 36 1beat ch 10' '0 note 36 1beat ch 11' \
    '0 note c4 1beat ch 3' '0 note c4 1beat ch 1' >band.txt
draw -e 'input + input.from(channel: 1).to(channel: 2)' -i band.txt
drums="drums, channel 10 drums, channel 11"
same "the strips" "channel 1 channel 3 $drums channel 1 channel 2 channel 3 $drums" \
    "$(find_in "//*[@class='small part']/text()" | xargs)"
same "drums" 4 "$(find_in "count(//*[@class='drum'])")"
same "the heights of one pitch" 3 "$(notes voice | grep -v drum | cut -d' ' -f2 | sort -u | wc -l)"

# The picture has every note that render plays.
program='input.every(2 bars, x => x.arp().delay(1bar)) + input.transpose(24).to("lead") + waltz.transpose(-36)'
draw -e "$program" -i examples/recording.mid
"$TUILE" render -e "$program" -i examples/recording.mid -o all.mid
same "notes" "$("$TUILE" dump all.mid | grep -c ' on ')" "$(notes voice | wc -l)"

# Speeds 1/2 and 1/3 in a span of 1 s: at 3 s, H is 1 and 0, so the distance is the root of 1/2.
draw -e 'input.reader(1s, 0, cursor(1/2), cursor(1/3))'
contains a.svg "period 6s"
same "cursors" 2 "$(find_in "count(//*[@class='cursor'])")"
same "zeros" 2 "$(find_in "count(//*[@class='zero'])")"
same "the distance" 0.71 "$(find_in "string(//*[@class='distance']/@d)" | tr ' ' '\n' |
    awk -F, '$2 > zero { zero = $2 } $1 == 675 { y = $2 } END { printf "%.2f", (zero - y) / 110 }')"

# At speed 1 for 2 s and then -1/2 for 2 s, a cursor in a span of 4 s goes half-way up, and half-way back.
printf '0s cc 1 0\n2s cc 1 127\n4s end\n' >turn.txt
draw -e 'note(c4, 4s).reader(4s, 0, cursor(cc(1, 1, -1/2))).take(4s)' -i turn.txt --length 4s
same "a moving cursor's path" "0.00 0.00,0.50 0.50,1.00 0.25" "$(find_in "string(//*[@class='cursor']/@d)" |
    sed 's/[ML]/\n/g' | awk 'NF { low = low ? low : $2; printf "%.2f %.2f\n", ($1 - 76) / 780, (low - $2) / 150 }' | paste -sd,)"

# ---- Endless, huge, empty and odd programs ----
for program in 'rest(0)' 'rest(-1bar)' 'input' 'input.mute()' 'march.repeat(1000000000)' \
    'input.freeze()' 'input.freeze(at: ramp(0, 1s, 2s))' 'input.flanger()' 'input.echo(1ms, repeats: 300, decay: 1)' \
    'march.loop().drop(1000000 bars)' 'input.delay(1000000 bars)' 'note(0, 1ms) + note(127, 1ms)' \
    'input.when(key(c4), x => waltz.loop())' 'march.loop().take(1bar).reverse().loop().compress(99)'; do
    draw -e "$program"
    draw -e "$program" -i one.txt --length 3s
    [ "$(wc -c <a.svg)" -lt 200000 ] || fail "the picture of $program is large"
done

if [ -d "$SONGS" ]; then
    song=$(find "$SONGS" -name '*.mid' -printf '%s %p\n' | sort -n | tail -1)
    draw examples/voices.tuile -i "${song#* }"
    [ "$(wc -c <a.svg)" -lt 150000 ] || fail "the picture of a whole song is large"
    same "voices" 4 "$(find_in "//*[@class='voice'][*[string-length(@d) > 100]]/@fill" | sort -u | wc -l)"
fi

# ---- Users' text stays text ----
printf 'input.to("</text><script>&\x01é") # ]]> \xff\n' >odd.tuile
draw odd.tuile
same "scripts" 0 "$(find_in "count(//*[local-name()='script'])")"
find_in 'string(/)' >text
contains text 'to </text><script>&'

# ---- Bad calls lose nothing ----
echo kept >a.svg
exits 1 draw -e 'input.stretch(0)' -o a.svg
exits 1 draw -e input -i none.mid -o a.svg
same "the old picture" kept "$(cat a.svg)"
exits 2 draw -e input
exits 2 draw -e input -i one.txt -o one.txt
contains err ".svg"
exits 0 draw -e march -o -
xmllint --noout out

exits 0 draw -e 'input.transpose(2).wrap_keys(c3, c5).velocity(80).transpose(-1)' -i "$ROOT/examples/recording.mid" -o -
contains out "input, up 2, wrap_keys, velocity, down 1<"
