#!/usr/bin/env bash
# tuile render over folders and lists.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
export LC_ALL=C

for key in c d; do
    echo "0 note ${key}4 480" >$key.txt
    exits 0 render -e input -i $key.txt -o $key.mid
done
exits 0 render -e 'input.transpose(2)' -i c.mid -o c_up.mid

# put FILE PATH...
put() {
    local path
    for path in "${@:2}"; do
        mkdir -p "$(dirname "$path")" && cp "$1" "$path"
    done
}

# holds FOLDER PATHS
holds() {
    same "the files in $1" "$2" "$(cd "$1" && find . -type f | cut -c 3- | sort | paste -sd ' ')"
}

# Kinds, depth and shape
put c.mid in/a/x.mid in/a/deep/er/Y.MID in/k.Kar in/r.rmi in/s.SMF in/m.midi in/a/._x.mid in/x.bak
put d.mid in/b/x.mid
printf '# A comment\n\n0 note c4 480\n' >in/events.TXT
echo "1999 was the year of these songs" >in/README.txt
echo "<catalogue/>" >in/index.xml
mkfifo in/pipe.mid
all="a/deep/er/Y.MID a/x.mid b/x.mid events.mid k.Kar m.midi r.mid s.mid"
exits 0 render -e input in -o new/tree
holds new/tree "$all"
same "the messages" "tuile: 8 files written" "$(cat err)"
cmp new/tree/a/x.mid c.mid
cmp new/tree/b/x.mid d.mid
exits 0 render -e input -i in/ -o given/
holds given "$all"
exits 0 render -e input in/a/deep/.. in/b/ c.mid -o several/
holds several "a/deep/er/Y.MID a/x.mid b/x.mid c.mid"
mkdir empty
exits 1 render -e input empty -o nothing/
contains err "found no MIDI"
[ ! -e nothing ] || fail "a folder was made for nothing"

# Lists
printf 'in/a/x.mid\r\n\r\n./in//b/x.mid\n%s\nin/a/../../d.mid' "$PWD/c.mid" >list
exits 0 render -e input --files-from list -o listed/
for path in in/a/x.mid in/b/x.mid "$PWD/c.mid" d.mid; do
    cmp "$path" "listed/$path"
done
contains err "4 files written"
put c.mid $'odd/two\nlines.mid' 'odd/a=b c.mid'
find odd -type f -print0 | exits 0 render -e input --files-from - -o listed/
diff -r odd listed/odd
exits 0 render -e input --files-from /dev/null -o listed/
exits 1 render -e input --files-from absent -o listed/
contains err "cannot read absent"
exits 2 render - --files-from - -o listed/ </dev/null
printf '%09000d\nc.mid\n' 0 | exits 1 render -e input --files-from - -o long/
contains err "too long"
holds long c.mid

# Files on the command line lose their folders, and a loss by that is told.
exits 0 render -e input in/a/x.mid -o flat/
exits 0 render -e input in/b/x.mid c.mid -o flat/
contains err "1 of the results replaced a file of the same name in flat/"
contains err "--files-from"
exits 0 render -e input c.mid -o flat/
same "the messages of a second run" "tuile: 1 file written" "$(cat err)"

# The output is not read back.
put c.mid nest/x.mid
for _ in 1 2; do
    exits 0 render -e input nest -o nest/out/
done
ln -s out nest/alias
exits 0 render -e input nest -o nest/out/
holds nest "out/x.mid x.mid"
find nest -type f | exits 0 render -e input --files-from - -o nest/out/
contains err "1 of the listed files is left out"
holds nest "out/nest/x.mid out/x.mid x.mid"

# Links
put c.mid loop/a/x.mid beyond/y.mid
ln -s .. loop/a/up
ln -s .. loop/above
ln -s a loop/again
ln -s self loop/self
ln -s ../beyond loop/far
ln -s . beyond/here
ln -s ../loop beyond/back
ln -s a/x.mid loop/z.mid
exits 0 render -e input loop -o unlooped/
holds unlooped "a/x.mid far/y.mid z.mid"

