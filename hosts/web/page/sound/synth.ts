// A small General MIDI synthesizer with no samples, so that there is nothing to download.
import { drumOf, patchOf } from "./patches.js";
import type { Instrument } from "./processor.js";
import { DrumVoice, NoteVoice, type Voice } from "./voices.js";

const VOICE_LIMIT = 64;
const DRUM_CHANNEL = 9;
const OPEN_HAT = 46;
const CLOSED_HATS = [42, 44];
const GAIN = 0.4;
const BLOCK = 128;

class Channel {
  program = 0;
  volume = 100;
  pan = 64;
  expression = 127;
  modulation = 0;
  /** From -1 to 1, of `range` semitones. */
  bend = 0;
  range = 2;
  parameter = 0x3fff;
  sustain = false;

  resetControllers(): void {
    Object.assign(this, { expression: 127, modulation: 0, bend: 0, parameter: 0x3fff });
    this.sustain = false;
  }
}

interface Sounding {
  voice: Voice;
  channel: Channel;
  key: number;
  down: boolean;
  /** By the middle pedal. */
  caught: boolean;
}

export class Synth implements Instrument {
  readonly #rate: number;
  readonly #channels = Array.from({ length: 16 }, () => new Channel());
  readonly #scratch = new Float32Array(BLOCK);
  #sounding: Sounding[] = [];
  #seconds = 0;

  constructor(rate: number) {
    this.#rate = rate;
  }

  receive(bytes: Uint8Array): void {
    const [status = 0, first = 0, second = 0] = bytes;
    const channel = this.#channels[status & 0x0f];
    const kind = status & 0xf0;
    if (!channel) return;
    if (kind === 0x90 && second > 0) this.#strike(channel, first, second);
    else if (kind === 0x90 || kind === 0x80) this.#lift(channel, first);
    else if (kind === 0xb0) this.#control(channel, first, second);
    else if (kind === 0xc0) channel.program = first;
    else if (kind === 0xe0) channel.bend = (((second << 7) | first) - 8192) / 8192;
  }

  render(left: Float32Array, right: Float32Array, start: number, count: number): void {
    for (let at = start; at < start + count; at += BLOCK) {
      this.#mix(left, right, at, Math.min(BLOCK, start + count - at));
    }
  }

  #mix(left: Float32Array, right: Float32Array, start: number, count: number): void {
    const scratch = this.#scratch;
    const vibrato = Math.sin(2 * Math.PI * 5.5 * this.#seconds) / 254;
    this.#seconds += count / this.#rate;
    if (this.#sounding.length === 0) return;
    for (const { voice, channel } of this.#sounding) {
      const semitones = channel.bend * channel.range + channel.modulation * vibrato;
      const gain = GAIN * ((channel.volume / 127) * (channel.expression / 127)) ** 2;
      const angle = (channel.pan / 128) * (Math.PI / 2);
      const toLeft = gain * Math.cos(angle);
      const toRight = gain * Math.sin(angle);
      voice.render(scratch, count, 2 ** (semitones / 12));
      for (let i = 0; i < count; i++) {
        const sample = scratch[i] ?? 0;
        left[start + i] = (left[start + i] ?? 0) + sample * toLeft;
        right[start + i] = (right[start + i] ?? 0) + sample * toRight;
      }
    }
    // However many notes sound, it stays within full scale.
    for (let i = start; i < start + count; i++) {
      left[i] = Math.tanh(left[i] ?? 0);
      right[i] = Math.tanh(right[i] ?? 0);
    }
    if (this.#sounding.some(({ voice }) => voice.over)) {
      this.#sounding = this.#sounding.filter(({ voice }) => !voice.over);
    }
  }

  #on(channel: Channel): Sounding[] {
    return this.#sounding.filter((each) => each.channel === channel);
  }

  #strike(channel: Channel, key: number, velocity: number): void {
    const isDrum = channel === this.#channels[DRUM_CHANNEL];
    for (const old of this.#on(channel)) {
      if (old.key === key) old.voice.release();
      if (isDrum && old.key === OPEN_HAT && CLOSED_HATS.includes(key)) old.voice.cut();
    }
    if (this.#sounding.length === VOICE_LIMIT) {
      const released = this.#sounding.findIndex(({ down }) => !down);
      this.#sounding.splice(Math.max(released, 0), 1);
    }
    const voice = isDrum
      ? new DrumVoice(drumOf(key), velocity, this.#rate)
      : new NoteVoice(patchOf(channel.program), key, velocity, this.#rate);
    this.#sounding.push({ voice, channel, key, down: true, caught: false });
  }

  /** With no key, it only releases what the pedals no longer hold. */
  #lift(channel: Channel, key?: number | "all"): void {
    for (const each of this.#on(channel)) {
      if (key === "all" || each.key === key) each.down = false;
      if (!each.down && !each.caught && !channel.sustain) each.voice.release();
    }
  }

  #control(channel: Channel, number: number, value: number): void {
    if (number === 1) channel.modulation = value;
    else if (number === 6 && channel.parameter === 0) channel.range = value;
    else if (number === 7) channel.volume = value;
    else if (number === 10) channel.pan = value;
    else if (number === 11) channel.expression = value;
    else if (number === 64) channel.sustain = value >= 64;
    else if (number === 98 || number === 99) channel.parameter = 0x3fff;
    else if (number === 100) channel.parameter = (channel.parameter & 0x3f80) | value;
    else if (number === 101) channel.parameter = (channel.parameter & 0x7f) | (value << 7);
    else if (number === 121) channel.resetControllers();
    for (const each of this.#on(channel)) {
      if (number === 66) each.caught = value >= 64 && (each.caught || each.down);
      if (number === 121) each.caught = false;
      if (number === 120) each.voice.cut();
    }
    this.#lift(channel, number >= 123 ? "all" : undefined);
  }
}
