// What the page plays, on a clock of the test's own.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import tone from "@tonejs/midi";
import { parseMidi } from "midi-file";
import { mutated, targets } from "./fuzz-targets.js";
import { fromPage, isStrike, RECORDING, ROOT, SONGS, stuck, WEB, WORK } from "./support.js";

const page = await fromPage(
  ...["play/deck.ts", "render/plan.ts", "take.ts", "link.ts", "../scripts/gallery.ts"],
);
const { tuile, blankPiece } = page;
const gallery = JSON.parse(readFileSync(join(WEB, "site/gallery.json")));
const files = { tune: readFileSync(RECORDING) };
for (const [name, base64] of Object.entries(gallery.files)) {
  files[name] = Buffer.from(base64, "base64");
}

function planned(piece, use = (plan) => plan.take().take) {
  const plan = new page.Plan(tuile, { ...blankPiece(), ...piece }, files, () => {});
  try {
    return use(plan);
  } finally {
    plan.free();
  }
}

function deckOf(piece) {
  const sent = [];
  const options = { tuile, files, send: (midi) => sent.push(midi), heard() {}, onNotice() {} };
  const deck = new page.Deck(options, planned(piece), 0);
  const strikes = () => sent.filter(isStrike).map((m) => `${Math.round(m.time)}:${m.bytes[1]}`);
  return { deck, sent, strikes };
}

function seeded(seed) {
  return (below) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * below);
  };
}

test("real songs are played when another reader says, through their changes of tempo", () => {
  let changes = 0;
  for (const name of readdirSync(SONGS).filter((each) => each.endsWith(".mid"))) {
    files.song = readFileSync(join(SONGS, name));
    const piece = { text: "input.transpose(2)", song: "song" };
    const file = planned(piece, (plan) => plan.file());
    const { header } = new tone.Midi(file);
    const { deck, sent } = deckOf(piece);
    const times = parseMidi(file).tracks.flatMap((track) => {
      let tick = 0;
      return track.flatMap(({ deltaTime, type }) => {
        tick += deltaTime;
        return type === "noteOn" ? [1000 * header.ticksToSeconds(tick)] : [];
      });
    });
    deck.play(Math.max(...times) + 1);
    deck.stop();
    changes += header.tempos.length - 1;
    const onsets = (all) =>
      all.sort((a, b) => a - b).filter((time, at) => !(time - all[at - 1] < 1.5));
    const heard = onsets(sent.filter(isStrike).map(({ time }) => time));
    const written = onsets(times);
    const wrong = written.findIndex((time, at) => !(Math.abs(time - heard[at]) < 0.1));
    assert.equal(wrong, -1, `${name}: ${heard[wrong]} for ${written[wrong]}`);
    assert.deepEqual(stuck(sent), [], name);
  }
  assert.ok(changes > 50);
});

test("a result goes round in whole bars, with its tempos", () => {
  const text = 'notes("c4 d4 e4").metre(3, 4).tempo(120) % notes("g4").tempo(60)';
  const { deck, strikes } = deckOf({ text });
  deck.play(5100);
  assert.deepEqual(strikes(), ["0:60", "500:62", "1000:64", "1500:67", "4500:60", "5000:62"]);
  assert.ok(Math.abs(deck.position().place.seconds - 0.6) < 1e-3);
});

test("a song whose ticks are frames keeps its time", () => {
  const track = [0, 0x90, 60, 99, 100, 0x80, 60, 0, 100, 0x90, 62, 99, 50, 0x80, 62, 0];
  const header = [...Buffer.from("MThd"), 0, 0, 0, 6, 0, 0, 0, 1, 256 - 25, 40];
  files.film = Uint8Array.of(
    ...header,
    ...Buffer.from("MTrk"),
    0,
    0,
    0,
    20,
    ...track,
    0,
    255,
    47,
    0,
  );
  const { deck, strikes } = deckOf({ text: "input", song: "film" });
  deck.play(1000);
  assert.deepEqual(strikes(), ["0:60", "200:62"]);
});

test("the tracks of format 2 are played in turn, each at its tempo", () => {
  const track = (tempo, key) =>
    `4d54726b00000013 00ff5103${tempo} 0090${key}63 0480${key}00 00ff2f00`;
  const hex = `4d546864 00000006 0002 0002 0001 ${track("07a120", "3c")} ${track("03d090", "3e")}`;
  files.suite = Buffer.from(hex.replaceAll(" ", ""), "hex");
  const { deck, strikes } = deckOf({ text: "input", song: "suite" });
  deck.play(3100);
  assert.deepEqual(strikes(), ["0:60", "2000:62", "3000:60"]);
});

test("SysEx in parts is joined, and an escape that is no message is left out", () => {
  const track = "00f0027d01 0af70102 0af70203f7 00f702f301 00f703030a2c 00f701f4 00903e09 09803e00";
  const head = "4d546864 00000006 0000 0001 0060 4d54726b 00000029";
  files.odd = Buffer.from(`${head}${track}00ff2f00`.replaceAll(" ", ""), "hex");
  for (const piece of [{ text: "input", song: "odd" }, { text: 'input + file("odd")' }]) {
    const { deck, sent } = deckOf(piece);
    deck.play(500);
    assert.deepEqual(
      sent.map(({ bytes }) => Buffer.from(bytes).toString("hex")),
      ["f07d010203f7", "f301", "903e09", "803e00"],
    );
  }
});

