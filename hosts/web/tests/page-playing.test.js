// The page as an instrument: sound, keys, MIDI ports and the controls.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { opener } from "./browser.js";
import { SOUNDFONT } from "./support.js";

const open = await opener(after);
const hears = (page, pitch) => page.until((key) => ear.prominence(key) > 15, pitch);
const fallsSilent = (page) => page.until(() => ear.level() < 0.001);
const strikes = (page, pitch) =>
  page.until((key) => midi.strikes().some(({ bytes }) => bytes[1] === key), pitch);
const pulse = (pitch) => `note(${pitch}, 1/4 beat).loop()`;

/** A starved machine may stall the player for a second, and it then goes on from where it was. */
function stepsOf(all) {
  const steps = all.slice(1).map(({ time }, at) => Math.round(time - all[at].time));
  return [...new Set(steps.filter((step) => step < 1000))];
}

test("it opens on an example, and one click plays it, with a playhead", async (t) => {
  const page = await open(t);
  assert.match(await page.program(), /input\.canon/);
  await page.click("#play");
  await page.until(() => ear.level() > 0.03);
  await page.until(() => {
    if (playhead.hidden) return false;
    const { x } = playhead.getBoundingClientRect();
    window.leftmost = Math.min(window.leftmost ?? x, x);
    return x > leftmost + 10;
  });
  await page.click("#play");
  await fallsSilent(page);
  await page.locator("#playhead").waitFor({ state: "hidden" });

  await page.write('hits("x.x.x.x.", snare).loop()');
  await page.click("#play");
  await page.until(() => ear.level() > 0.03);
});

test("the computer's keys and the screen's are played through the program", async (t) => {
  const page = await open(t);
  await page.write("input.transpose(7).send_program(16) # An organ, which holds its notes.");
  await page.focus("#keys");
  await page.keyboard.down("h");
  await hears(page, 69 + 7);
  await page.settled();
  assert.equal(await page.inputValue("#song"), "");
  await page.locator('#keys .sounding[data-pitch="76"]').waitFor();
  await page.until(() =>
    roll.getContext("2d").getImageData(0, 0, roll.width, roll.height).data.some(Boolean),
  );
  await page.keyboard.press("x");
  await page.keyboard.up("h");
  await fallsSilent(page);

  await page.hover('#keys [data-pitch="73"]');
  await page.mouse.down();
  await hears(page, 73 + 7);
  await page.evaluate(() => dispatchEvent(new Event("blur")));
  await fallsSilent(page);
});

test("a SoundFont plays, and a damaged one leaves it playing", async (t) => {
  const page = await open(t, { program: 'file("organ.txt") + note(a4, 80 bars)' });
  const organ = Buffer.from("0 program 19\n");
  await page.setInputFiles("#chooser", { name: "organ.txt", mimeType: "", buffer: organ });
  await page.says("#song", "organ.txt");
  await page.setInputFiles("#chooser", SOUNDFONT);
  await page.tells("The sound is now TimGM6mb.sf2");
  const buffer = Buffer.from("RIFF\0\0\0\0sfbk and no more");
  await page.setInputFiles("#chooser", { name: "bad.sf2", mimeType: "", buffer });
  await page.tells("Cannot open bad.sf2");
  assert.equal(await page.inputValue("#output"), "soundfont");
  await page.settled();
  await page.click("#play");
  await hears(page, 69);
  await page.click("#panic");
  await fallsSilent(page);
  assert.deepEqual(await page.evaluate(() => ear.sources), ["soundfont", "soundfont"]);
});

test("MIDI goes in and out, and devices come and go", async (t) => {
  const page = await open(t, { program: "input.transpose(12)" });
  await page.toPort();
  await page.click("#play");
  await page.evaluate(() => {
    midi.plug("inputs", "Pads");
    midi.play("Pads", 0xc0, 5);
    midi.play("Pads", 0x90, 200);
    midi.play("Pads", 0x90, 60, 100);
  });
  await strikes(page, 72);
  await page.evaluate(() => midi.plug("inputs", "Pads", "disconnected"));
  await page.until(() => midi.down() === 0);

  await page.evaluate(() => midi.plug("outputs", "Synth", "disconnected"));
  assert.equal(await page.textContent("#output option:checked"), "Synth (unplugged)");
  await page.evaluate(() => {
    midi.sent = [];
    midi.plug("outputs", "Synth");
  });
  await page.until(() => midi.sent.some(({ bytes }) => `${bytes}` === "192,5"));

  await page.evaluate(() => midi.play("Piano", 0xf0, 0x7d, 1, 0xf7));
  await page.tells("SysEx is left out");
  await page.click("text=Allow SysEx");
  await page.evaluate(() => midi.play("Piano", 0xf0, 0x7d, 2, 0xf7));
  await page.until(() => midi.sent.some(({ bytes }) => bytes[0] === 0xf0));
  const sysex = await page.evaluate(() => midi.sent.filter(({ bytes }) => bytes[0] === 0xf0));
  assert.deepEqual(
    sysex.map(({ bytes }) => bytes[2]),
    [2],
  );

  await page.evaluate(() => midi.play("Piano", 0x90, 64, 100));
  await strikes(page, 76);
  await page.selectOption("#output", "synth");
  assert.equal(await page.evaluate(() => midi.down()), 0);
  assert.equal(await page.evaluate(() => ear.level()), 0);
});

test("with no Web MIDI, or with it denied, it says so and the rest works", async (t) => {
  const before = () => {
    delete Navigator.prototype.requestMIDIAccess;
  };
  const bare = await open(t, undefined, { realMidi: true, before });
  await bare.says("#midi", "no Web MIDI");
  const denied = await open(t);
  await denied.evaluate(() => Object.assign(midi, { denies: true }));
  await denied.click("#connect");
  await denied.says("#midi", "MIDI was denied");
  for (const page of [bare, denied]) {
    await page.click("#play");
    await page.until(() => ear.level() > 0.03);
    await page.click("#play");
  }
});

