// Plays takes on two engines: one plays the tape, and feeds the other, which runs the program.
// So every change, even from a tape to the keys, is a swap, and the engine ends what was begun.
// It reads no clock. Times are in milliseconds.
import {
  Engine,
  type Listener,
  type Looper,
  type Midi,
  type Options,
  type Program,
  type Tuile,
} from "../../library/index.js";
import { secondsAt } from "../render/tape.js";
import { DEFAULT_INPUT, PROGRAM_NAME, type Take, type Tape, type Tempo } from "../take.js";
import { inWholeMessages } from "./whole.js";

const THRU = { text: "input", bpm: "", metre: "", port: DEFAULT_INPUT };
/** In beats. The engine rounds a tempo, so it may stop just short of where the next begins. */
const SLACK = 1e-6;

export interface Position {
  bpm: number;
  /** Both count from 1. */
  bar: number;
  beat: number;
  /** In the tape; or with none, since the program's time 0. */
  place: { beats: number; seconds: number };
  scenes: (number | undefined)[];
  loopers: Looper[];
}

export interface DeckOptions {
  tuile: Tuile;
  files: Record<string, Uint8Array>;
  send: (midi: Midi) => void;
  heard: (midi: Midi) => void;
  onNotice: Listener;
}

function sameBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  return a?.length === b?.length && (a?.every((byte, at) => byte === b?.[at]) ?? true);
}

/** The index of the tempo in force. */
function tempoIndex(tempos: readonly Tempo[], beat: number): number {
  let low = 0;
  for (let high = tempos.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if ((tempos[middle]?.beat ?? 0) <= beat) low = middle;
    else high = middle;
  }
  return low;
}

export class Deck {
  readonly #options: DeckOptions;
  readonly #tape: Engine;
  readonly #live: Engine;
  #take: Take;
  #time: number;
  #bpm = 0;
  #groups = 0;
  #countsBeats = true;
  /** Where in the tape it would have been at the start. */
  #tapeFrom = 0;