test("an edit takes over where the music is, and a held note keeps its end", () => {
  for (const ending of ["", ".loop()"]) {
    const { deck, sent, strikes } = deckOf({ text: `notes("c4 d4 _ e4")${ending}` });
    deck.play(700);
    assert.ok(deck.load(planned({ text: `notes("c5 d5 _ e5")${ending}` })));
    deck.play(2100);
    assert.deepEqual(strikes(), ["0:60", "500:62", "1500:76", "2000:72"]);
    assert.equal(sent.findLast(({ bytes }) => bytes[1] === 62).time, 1500);
  }
});

test("a change of tempo keeps a captured loop", () => {
  const text = "input.take(1bar).loop()";
  const { deck, strikes } = deckOf({ text });
  deck.feed(0, [0x90, 60, 100]);
  deck.feed(100, [0x80, 60, 0]);
  deck.play(1000);
  deck.load(planned({ text, bpm: "60" }));
  deck.play(7500);
  assert.deepEqual(strikes(), ["0:60", "3000:60", "7000:60"]);
});

test("a program with scenes has the song played into it live", () => {
  const text = "input.scenes(program(1), x => x, program(2), x => x.transpose(24))";
  const { deck, sent } = deckOf({ text, song: "tune" });
  deck.play(2000);
  deck.setScene(0, 1);
  deck.play(4000);
  const isHigh = sent.filter(isStrike).map(({ time, bytes }) => [time > 2000, bytes[1] > 80]);
  assert.ok(isHigh.length > 8 && isHigh.every(([late, high]) => late === high));
});

test("every example of the gallery is heard, and any run of them leaves no note down", () => {
  const random = seeded(19);
  const pieces = gallery.examples.map(({ piece }) => piece);
  const silent = [];
  for (const piece of pieces) {
    const { deck, sent } = deckOf(piece);
    deck.play(20_000);
    deck.stop();
    const waitsForHands = planned(piece).live !== undefined;
    if (!sent.some(isStrike) && !waitsForHands) silent.push(piece.text);
  }
  assert.deepEqual(silent, []);
  const { deck, sent } = deckOf(pieces[0]);
  const down = new Set();
  for (let step = 0; step < 200; step++) {
    const piece = pieces[random(pieces.length)];
    const key = 60 + random(4);
    deck.load(planned(random(3) ? piece : { text: "input.echo(1beat)" }));
    const isRelease = down.delete(key) || !down.add(key);
    deck.feed(deck.time + random(900), [isRelease ? 0x80 : 0x90, key, 90]);
    if (random(20) === 0) deck.panic();
  }
  // Not by stop(), which would release whatever had been forgotten.
  deck.load(planned({ text: "input.echo(1beat)" }));
  for (const key of down) deck.feed(deck.time, [0x80, key, 0]);
  deck.play(deck.time + 120_000);
  assert.ok(sent.filter(isStrike).length > 200);
  assert.deepEqual(stuck(sent), []);
  assert.ok(sent.every(({ time }, at) => !(time < sent[at - 1]?.time)));
});

test("the gallery follows the manual, and leaves out only sound", () => {
  for (const folder of ["docs", "examples"]) {
    cpSync(join(ROOT, folder), join(WORK, folder), { recursive: true });
  }
  const recipe =
    "# Upside down.\ntuile render -e 'input.transpose(11)' -i song.mid --bpm 70 -o up.mid";
  writeFileSync(
    join(WORK, "docs/cookbook.md"),
    `\n## New\n\nSo:\n\n\`\`\`sh\n${recipe}\n\`\`\`\n`,
    {
      flag: "a",
    },
  );
  const { collection, leftOut } = page.makeGallery(tuile, WORK);
  assert.deepEqual(
    collection.examples.find(({ group }) => group === "Cookbook: New"),
    {
      id: "cookbook/new/1",
      group: "Cookbook: New",
      title: "Upside down",
      about: "So.",
      piece: { ...blankPiece("# Upside down.\ninput.transpose(11)", "song.mid"), bpm: "70" },
    },
  );
  assert.deepEqual(
    leftOut.filter((line) => !line.includes("makes sound")),
    [],
  );
  const titles = collection.examples.map(({ title }) => title).join();
  for (const title of ["Thru", "March", "Tumbao", "Looper"])
    assert.ok(titles.includes(title), title);
});

test("a link gives back any piece, and any fragment is safe to read", () => {
  const random = seeded(7);
  const SIGNS = [..."ab =&#%+?/.*_-()\"'<>\n\té😀"];
  const noise = () =>
    Array.from({ length: random(12) }, () => SIGNS[random(SIGNS.length)]).join("");
  for (let round = 0; round < 2000; round++) {
    const sliders = [[`s${noise()}`, random(1000) / 8 - 50]];
    const piece = { ...blankPiece(noise(), noise()), port: noise(), bpm: noise(), sliders };
    const fragment = page.fragmentOf(piece);
    assert.deepEqual(page.pieceOf(new URL(`http://127.0.0.1/#${fragment}`).hash), piece);
    assert.match(fragment, /^[\w%+=&.*-]*[^.*_-]$/);
    const damaged = page.pieceOf(`set=${noise()}&${fragment.slice(0, -1 - random(5))}${noise()}`);
    assert.ok(damaged?.sliders.every(([, value]) => Number.isFinite(value)) ?? true);
  }
});

test("the fuzz targets hold for their seeds, and for changes to them", () => {
  const random = seeded(3);
  for (const { run, seeds, words } of Object.values(targets)) {
    const inputs = [...seeds, ...Array.from({ length: 60 }, () => mutated(seeds, words, random))];
    assert.ok(new Set(inputs.map(run)).size > 3);
  }
});