test("where the browser never starts its sound, it says so, and a port still plays", async (t) => {
  const before = () => {
    AudioContext.prototype.resume = () => new Promise(() => {});
  };
  const page = await open(t, { program: pulse(60) }, { before });
  await page.click("#play");
  await page.tells("has not started its sound");
  await page.toPort();
  await strikes(page, 60);
});

test("an edit takes over with no gap, and an error or a busy page disturbs nothing", async (t) => {
  const page = await open(t, { program: pulse(60) });
  await page.toPort();
  await page.click("#play");
  await strikes(page, 60);
  const goesOn = async () => {
    const count = await page.evaluate(() => midi.strikes().length);
    await page.until((least) => midi.strikes().length > least, count + 2);
  };
  await page.write(pulse("sixty"));
  await page.says("#problems", "sixty");
  await goesOn();
  await page.write(pulse(64));
  await strikes(page, 64);
  await page.evaluate(() => {
    for (const end = performance.now() + 400; performance.now() < end; );
  });
  await goesOn();
  assert.deepEqual(stepsOf(await page.evaluate(() => midi.strikes())), [125]);
});

test("a hidden tab keeps the beat, and sends each note ahead of its time", async (t) => {
  const tab = await open.tab(t, { program: pulse(60) });
  await tab.until(() => document.querySelector("#play:enabled") !== null);
  await tab.evaluate(() => connect.click());
  await tab.until(() => output.options.length > 1);
  await tab.evaluate(() => {
    for (const list of [output, ahead]) {
      list.selectedIndex = list.options.length - 1;
      list.dispatchEvent(new Event("change"));
    }
    play.click();
  });
  await tab.until(() => midi.strikes().length > 0);
  await tab.hide();
  await tab.until(() => document.hidden);
  await tab.evaluate(() => midi.sent.splice(0).length);
  // There the page has no frames, and its timers wake it once a second.
  await tab.until(() => {
    const latest = midi.strikes().slice(-12);
    return latest.length === 12 && latest.every(({ time, at }) => at < time);
  });
  assert.deepEqual(stepsOf(await tab.evaluate(() => midi.strikes())), [125]);
  assert.ok(await tab.evaluate(() => document.hidden));
});

test("sliders, scenes, pedals, tempo, metre and panic", async (t) => {
  const program = `input.scenes(program(0), x => x.transpose(slider("up", 0, 12)),
      program(1), x => x.transpose(-24), names: ["Lead", "Bass"])
    + input.when(pedal(67), x => note(c7, 1beat)) + note(c1, 1bar).loop()`;
  const page = await open(t, { program });
  await page.toPort();
  await page.click("#play");
  await page.getByRole("slider", { name: "up" }).fill("5");
  await page.settled();
  await page.keyboard.press("a");
  await strikes(page, 65);
  await page.getByRole("button", { name: "Bass" }).click();
  await page.getByRole("button", { name: "Bass", pressed: true }).waitFor();
  await page.keyboard.down("a");
  await strikes(page, 36);
  await page.keyboard.press("1");
  await strikes(page, 96);

  await page.click("#panic");
  await page.until(() => midi.sent.some(({ bytes }) => `${bytes}` === "191,123,0"));
  await page.until(() => midi.sent.some(({ bytes }) => bytes[0] === 0x80 && bytes[1] === 36));

  await page.fill("#bpm", "fast");
  await page.fill("#metre", "3/4");
  await page.says("#problems", "Tempo needs a number");
  await page.fill("#bpm", "600");
  await page.keyboard.press("Enter");
  await page.until(() => {
    const [a, b] = midi
      .strikes()
      .filter(({ bytes }) => bytes[1] === 24)
      .slice(-2);
    return b && Math.round(b.time - a.time) === 300;
  });
});

test("the looper is worked from the page, and shows its state", async (t) => {
  const page = await open(t, { program: "input.looper(pedal(67)).transpose(12)" });
  await page.toPort();
  await page.getByRole("button", { name: "Pedal 67" }).click();
  await page.says("#panel", "recording");
  await page.keyboard.down("a");
  await page.says("#position", /beat [234]/);
  await page.keyboard.up("a");
  await page.keyboard.press("1");
  await page.says("#panel", "playing, 1 layer");
  await page.until(() => midi.strikes().filter(({ bytes }) => bytes[1] === 72).length > 1);
});

test("a slider renders a song anew", async (t) => {
  const program = 'input.drone(slider("key", 100, 120))';
  const page = await open(t, { program, song: "examples/recording.mid", set: "key=101" });
  await page.toPort();
  await page.click("#play");
  await strikes(page, 101);
  await page.getByRole("slider", { name: "key" }).fill("110");
  await strikes(page, 110);
});

test("a program past a limit gets its error, and the page goes on", async (t) => {
  const page = await open(t, {
    program: `let a(x) = x + x\n${"a(".repeat(30)}input${")".repeat(30)}`,
  });
  await page.says("#problems", "the limit of");
  await page.toPort();
  await page.write("stack(range(0, 60).map(n => note(n, 1/96 beat))).loop()");
  assert.equal(await page.locator("#problems .error").count(), 0);
  await page.click("#play");
  await page.says("#problems", "messages a second");
  await page.says("#play", "Play");
  assert.equal(await page.evaluate(() => midi.down()), 0);

  await page.write("note(111, 1beat)");
  assert.equal(await page.locator("#problems .error").count(), 0);
  await page.click("#play");
  await strikes(page, 111);
});
