// One note, and one stroke of a drum.
import type { Drum, Patch } from "./patches.js";

const TURN = 2 * Math.PI;
const INAUDIBLE = 2e-4;

export interface Voice {
  readonly over: boolean;
  /** Writes `count` frames. `bend` is a ratio of pitch. */
  render(out: Float32Array, count: number, bend: number): void;
  release(): void;
  /** Ends it as fast as can be done without a click. */
  cut(): void;
}

/** What a level is multiplied by at each frame, to fall by e in so many seconds. */
function fall(seconds: number, rate: number): number {
  return Math.exp(-1 / (seconds * rate));
}

export class NoteVoice implements Voice {
  readonly #patch: Patch;
  readonly #rate: number;
  readonly #step: number;
  readonly #peak: number;
  readonly #depth: number;
  #phase = 0;
  #modulator = 0;
  #onset = 0;
  #level = 1;
  #brightness = 1;
  #floor: number;
  #fall: number;

  constructor(patch: Patch, key: number, velocity: number, rate: number) {
    const force = velocity / 127;
    // High notes die sooner, and are purer: their overtones would fold back.
    const height = 2 ** ((key - 60) / 24);
    this.#patch = patch;
    this.#rate = rate;
    this.#step = (TURN * 440 * 2 ** ((key - 69) / 12)) / rate;
    this.#peak = patch.level * force ** 1.5;
    this.#depth = (patch.depth * (0.4 + 0.6 * force)) / Math.max(height, 0.7);
    this.#floor = patch.sustain;
    this.#fall = fall(patch.decay / height, rate);
  }

  get over(): boolean {
    return this.#level < INAUDIBLE;
  }

  render(out: Float32Array, count: number, bend: number): void {
    const { ratio, settles, attack, mellows } = this.#patch;
    const rise = 1 / (attack * this.#rate);
    const dulls = fall(mellows, this.#rate);
    const step = this.#step * bend;
    for (let i = 0; i < count; i++) {
      this.#onset = Math.min(1, this.#onset + rise);
      this.#level = this.#floor + (this.#level - this.#floor) * this.#fall;
      this.#brightness = settles + (this.#brightness - settles) * dulls;
      this.#phase += step;
      this.#modulator += step * ratio;
      const wave = Math.sin(
        this.#phase + this.#depth * this.#brightness * Math.sin(this.#modulator),
      );
      out[i] = wave * this.#peak * this.#onset * this.#level;
    }
    this.#phase %= TURN;
    this.#modulator %= TURN;
  }

  release(): void {
    this.#floor = 0;
    this.#fall = Math.min(this.#fall, fall(this.#patch.release, this.#rate));
  }

  cut(): void {
    this.#floor = 0;
    this.#fall = fall(0.003, this.#rate);
  }
}

export class DrumVoice implements Voice {
  readonly #drum: Drum;
  readonly #rate: number;
  #phase = 0;
  #low = 0;
  #sweep: number;
  #tone: number;
  #noise: number;
  #toneFall: number;
  #noiseFall: number;

  constructor(drum: Drum, velocity: number, rate: number) {
    const force = (velocity / 127) ** 1.5;
    this.#drum = drum;
    this.#rate = rate;
    this.#sweep = drum.sweep - 1;
    this.#tone = drum.tone * force;
    this.#noise = (drum.noise * force) / (1 - drum.thin / 2);
    this.#toneFall = fall(drum.toneDecay, rate);
    this.#noiseFall = fall(drum.noiseDecay, rate);
  }

  get over(): boolean {
    return this.#tone + this.#noise < INAUDIBLE;
  }

  render(out: Float32Array, count: number): void {
    const step = (TURN * this.#drum.hertz) / this.#rate;
    const sinks = fall(0.02, this.#rate);
    for (let i = 0; i < count; i++) {
      const white = 2 * Math.random() - 1;
      this.#low += (white - this.#low) * this.#drum.thin;
      this.#phase += step * (1 + this.#sweep);
      this.#sweep *= sinks;
      this.#tone *= this.#toneFall;
      this.#noise *= this.#noiseFall;
      out[i] = this.#tone * Math.sin(this.#phase) + this.#noise * (white - this.#low);
    }
  }

  /** A drum rings for as long as it will. */
  release(): void {}

  cut(): void {
    this.#toneFall = fall(0.003, this.#rate);
    this.#noiseFall = this.#toneFall;
  }
}
