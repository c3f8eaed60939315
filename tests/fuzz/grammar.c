// Random calls, for changing a program so that it still compiles.
#include "tests/fuzz/fuzz.h"
#include "tests/support/test.h"

#include <string.h>

enum { CALL_SIZE = 400, DEEPEST = 4 };

// A capital letter stands for one of its choices, which | parts.
static const char *const choices['Z' - 'A' + 1] = {
    ['C' - 'A'] =
        ".re()|.co()|.inv()|.resync(S, S)|.repeat(N)|.loop()|.loop().take(D)|.take(D)|.take(D)|"
        ".drop(S)|.cut()|.delay(S)|.shift(S)|.stretch(K)|.compress(K)|.fit(D)|.warp(K)|.cowarp(K)|"
        ".reverse()|.take(D).reverse()|.echo(S, repeats: N, decay: K, transpose: I)|"
        ".canon(D, I, I)|.every(D, F)|.every(D, F)|.sections(D, F, D, F)|.take(D).head()|"
        ".take(D).tail()|.grains(D, D, D)|.reader(D, K, cursor(K), cursor(-K, at: 1/2))|"
        ".tempo(90)|.tempo(60, 200)|.faster(K)|.metre(3, 8)|.signature(f#, minor)|.to_key(eb)|"
        ".trim()|.tracks()|.to(track: 'a')|.from(program: 0)|.from(track: 2)|"
        ".wander(D, D)|.transpose(I)|.transpose(cc(74, I, I))|.gain(K)|.gain(cc(1, 0, K))|.mute()|"
        ".drone(P)|.keys(P, P)|.from(channel: N)|.from(\"b\")|.to(channel: N)|.to(\"b\")|"
        ".looper(Q)|.looper(Q, undo: Q, stop: Q, on: D)|"
        ".join(T)|.scenes(Q, F, Q, F)|.scenes(Q, F, Q, F, on: D)|.when(Q, F)|"
        ".scenes([[Q, F], F], next: Q, previous: Q)|.scenes(Q, F, Q, F, on: 1bar, grace: 1beat)|"
        ".when(Q, F, until: Q, on: D)|.when(Q, F, until: Q)| + T| + T| % T|R|R|R|R|G|G|G|G|G|G|G|G",
    ['G' - 'A'] =
        ".snap()|.harmonize([I, I])|.chord([0, I])|.invert()|.wrap_keys(P, P)|.arp(D, octaves: N)|"
        ".arp(D, gate: K, sync: true)|.strum(D, wait: D)|.latch()|.toggle()|.mono(legato: true)|"
        ".polyphony(N)|.keep_voice(N, wait: D)|.choke([P, P])|.sustain()|.sostenuto()|"
        ".note_length(D)|.note_length(max: D)|.dedupe(D)|.quantize(D, ends: true)|.swing()|"
        ".humanize(D)|.chance()|.add_velocity(cc(1, 0, N))|.map_control(1, 64)|"
        ".map_control(64, \"note c4\")|.map_control(\"bend\", \"rpn 0\")|.bend_range(N)|"
        ".send_control(64, 127, at: D)|.send_program(N, bank: N)|.lfo(64, D, step: D)|"
        ".ratchet(N)|.ratchet(N, D)|.chop(M)|.groove(M, D)|.arp(rhythm: M)|.every(D, [F, F, F])|"
        ".mpe_spread(N)|.mpe_collapse()",
    ['R' - 'A'] =
        ".where(e => B)|.where(e => B)|.split(e => B, F, F)|.on(W, e => Y)|.on(W, e => Y)|"
        ".on([W, W], e => [Y, Y])|.transpose(O)|.gain(O)|.drone(O)|.keys(O, O)|.to(channel: O)|"
        ".delay(U)|.echo(U, repeats: clamp(O, 0, N), decay: O, transpose: O)|.velocity(O, O)|"
        ".arp(U, gate: O, octaves: O)|.lfo(N, U, O, O)|.wrap_keys(O, O)|.polyphony(O)|.ratchet(O)|"
        ".note_length(min: U, max: U)|.swing(O, U)|.chance(O)|.takeover(1, from: 'b')",
    ['O' - 'A'] =
        "cc(1, N, N)|slider('s', 1, 9)|steps([N, N, N], D)|cycle([N, O])|random(N, N)|"
        "pick([N, N])|ramp(N, N, D)|count(Q)|last_key()|encoder(1, sign)|(O + I)|"
        "remember(W, I, (old, e) => old + V)|(N / O)|mod(O, N)|(if held(Q) then O else H)",
    ['U' - 'A'] = "cc(74, D, D)|cycle([D, D])|slider('t', 1ms, 1bar)|clamp(O * D, 0, D)|D",
    ['V' - 'A'] = "I|O|e.key|e.velocity|e.channel|e.value|e.previous|e.number|e.track|e.time / D|"
                  "e.length / D|item(e.bytes, I)|(V - V)|(I / V)|min(V, H)|floor(V * K)",
    ['B' - 'A'] = "V < V|V == I|V >= I|e.length > D|e.length <= U|e.type != stop|e.type == note|"
                  "e.port == 'b'|e.bytes == 'f0 01'|held(Q)|not (B)|B and B|(B or B)",
    ['W' - 'A'] = "note|note|control|pedal|bend|program|sysex|aftertouch|start|control(1)|key(P)",
    ['Y' - 'A'] = "e|[]|e.with(key: V)|e.with(value: V, channel: O)|e.with(velocity: V)|"
                  "control(64, V)|control(O, V)|program(V)|bend(V)|pressure(V)|note(V, U)|"
                  "sysex('f0 42', V)|(if B then Y else Y)|cycle([e, Y])",
    ['F' - 'A'] = "x => x|x => xC|x => xC|x => xCC|x => x + xC|x => T",
    ['T' - 'A'] = "input|inputC|inputC|inputCC|rest(S)|note(P, D)|M",
    ['M' - 'A'] =
        "notes(\"c4 _ [c4 d4] ~\", D)|euclid(N, 8)C|tumbaoC|notes('(c4 (_ d4*N)):N kick*N', D)|"
        "hits('x_(xx).x:N', P, D)C|chain([T, T])|stack([T, T])|tumbao.chop(M)|tumbao.rotate(S)",
    ['Q' - 'A'] = "key(P)|pedal()|pedal(67)|program(0)|program(1)|release(key(P))|short(pedal(), "
                  "D)|long(pedal(67), D)",
    ['D' - 'A'] = "1beat|1beat|1/2 beat|1/3 beat|3/2 beats|1bar|2bars|1/48 beat|250ms|1s|H beats",
    ['S' - 'A'] = "D|D|-D|0beats",
    ['K' - 'A'] = "2|1/2|2/3|3|1|5/4|7/100|H",
    ['N' - 'A'] = "1|2|2|3|4|9",
    ['I' - 'A'] = "0|1|-1|2|12|-70",
    ['P' - 'A'] = "60|61|62|64|0|127",
    ['H' - 'A'] = "0|1000|1/1000003|1000000007|9223372036854775807|1/4611686018427387904",
};

