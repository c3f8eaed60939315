// The page's own parsers: that of links and drafts, and that of a song's tempos.
// A target takes any bytes, and throws if a promise is broken. It returns what kind of input that
// was, so that one of each kind is kept.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fromPage, RECORDING, stuck, WEB } from "./support.js";

const page = await fromPage("play/deck.ts", "render/plan.ts", "take.ts", "link.ts");
const { tuile, TuileError } = page;
const { examples } = JSON.parse(readFileSync(join(WEB, "site/gallery.json")));
const scale = (number) => Math.round(Math.log2(number + 1));

/** The engine may refuse a piece. It may not fail, nor may what it takes be unplayable. */
function takeOf(piece, files) {
  const plan = new page.Plan(tuile, piece, files, () => {});
  try {
    return plan.take().take;
  } catch (error) {
    if (!(error instanceof TuileError) || error.message.includes("has failed")) throw error;
    return undefined;
  } finally {
    plan.free();
  }
}

function play(take, files) {
  const sent = [];
  const send = (midi) => sent.push(midi);
  const deck = new page.Deck({ tuile, files, send, heard() {}, onNotice() {} }, take, 0);
  assert.ok(deck.play(100) >= 100);
  const { bpm, bar, beat, place } = deck.position();
  deck.stop();
  assert.ok([bpm, bar, beat, place.beats, place.seconds].every(Number.isFinite));
  assert.deepEqual(stuck(sent), []);
}

function link(bytes) {
  const piece = page.pieceOf(String(bytes));
  if (!piece) return "none";
  const address = new URL(`http://127.0.0.1/#${page.fragmentOf(piece)}`);
  assert.equal(JSON.stringify(page.pieceOf(address.hash)), JSON.stringify(piece));
  // The language has a fuzzer of its own, so the settings meet programs that are known to be quick.
  const files = { song: readFileSync(RECORDING) };
  const takes = ['input.transpose(slider("a", -5, 5))', "march", "input.delay(1s).when(pedal(67))"]
    .map((text) => takeOf({ ...piece, text, length: piece.length.slice(0, 6) }, files))
    .filter(Boolean);
  for (const take of takes) play(take, files);
  const sizes = Object.values(piece).map(({ length }) => Math.min(scale(length), 3));
  return `${sizes} ${takes.length}`;
}

function tape(bytes) {
  const files = { song: bytes };
  const take = takeOf(page.blankPiece("input", "song"), files);
  if (!take) return "refused";
  const { beats, tempos, metre } = take.tape;
  assert.ok(beats > 0 && Number.isFinite(beats) && tempos[0].beat === 0);
  for (const [at, { beat, seconds, bpm }] of tempos.entries()) {
    assert.ok(bpm > 0 && Number.isFinite(bpm + seconds) && beat <= beats);
    assert.ok(at === 0 || (beat > tempos[at - 1].beat && seconds > tempos[at - 1].seconds));
  }
  // The engine reads the same file for itself.
  const program = tuile.compile("input", { input: take.tape.bytes });
  const { duration } = program.check();
  program.free();
  assert.ok(duration <= beats * (1 + 1e-5), `${duration} beats are cut to ${beats}`);
  play(take, files);
  const live = takeOf(page.blankPiece("input.when(pedal(67), x => x)", "song"), files);
  if (live) play(live, files);
  return `${bytes[9]} ${bytes[12] >> 7} ${scale(beats)} ${scale(tempos.length)} ${metre}`;
}

const tempos = "0 tempo 90\n0 metre 3/4\n0 note c4 1beat\n2beats tempo 200\n3beats metre 7/8\n";
const events = `${tempos}3beats sysex 7E 7F 09 01\n4beats program 3\n4beats note e4 1bar\n`;

export const targets = {
  link: {
    run: link,
    seeds: [
      ...examples.slice(0, 8).map(({ piece }) => page.fragmentOf(piece)),
      "#song=song&port=in&bpm=92.5&metre=7/8&length=8bars&set=a%3D3&program=input",
    ].map((fragment) => Buffer.from(fragment)),
    words: [
      ..."&song=song &port= &bpm= &metre= &length= &set=a= &program= % %0D %00 %ED%A0%80".split(
        " ",
      ),
      ..."+ = / . - e99 0 128 99999 1/128 s bars __proto__".split(" "),
    ].map((word) => Buffer.from(word)),
  },
  tape: {
    run: tape,
    seeds: [
      readFileSync(RECORDING),
      ...[0, 1].map((format) => tuile.render('input + tumbao.to("b")', { input: events, format })),
    ].map((file) => Buffer.from(file)),
    words: "00ff5103 00ff5804 00ff2f00 ffffff7f e728 000001 000000 00f001f7 00f7 4d54726b"
      .split(" ")
      .map((hex) => Buffer.from(hex, "hex")),
  },
};

/** A few small changes to one of `corpus`. `random(n)` is below n. */
export function mutated(corpus, words, random) {
  const pick = (list) => list[random(list.length)];
  let bytes = pick(corpus);
  for (let left = 1 + random(3); left > 0; left--) {
    const at = random(bytes.length + 1);
    const other = pick(corpus).subarray(random(bytes.length + 1));
    const part = pick([
      Buffer.of(random(256)),
      Buffer.of((bytes[at] ?? 0) ^ (1 << random(8))),
      pick(words),
      other.subarray(0, random(16)),
    ]);
    const cut = pick([0, part.length, part.length, random(8)]);
    bytes = Buffer.concat([bytes.subarray(0, at), part, bytes.subarray(at + cut)]);
  }
  return bytes.subarray(0, 4096);
}
