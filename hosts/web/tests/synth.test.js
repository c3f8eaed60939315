// The built-in sound, judged by its samples.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fromPage } from "./support.js";

const { Synth } = await fromPage("sound/synth.ts");
const RATE = 24_000;

/** Sends the messages, and gives the left channel of the next seconds. */
function hear(synth, seconds, ...messages) {
  const left = new Float32Array(seconds * RATE);
  for (const bytes of messages) synth.receive(bytes);
  synth.render(left, new Float32Array(left.length), 0, left.length);
  return left;
}

const peak = (samples) => samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);

function strength(samples, key) {
  const step = (2 * Math.PI * 440 * 2 ** ((key - 69) / 12)) / RATE;
  const sum = (wave) => samples.reduce((total, sample, at) => total + sample * wave(at * step), 0);
  return Math.hypot(sum(Math.sin), sum(Math.cos));
}

test("each family of instruments is in tune, and ends", () => {
  for (let program = 0; program < 128; program += 8) {
    const synth = new Synth(RATE);
    const held = hear(synth, 0.5, [0xc0, program], [0x90, 69, 100]);
    assert.ok(peak(held) > 0.02, `program ${program}`);
    assert.ok(strength(held, 69) > 4 * strength(held, 70), `program ${program}`);
    hear(synth, 4, [0x80, 69, 0]);
    assert.equal(peak(hear(synth, 0.1)), 0, `program ${program}`);
  }
});

test("every drum sounds and dies, and the kick is lower than the hat", () => {
  const crossings = (key) => {
    const synth = new Synth(RATE);
    const stroke = hear(synth, 0.125, [0x99, key, 100], [0x89, key, 0]);
    assert.ok(peak(stroke) > 0.02, `key ${key}`);
    hear(synth, 5);
    assert.equal(peak(hear(synth, 0.1)), 0, `key ${key}`);
    return stroke.filter((sample, at) => sample * stroke[at - 1] < 0).length;
  };
  for (let key = 27; key < 88; key++) crossings(key);
  assert.ok(20 * crossings(36) < crossings(42));
});

test("it follows the pedal, the bend and the volume", () => {
  const synth = new Synth(RATE);
  const range = [
    [0xb0, 101, 0],
    [0xb0, 100, 0],
    [0xb0, 6, 12],
  ];
  hear(synth, 1, [0xc0, 16], [0xb0, 64, 127], [0x90, 69, 100], [0x80, 69, 0]);
  const bent = hear(synth, 0.5, ...range, [0xe0, 0, 32]);
  assert.ok(strength(bent, 63) > 10 * strength(bent, 69));
  assert.ok(peak(hear(synth, 0.1, [0xb0, 7, 50])) < peak(bent) / 3);
  hear(synth, 1, [0xb0, 64, 0]);
  assert.equal(peak(hear(synth, 0.1)), 0);
});

test("every key at once stays within full scale", () => {
  const all = Array.from({ length: 2048 }, (_, at) => [0x90 | (at & 15), at >> 4, 127]);
  const level = peak(hear(new Synth(RATE), 0.1, ...all));
  assert.ok(level > 0.5 && level <= 1);
});