typedef struct {
    char chars[CALL_SIZE];
    size_t size;
    uint64_t seed;
} Call;

static void expand(Call *call, char letter, int depth)
{
    const char *at = choices[letter - 'A'];
    int count = 1;
    for (const char *bar = at; (bar = strchr(bar, '|')); bar++) {
        count++;
    }
    for (int skip = random_below(&call->seed, count); skip > 0; skip--) {
        at = strchr(at, '|') + 1;
    }
    for (; *at && *at != '|' && call->size < CALL_SIZE; at++) {
        if (*at < 'A' || *at > 'Z') {
            call->chars[call->size++] = *at;
        } else if (depth >= 2 * DEEPEST && strchr("OVBY", *at)) {
            call->chars[call->size++] = *at == 'Y' ? 'e' : '1';
        } else if (*at != 'C' || depth < DEEPEST) {
            expand(call, *at, depth + 1);
        }
    }
}

// The size of the `.name(...)` that begins at `at`, or 0.
static size_t call_size(const uint8_t *at, const uint8_t *end)
{
    int depth = 0;
    for (const uint8_t *each = at; each < end && *at == '.'; each++) {
        depth += (*each == '(') - (*each == ')');
        if (*each == ')' && depth <= 0) {
            return depth == 0 ? (size_t)(each + 1 - at) : 0;
        }
    }
    return 0;
}

size_t mutate_program(uint8_t *data, size_t size, size_t capacity, uint64_t seed)
{
    Call call = {.seed = seed};
    const uint8_t *nul = memchr(data, 0, size);
    const uint8_t *end = nul ? nul : data + size;
    uint8_t *at = data + random_below(&call.seed, (int)(end - data) + 1);
    while (at < end && *at != '.' && !(at > data && at[-1] == ')')) {
        at++;
    }
    const size_t removed = random_below(&call.seed, 2) ? call_size(at, end) : 0;
    if (removed == 0 || random_below(&call.seed, 2)) {
        expand(&call, end == data ? 'T' : 'C', 0);
    }
    if (size - removed + call.size > capacity) {
        return size;
    }
    memmove(at + call.size, at + removed, (size_t)(data + size - at) - removed);
    memcpy(at, call.chars, call.size);
    return size - removed + call.size;
}
