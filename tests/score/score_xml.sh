#!/usr/bin/env bash
# Scores in any encoding, and XML that must not be followed.
# shellcheck source=tests/score/scores.sh
source "$(dirname "$0")/scores.sh"

# saved DECLARED ENCODING NAME
saved() {
    printf '<?xml version="1.0" encoding="%s"?>\r\n<score>%s</score>\r\n' "$1" "$(box "$3" 1 2)" |
        iconv -f UTF-8 -t "$2" >s.xml
    plays "1 /$3/on,3 /$3/off"
    cp s.xml before.xml
    exits 0 score move s.xml "$3" 7
    iconv -f "$2" -t UTF-8 before.xml | sed 's/start-date="1"/start-date="7"/' |
        iconv -f UTF-8 -t "$2" | cmp - s.xml
}
for encoding in UTF-8 UTF-16 UTF-16BE UTF-32 ISO-8859-1 ISO-8859-15 windows-1252 IBM037; do
    saved $encoding $encoding été
done
saved Shift_JIS SHIFT_JIS 表示
saved KOI8-R KOI8-R хор
saved UTF-8 UTF-16 été
saved UTF-16 UTF-8 été
saved UTF-8 windows-1252 été

echo '<?xml version="1.0" encoding="Klingon"?><score/>' >s.xml
refused 'unknown encoding Klingon'
printf '<?xml version="1.0" encoding="US-ASCII"?>\n<score>\xe9</score>' >s.xml
refused s.xml:2:8 'not US-ASCII'
: >s.xml
refused 's.xml is empty'
score '<title>' '</box>'
refused s.xml:3: 'not well-formed' 'title'

# doctype DECLARATION PART...
doctype() {
    printf '%s\n' "<!DOCTYPE score $1>" '<score>' "${@:2}" '</score>' >s.xml
}
doctype "[<!ENTITY n 'a'><!ENTITY b '$(box '&n;' 1 2)'>]" '&b;'
plays '1 /a/on,3 /a/off'
exits 1 score move s.xml a 5
contains err 'comes from the DOCTYPE'
# Newer versions of libxml2 gave such a box the place of the tag before it.
doctype "[<!ENTITY b '$(box a 1 2)'>]" '<box id="z" start-date="1" duration="2"/>&b;'
cp s.xml before.xml
exits 1 score move s.xml a 5
contains err 'comes from the DOCTYPE'
cmp s.xml before.xml
exits 0 score move s.xml z 5
plays '1 /a/on,3 /a/off'

# Opening this pipe would never return.
mkfifo outside
doctype 'SYSTEM "outside"' "$(box a 1 2)"
"$TUILE" score check s.xml >out
doctype '[<!ENTITY % p SYSTEM "outside"> %p;]' "$(box a 1 2)"
status=0
"$TUILE" score check s.xml >out 2>err || status=$?
[ $status -le 1 ] || fail "a parameter entity was followed"
echo secret >secret.txt
doctype '[<!ENTITY x SYSTEM "secret.txt">]' '<title>&x;</title>'
refused s.xml:3: 'external entities are never read'

laughs='<!ENTITY e0 "ha">'
for i in $(seq 12); do
    laughs+="<!ENTITY e$i \"$(printf "&e$((i - 1));%.0s" {1..10})\">"
done
doctype "[$laughs]" '<title>&e12;</title>'
refused s.xml:3: entit
doctype "[$laughs]" '<title a="&e12;"/>'
refused s.xml:3: entit
long=$(printf '%50000s' x)
doctype "[<!ENTITY e '$long'>]" "<title>$(printf '&e;%.0s' {1..5000})</title>"
refused 'limit of 4 MiB'
doctype "[<!ATTLIST x a CDATA '$long'>]" "$(printf '<x/>%.0s' {1..5000})"
refused 'limit of 4 MiB'
doctype '[<!ENTITY e "&e;">]' '&e;'
refused s.xml:3:
score "$(printf '<x>%.0s' {1..5000})"
refused 'limit of 200'
score "<x $(printf 'a%d="" ' {1..5000})/>"
refused 'limit of 1000 attributes'

xmllint --noout --nonet --valid "$ROOT"/examples/scores/*.xml