  constructor(options: DeckOptions, take: Take, time: number) {
    const { send, heard, onNotice } = options;
    const common = { sync: "transport", outputs: 1, onNotice } as const;
    this.#options = options;
    this.#take = take;
    this.#time = time;
    const program = this.#compileLive(take);
    try {
      this.#live = new Engine(program, {
        ...common,
        send: inWholeMessages(send),
        heard: (midi) => this.#take.live && heard(midi),
      });
    } finally {
      program.free();
    }
    this.#adopt(program);
    const tape = this.#compileTape(take.tape, 0);
    this.#tape = new Engine(tape, {
      ...common,
      send: inWholeMessages((midi) => this.#live.feed(midi.time, midi.bytes, this.#port)),
    });
    tape.free();
    this.#setSliders();
    this.#followTempo();
  }

  /** How far it has played. */
  get time(): number {
    return this.#time;
  }

  /** Plays up to `time`, and returns when there is more to do. */
  play(time: number): number {
    for (;;) {
      const change = this.#followTempo();
      this.#time = Math.max(this.#time, Math.min(time, change));
      // At a change, the new tempo comes before the notes.
      if (change <= time) {
        this.#tape.follow(this.#time, { bpm: this.#bpm });
        this.#live.follow(this.#time, { bpm: this.#bpm });
        continue;
      }
      const due = [this.#tape.advance(this.#time), this.#live.advance(this.#time)];
      return Math.min(change, ...due.map((each) => each ?? Infinity));
    }
  }

  /** Takes over from where it is. False if only a new deck can, as the program has new inputs. */
  load(take: Take): boolean {
    const before = this.#take;
    const port = this.#port;
    const isNew = JSON.stringify(take.live) !== JSON.stringify(before.live);
    const program = isNew ? this.#compileLive(take) : undefined;
    try {
      if (program?.inputs.some((name) => !this.#live.inputs.includes(name))) return false;
      if (program) this.#live.swap(program);
    } finally {
      program?.free();
    }
    this.#take = take;
    this.#setSliders();
    // No release would reach the keys that are down.
    if (port !== this.#port || (before.live && !take.live)) this.#live.loseInput(this.#time, port);
    if (
      !sameBytes(take.tape?.bytes, before.tape?.bytes) ||
      take.tape?.beats !== before.tape?.beats
    ) {
      this.#changeTape(before.tape);
    }
    this.play(this.#time);
    if (program) this.#adopt(program);
    return true;
  }

  /** A rendered take has no ears. */
  feed(time: number, bytes: Uint8Array): void {
    this.play(time);
    if (this.#take.live) this.#live.feed(this.#time, bytes, this.#port);
  }

  loseInput(): void {
    if (this.#take.live) this.#live.loseInput(this.#time, this.#port);
  }

  setSlider(name: string, value: number): void {
    if (this.#take.live) this.#live.setSlider(name, value);
  }

  setScene(group: number, scene: number): void {
    this.#live.setScene(group, scene);
  }

  panic(): void {
    this.#live.panic();
  }

  resend(): void {
    this.#live.resend(this.#time);
  }

  /** Releases every note. The deck is then of no more use. */
  stop(): void {
    try {
      this.#live.stop(this.#time);
    } finally {
      this.#live.free();
      this.#tape.free();
    }
  }

  position(): Position {
    const { bpm, beat, barLine, barNumber, programTime } = this.#live.status();
    const { tape } = this.#take;
    const beats = tape ? this.#tapeBeat(tape) : programTime * (this.#countsBeats ? 1 : bpm / 60);
    const tempo = tape?.tempos[tempoIndex(tape.tempos, beats)] ?? { beat: 0, seconds: 0, bpm };
    return {
      bpm,
      bar: barNumber,
      beat: Math.floor(beat - barLine) + 1,
      place: { beats, seconds: secondsAt(tempo, beats) },
      scenes: Array.from({ length: this.#groups }, (_, group) => this.#live.scene(group)),
      loopers: this.#live.loopers(),
    };
  }

  #adopt({ scenes, countsBeats }: Program): void {
    this.#groups = scenes.length;
    this.#countsBeats = countsBeats;
  }

  get #port(): string {
    return (this.#take.live ?? THRU).port;
  }

  #compile(text: string, options: Options) {
    return this.#options.tuile.compile(text, { live: true, name: PROGRAM_NAME, ...options });
  }

  #compileLive({ live = THRU, tape }: Take) {
    return this.#compile(live.text, {
      files: this.#options.files,
      ports: [DEFAULT_INPUT],
      bpm: live.bpm || undefined,
      metre: live.metre || tape?.metre,
    });
  }

  /** A swap keeps a loop in phase, as if it had been playing from the start, at `from`. */
  #compileTape(tape: Tape | undefined, from: number) {
    if (!tape) return this.#compile("rest(1beat)", { metre: "1/4" });
    const beats = (count: number) => `${count.toFixed(6)} beats`;
    const text = `file("tape").take(${beats(tape.beats)}).loop().drop(${beats(from)})`;
    return this.#compile(text, { metre: "1/4", files: { tape: tape.bytes } });
  }

  #changeTape(old: Tape | undefined): void {
    const { tape } = this.#take;
    const { barLine } = this.#tape.status();
    const reached = old ? (barLine + this.#tapeFrom) % old.beats : 0;
    const from = tape ? (((reached - barLine) % tape.beats) + tape.beats) % tape.beats : 0;
    const program = this.#compileTape(tape, from);
    try {
      this.#tape.swap(program);
    } finally {
      program.free();
    }
    this.#tapeFrom = from;
  }

  #setSliders(): void {
    for (const [name, value] of this.#take.sliders) this.setSlider(name, value);
  }

  #tapeBeat(tape: Tape): number {
    return (this.#tape.status().beat + this.#tapeFrom + SLACK) % tape.beats;
  }

  /** Gives both engines the tempo in force, and returns the time of the next. */
  #followTempo(): number {
    const { tape } = this.#take;
    const beat = tape ? this.#tapeBeat(tape) : 0;
    const index = tape ? tempoIndex(tape.tempos, beat) : 0;
    const bpm = tape?.tempos[index]?.bpm ?? this.#take.bpm;
    if (bpm !== this.#bpm) {
      this.#bpm = bpm;
      this.#live.follow(this.#time, { bpm });
      this.#tape.follow(this.#time, { bpm });
    }
    if (!tape || tape.tempos.length === 1) return Infinity;
    const next = Math.min(tape.tempos[index + 1]?.beat ?? Infinity, tape.beats);
    return this.#time + ((next - beat + SLACK) * 60_000) / bpm;
  }
}
