// What both synthesizers share on the audio thread: each message is played at its own frame.
import type { Midi } from "../../library/index.js";

declare global {
  const sampleRate: number;
  const currentTime: number;
  class AudioWorkletProcessor {
    readonly port: MessagePort;
  }
  function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;
}

export interface Instrument {
  receive(bytes: Uint8Array): void;
  /** Adds `count` frames, from `start` on. */
  render(left: Float32Array, right: Float32Array, start: number, count: number): void;
}

export type ToSound =
  | { kind: "listen"; port: MessagePort }
  | { kind: "load"; bytes: ArrayBuffer }
  | { kind: "silence" | "close" };

export type FromSound = { kind: "loaded" } | { kind: "failed"; reason: string };

const READINGS = 31;
/** In seconds. A clock that is further off has leapt, and is not crept after. */
const LEAP = 0.03;

/** This thread cannot read the page's clock, so it is worked out from when batches arrive. */
class Offset {
  seconds = 0;
  #readings: number[] = [];

  read(seconds: number): void {
    this.#readings = [...this.#readings.slice(1 - READINGS), seconds];
    const sorted = [...this.#readings].sort((a, b) => a - b);
    const error = (sorted[(sorted.length - 1) >> 1] ?? seconds) - this.seconds;
    this.seconds += Math.abs(error) > LEAP || sorted.length === 1 ? error : error / 100;
  }
}

export abstract class TimedProcessor extends AudioWorkletProcessor {
  protected instrument: Instrument | undefined;
  #player: MessagePort | undefined;
  #offset = new Offset();
  #queue: Midi[] = [];
  #open = true;

  constructor() {
    super();
    this.port.onmessage = ({ data }: MessageEvent<ToSound>) => {
      if (data.kind === "load") {
        this.load(data.bytes).then(
          () => this.#say({ kind: "loaded" }),
          (error) => this.#say({ kind: "failed", reason: String(error?.message ?? error) }),
        );
        return;
      }
      this.#silence();
      if (data.kind === "listen") this.#listen(data.port);
      this.#open = data.kind !== "close";
    };
  }

  protected async load(_bytes: ArrayBuffer): Promise<void> {}

  process(_inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    const [left, right] = outputs[0] ?? [];
    const instrument = this.instrument;
    if (!left || !right || !instrument) return this.#open;
    let done = 0;
    let played = 0;
    for (const { time, bytes } of this.#queue) {
      const frame = Math.round((time / 1000 + this.#offset.seconds - currentTime) * sampleRate);
      if (frame >= left.length) break;
      if (frame > done) instrument.render(left, right, done, frame - done);
      done = Math.max(done, frame);
      instrument.receive(bytes);
      played++;
    }
    this.#queue.splice(0, played);
    instrument.render(left, right, done, left.length - done);
    return this.#open;
  }

  #say(message: FromSound): void {
    this.port.postMessage(message);
  }

  #listen(port: MessagePort): void {
    this.#player = port;
    this.#offset = new Offset();
    port.onmessage = ({ data }: MessageEvent<{ now: number; sent: Midi[] }>) => {
      this.#offset.read(currentTime - data.now / 1000);
      for (const midi of data.sent) this.#queue.push(midi);
    };
  }

  /** Lets go of the player and of its notes, and forgets the instruments that it chose. */
  #silence(): void {
    this.#player?.close();
    this.#queue = [];
    for (let channel = 0; channel < 16; channel++) {
      for (const [number, value] of RESET) {
        this.instrument?.receive(Uint8Array.of(0xb0 | channel, number, value));
      }
      this.instrument?.receive(Uint8Array.of(0xc0 | channel, 0));
    }
  }
}

/** Reset All Controllers, All Notes Off, and the bank, volume and pan that those leave alone. */
const RESET = [
  [121, 0],
  [123, 0],
  [0, 0],
  [7, 100],
  [10, 64],
] as const;
