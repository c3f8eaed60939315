// The package's calls.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { library, native, RECORDING, SONG, stuck } from "./support.js";

const { Engine, TuileError } = library;
const tuile = await library.load();
const input = readFileSync(RECORDING);

function engineOf(text, options = {}, compiling = {}) {
  const sent = [];
  const program = tuile.compile(text, { live: true, ...compiling });
  const engine = new Engine(program, { send: (midi) => sent.push(midi), ...options });
  program.free();
  const strikes = () =>
    sent.filter(({ bytes }) => bytes[0] === 0x90).map(({ time, bytes }) => [time, bytes[1]]);
  return { engine, sent, strikes };
}

test("an error has its place, in characters", () => {
  assert.throws(
    () => tuile.check('# é\nlet s = "😀"\ninput.transpoze(2)', { name: "mine.tuile" }),
    (error) => {
      assert.ok(error instanceof TuileError);
      assert.deepEqual(error.notices[0].place, { file: "mine.tuile", line: 3, column: 7 });
      assert.match(error.message, /^mine.tuile:3:7: .*transpose/);
      return true;
    },
  );
});

test("bad arguments are refused with their cause, and the library goes on", () => {
  for (const [text, options, cause] of [
    ["input", { input: new Uint8Array([0, 1, 2, 255]) }, /MIDI|expected/],
    ["input", { input: input.subarray(0, 10) }, /header|short|truncated/],
    ["input", { input: 5 }, /must be a Uint8Array/],
    ["input", { input: "song.mid" }, /bytes, not its name/],
    ["input", input, /options are an object/],
    ["input", { input, tempo: 90 }, /no option tempo/],
    ["input", { input, bpm: Number.NaN }, /bpm needs/],
    ["input", {}, /there is none/],
    ["march.loop()", {}, /never ends/],
    ["tumbao.repeat(100)", { limits: { work: 1000 } }, /limit/],
    ['file("constructor")', {}, /no such file/],
    ["synth(march)", {}, /makes sound/],
    [`${"(".repeat(5000)}march`, {}, /limit/],
    [undefined, {}, /a program must be/],
  ]) {
    assert.throws(() => tuile.render(text, options), cause);
  }
  assert.ok(native("render", "-e", "march", "-o", "-").equals(tuile.render("march")));
});

test("files, options and warnings pass through", () => {
  const files = { "lib/up.tuile": "let up(x) = x.transpose(12)", "./lib/x/../a.mid": input };
  const got = tuile.render('use "up.tuile"\nfile("a.mid").up()', { files, name: "lib/x.tuile" });
  assert.deepEqual(got, tuile.render('file("a").transpose(12)', { files: { a: input } }));

  const options = { length: "3bars", bpm: 92.5, metre: "7/8", ppq: 96, format: 0 };
  const args = Object.entries(options).flatMap(([name, value]) => [`--${name}`, `${value}`]);
  const there = native("render", "-e", "march.loop()", ...args, "-o", "-");
  assert.ok(there.equals(tuile.render("march.loop()", options)));

  const notices = [];
  tuile.check("input.drop(1bar)", { onNotice: (notice) => notices.push(notice) });
  assert.match(notices[0].text, /reads the future/);
});

test("a render and a picture tell their progress evenly, and a listener can harm neither", () => {
  const long = tuile.render("input.repeat(4)", { input: readFileSync(SONG) });
  for (const [work, options] of [
    ["render", { input: long }],
    ["render", { input: long, live: true }],
    ["render", { input: long, live: true, length: "100s" }],
    ["draw", { input: long }],
    ["draw", { input: long, live: true }],
  ]) {
    const shares = [0];
    tuile[work]("input.echo(1beat)", { ...options, onProgress: (share) => shares.push(share) });
    const steps = [...shares.slice(1), 1].map((share, at) => share - shares[at]);
    assert.ok(Math.min(...steps) > 0 && Math.max(...steps) < 0.1, `${work}: ${shares}`);
  }
  const text = "input.echo(1beat)";
  const onProgress = () => tuile.render("march");
  assert.throws(() => tuile.render(text, { input: long, onProgress }), /onProgress must not call/);
  const there = native("render", "-e", text, "-i", RECORDING, "-o", "-");
  assert.ok(there.equals(tuile.render(text, { input })));
});