# An input gives way to its own result only, and only once.
put c.mid own/x.mid own/sub/y.mid
put d.txt own/x.txt
ln own/x.mid own/hard.mid
ln -s y.mid own/sub/soft.mid
exits 1 render -e 'input.transpose(2)' own -o own
contains err "own/x.txt would replace the"
contains err "2 of 5 files could not be rendered"
for path in x hard sub/y; do
    cmp own/$path.mid c_up.mid
done
put c.mid up/in/x.mid
put d.mid up/in/in/x.mid
exits 1 render -e input up/in -o up/
contains err "up/in/in/x.mid would replace the input up/in/x.mid"
cmp up/in/x.mid c.mid
exits 1 render -e input in/b -i other=up/x.mid -o up/
contains err "would replace the input up/x.mid"
put d.txt rivals/{1..9}.txt
put c.mid rivals/{1..9}.mid
exits 1 render -e input rivals -o won/
for path in won/{1..9}.mid; do
    cmp "$path" c.mid
done

# Resuming
rm new/tree/b/x.mid
echo old >new/tree/a/x.mid
exits 0 render -e input in -o new/tree/ --skip-existing
same "the messages" "tuile: 1 file written, 7 skipped" "$(cat err)"
cmp new/tree/b/x.mid d.mid
exits 0 render -e input -i c.mid -o new/tree/a/x.mid --skip-existing
same "a result that was there" old "$(cat new/tree/a/x.mid)"
if "$TUILE" render -e 'input.synth()' -i c.mid -o c.wav 2>err; then
    exits 0 render -e 'input.synth()' in/b -o new/tree/b/ --skip-existing
    contains err "1 file written, 0 skipped"
    exits 0 render -e 'input.synth()' in/b -o new/tree/b/ --skip-existing
    contains err "0 files written, 1 skipped"
    put c.wav sounds/C.WAV
    exits 0 render -e 'input.gain(0.5)' sounds -o quiet/
    holds quiet C.WAV
else
    echo "SKIPPED: collections of sound: $(cat err)"
fi

# Messages
mkdir told
echo "0 on c4" >told/a.txt
printf '0 on c4\n0 on d4\n' | tee told/b.txt >told/c.txt
echo junk | tee told/bad.mid >told/worse.mid
exits 1 render -e input told/* -o heard/
same "the warnings" 1 "$(grep -c warning err)"
grep -q "told/a.txt: 1 note was left open.*(and likewise in 2 more files)" err || fail "$(cat err)"
same "the end" "tuile: 3 files written
tuile: error: 2 of 5 files could not be rendered:
  told/bad.mid
  told/worse.mid" "$(tail -n 4 err)"
exits 1 render -e 'input.trnspose(2)' in -o heard/
same "the errors about the program" 1 "$(grep -c 'did you mean' err)"
contains err "in 7 more files"

# A list too long for its buffer, with and without a temporary file; and processes that share a tree.
long=big/$(printf '%0250d/%0250d' 0 0)
for folder in "$long"/{1..20}; do
    mkdir -p "$folder"
    tee "$folder"/{1..20}.mid <c.mid >/dev/null
done
find big -type f | sort >list
{ echo absent.mid && cat list && head -n 1 list; } >twice
for temporary in "$WORK" "$WORK/absent"; do
    rm -rf copy
    TMPDIR=$temporary exits 1 render -e input --files-from twice -o copy/
    contains err "400 files written"
    same "those that failed" "  absent.mid"$'\n'"  $(head -n 1 list)" "$(tail -n 2 err)"
    diff -r big copy/big
done
split -n r/4 list part.
printf '%s\n' part.* | xargs -P 4 -n 1 "$TUILE" render -e input -o shared/ --files-from 2>err
diff -r big shared/big

# A terminal shows progress. The pipe holds the run up until that is due.
if script -V 2>/dev/null | grep -q util-linux; then
    mkfifo slow.mid
    { sleep 0.7 && cat c.mid; } >slow.mid &
    script -qec "'$TUILE' render -e input slow.mid -o shown/" /dev/null >screen </dev/null
    contains screen "rendered 1 of 1 files, 100%"
else
    echo "SKIPPED: progress, as script is not that of util-linux"
fi