test("an engine follows a tempo and a swap, as examples/host.c does", () => {
  const echo = (by) => `input + input.delay(1beat).transpose(${by})`;
  const { engine, sent, strikes } = engineOf(echo(7), { sync: "transport" });
  for (let time = 0; time < 4000; time += 1000) {
    engine.follow(time, { bpm: time < 2000 ? 120 : 240 });
    if (time === 3000) engine.swap(tuile.compile(echo(12), { live: true }));
    engine.feed(time, [0x90, 60, 100]);
    engine.feed(time + 100, [0x80, 60, 0]);
    assert.equal(engine.advance(time + 100), time + (time < 2000 ? 500 : 250));
  }
  engine.advance(3260);
  assert.equal(engine.status().held, 1);
  engine.stop(3260);
  assert.equal(engine.advance(4000), undefined);
  const times = [0, 500, 1000, 1500, 2000, 2250, 3000, 3250];
  assert.deepEqual(
    strikes(),
    [60, 67, 60, 67, 60, 67, 60, 72].map((key, at) => [times[at], key]),
  );
  assert.deepEqual(stuck(sent), []);
});

test("an engine has ports, scenes and sliders, and saves them", () => {
  const text = `input.from("keys").scenes(program(0), x => x.to("a"),
    program(1), x => x.transpose(slider("up", 0, 12)).to("b"), names: ["Plain", "High"])`;
  const program = tuile.compile(text, { live: true });
  assert.deepEqual(program.scenes, [["Plain", "High"]]);
  assert.deepEqual(program.sliders, [
    { name: "up", low: 0, high: 12, start: 0, whole: true, unit: "" },
  ]);
  const first = engineOf(text).engine;
  first.advance(0);
  first.setScene(0, 1);
  first.setSlider("up", 5);
  first.advance(1);

  const { engine, sent } = engineOf(text);
  engine.advance(0);
  engine.restore(first.save());
  engine.feed(1, [0x90, 60, 100], "keys");
  engine.advance(2);
  assert.deepEqual([engine.scene(), engine.slider("up")], [1, 5]);
  assert.deepEqual(
    sent.map(({ port, bytes }) => [program.outputs[port], bytes[1]]),
    [["b", 65]],
  );
  engine.loseInput(3, "keys");
  engine.advance(3);
  assert.deepEqual(stuck(sent), []);
  assert.throws(() => engine.restore(new Uint8Array(9)), TuileError);
});

test("an engine tells of its looper, and gives the loop as a file", () => {
  const { engine } = engineOf("input.looper(pedal(67))");
  engine.feed(0, [0xb0, 67, 127]);
  engine.feed(0, [0x90, 60, 100]);
  engine.feed(250, [0x80, 60, 64]);
  engine.feed(300, [0xb0, 67, 0]);
  engine.feed(2000, [0xb0, 67, 127]);
  engine.advance(2500);
  const [{ state, layers, length, place }] = engine.loopers();
  assert.equal(
    `${state} ${layers} ${length.toFixed(6)} ${place.toFixed(3)}`,
    "playing 1 4.000000 1.000",
  );
  assert.equal(tuile.check("input", { input: engine.loop() }).duration, 4);
  engine.swap(tuile.compile("input", { live: true }));
  engine.advance(2750);
  assert.deepEqual([engine.status().beat, engine.status().programTime], [5.5, 1.5]);
});

test("an engine survives misuse, and a listener that throws", () => {
  let throws = true;
  const sent = [];
  const send = (midi) => {
    if (throws) throw new Error("mine");
    sent.push(midi);
  };
  const { engine } = engineOf("input", { send });
  assert.throws(() => engine.feed(0, [0x90, 60]), /not one MIDI message/);
  assert.throws(() => engine.feed(0, [0x90, 316, 1]), /316, 1] is not one MIDI message/);
  assert.throws(() => engine.swap("input"), /what compile\(\) gives/);
  assert.throws(() => engine.feed(0, [0x90, 60, 1], "feet"), /no input feet/);
  assert.throws(() => engine.advance(Number.NaN), RangeError);
  assert.throws(() => engine.swap(tuile.compile("march")), /live/);
  assert.throws(() => engineOf("input", { sync: "jack" }), /sync is one of/);
  assert.throws(() => [engine.feed(1, [0x90, 60, 1]), engine.advance(2)], /mine/);
  throws = false;
  engine.stop(3);
  assert.equal(sent[0].bytes[1], 60);
  engine.free();
  engine.free();
  assert.throws(() => engine.advance(4), /freed/);
});

test("memory stays flat over many renders and swaps", () => {
  const { engine } = engineOf("input");
  const round = (time) => {
    tuile.render("input.canon(1bar, 12).arp()", { input });
    const program = tuile.compile("input.echo(1beat)", { live: true });
    engine.swap(program);
    program.free();
    engine.advance(time * 10_000);
    return process.memoryUsage().external;
  };
  const sizes = Array.from({ length: 100 }, (_, time) => round(time));
  assert.ok(sizes[20] > 4e6 && sizes[99] - sizes[20] < 4e6, `${sizes[20]}, then ${sizes[99]}`);
});
