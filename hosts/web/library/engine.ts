import { type Listener, TuileError } from "./notice.js";
import { Program } from "./program.js";
import { type Answer, bytesOf, Handle, listOf } from "./wasm.js";

/** One whole message, status byte first. */
export interface Midi {
  /** In milliseconds, on the clock that the engine is given. */
  time: number;
  /** Which output, or which input. */
  port: number;
  bytes: Uint8Array;
}

export interface EngineOptions {
  /** Takes what it plays, in the order of its times. */
  send: (midi: Midi) => void;
  /** Takes its input, with the releases that panic or a lost device stands for. */
  heard?: ((midi: Midi) => void) | undefined;
  /** Takes warnings, such as of notes that were lost to a limit. */
  onNotice?: Listener | undefined;
  start?: "now" | "first-note" | "clock" | undefined;
  /** The tempo is the first program's, that of MIDI clock on the inputs, or that of `follow`. */
  sync?: "none" | "clock" | "transport" | undefined;
  /** By default, those of the first program. With 1, all of a program's go there. */
  outputs?: number | undefined;
  /** The outputs that are sent the engine's own MIDI clock. */
  clockOutputs?: readonly number[] | undefined;
}

export interface Status {
  motion: "waiting" | "stopped" | "rolling";
  bpm: number;
  /** Into the song. */
  beat: number;
  /** The beat at which the present bar began. */
  barLine: number;
  /** That bar's length in beats, and its number from 1. */
  bar: number;
  barNumber: number;
  /** Since the time 0 of the program that is playing, in its beats or its seconds. */
  programTime: number;
  /** Keys that are down, on all outputs. */
  held: number;
  /** Events that were lost to a limit. */
  lost: number;
}

export interface Looper {
  /** It is "recording" its first layer, and "adding" a further one. */
  state: "empty" | "recording" | "playing" | "adding" | "stopped";
  /** A press is waiting for its bar line. */
  waits: boolean;
  layers: number;
  /** In beats. 0 until it is known. */
  length: number;
  /** Beats into the loop. */
  place: number;
}

const LOOPER_STATES = ["empty", "recording", "playing", "adding", "stopped"] as const;
const STARTS = ["now", "first-note", "clock"];
const SYNCS = ["none", "clock", "transport"];
const MOTIONS = ["waiting", "stopped", "rolling"] as const;
const NO_DEADLINE = 2n ** 63n - 1n;
const FINISHED = -(2n ** 63n);
const LATEST = 4e12;
const LOSSES_APART = 5000;

function nanoseconds(time: number): bigint {
  if (!(time >= 0 && time <= LATEST)) {
    throw new RangeError(`a time must be milliseconds from 0 to ${LATEST}, not ${time}`);
  }
  return BigInt(Math.round(time * 1e6));
}

function choice(choices: string[], option: string, value: string | undefined): number {
  const index = value === undefined ? 0 : choices.indexOf(value);
  if (index < 0) throw new TuileError(`${option} is one of ${choices.join(", ")}, not ${value}`);
  return index;
}

/**
 * Plays programs against your clock, such as `performance.now()`. It sets no timer of its own.
 * Times do not go back: an earlier one counts as the latest so far. The first starts the engine.
 */
export class Engine {
  /** The names of its inputs, which are those of its first program. */
  readonly inputs: readonly string[];

  readonly #handle: Handle;
  readonly #options: EngineOptions;
  #lossesTold = -Infinity;

  /** The program must be compiled with `live` and no input. */
  constructor(program: Program, options: EngineOptions) {
    if (typeof options?.send !== "function") throw new TypeError("an engine needs `send`");
    const { wasm } = playable(program);
    const clocks = (options.clockOutputs ?? []).reduce((bits, at) => bits | (1n << BigInt(at)), 0n);
    const made = program.handle.call(
      "web_engine_new",
      choice(STARTS, "start", options.start),
      choice(SYNCS, "sync", options.sync),
      options.outputs ?? 0,
      clocks,
      options.heard !== undefined,
    );
    this.#handle = new Handle(wasm, made.orThrow(options.onNotice).number, "tuile_engine_free");
    this.#options = options;
    this.inputs = program.inputs;
  }

  /** Sends what is due before `time`, and takes one message, for an input by number or name. */
  feed(time: number, bytes: ArrayLike<number>, input: number | string = 0): void {
    const message = Uint8Array.from(bytes);
    const port = this.#input(input);
    const areBytes = message.every((byte, at) => byte === bytes[at]);
    if (
      !areBytes ||
      !this.#play(this.#handle.call("web_feed", nanoseconds(time), port, message)).value
    ) {
      throw new TuileError(`[${Array.from(bytes).slice(0, 8).join(", ")}] is not one MIDI message`);
    }
  }

  /**
   * Sends all that is due up to `time`. Returns when more will be: Infinity if that depends on
   * input, and undefined if the engine has finished.
   */
  advance(time: number): number | undefined {
    const answer = this.#handle.call("tuile_engine_advance", nanoseconds(time));
    const hasLosses = this.#handle.call("tuile_engine_collect").tell(this.#options.onNotice).value;
    if (hasLosses && time >= this.#lossesTold + LOSSES_APART) this.#tellLosses(time);
    const { value } = this.#play(answer);
    return value === FINISHED ? undefined : value === NO_DEADLINE ? Infinity : Number(value) / 1e6;
  }

  /** With `sync: "transport"`: from `time` on, it rolls at this tempo, or stands. */
  follow(time: number, { bpm = 0, rolling = true }: { bpm?: number; rolling?: boolean }): void {
    this.#play(this.#handle.call("web_follow", nanoseconds(time), rolling, bpm));
  }

  /**
   * At the next call with a time the program takes over, from the latest bar line. The old one
   * follows its held notes to their ends and rings out. `routes` has the engine's output for each
   * of the program's; by default they go by name.
   */
  swap(program: Program, routes?: readonly number[]): void {
    const { wasm, address } = playable(program);
    if (wasm !== this.#handle.wasm) throw new TuileError("the program is of another Tuile");
    if (routes && routes.length !== program.outputs.length) {
      throw new TuileError(`the program needs ${program.outputs.length} routes`);
    }
    this.#handle
      .call("tuile_engine_prepare", address, routes ? { words: routes } : 0)
      .orThrow(this.#options.onNotice);
    this.#handle.call("tuile_engine_swap");
  }

  /** At the next call with a time, releases every note and forgets the echoes. */
  panic(): void {
    this.#handle.call("tuile_engine_panic");
  }

  /** As the scene's cue would. Both count from 0. */
  setScene(group: number, scene: number): void {
    this.#handle.call("tuile_engine_set_scene", group, scene);
  }

  /** The scene that is playing or is about to. */
  scene(group = 0): number | undefined {
    const scene = this.#handle.call("tuile_engine_scene", group).number;
    return scene < 0 ? undefined : scene;
  }

  setSlider(name: string, value: number): void {
    this.#handle.call("tuile_engine_set_slider", name, value);
  }

  slider(name: string): number {
    return this.#handle.call("tuile_engine_slider", name).number;
  }

  /** The device on an input is gone: its notes, pedals and bends end. */
  loseInput(time: number, input: number | string = 0): void {
    this.#play(this.#handle.call("tuile_engine_lose_input", nanoseconds(time), this.#input(input)));
  }

  /** No more input will come. The engine finishes when the echoes have played out. */
  endInputs(time: number): void {
    this.#play(this.#handle.call("tuile_engine_end_inputs", nanoseconds(time)));
  }

  /** Sends the programs and controllers in force again, for a device that has come back. */
  resend(time: number, output = 0): void {
    this.#play(this.#handle.call("tuile_engine_resend", nanoseconds(time), output));
  }

  /** Releases every note and pedal, and finishes. */
  stop(time: number): void {
    const answer = this.#handle.call("tuile_engine_stop", nanoseconds(time));
    this.#tellLosses(time);
    this.#play(answer);
  }

  status(): Status {
    const answer = this.#handle.call("web_status");
    return {
      motion: MOTIONS[answer.numberOf("motion") as 0 | 1 | 2],
      bpm: answer.numberOf("bpm"),
      beat: answer.numberOf("beat"),
      barLine: answer.numberOf("barLine"),
      bar: answer.numberOf("bar"),
      barNumber: answer.numberOf("barNumber"),
      programTime: answer.numberOf("programTime"),
      held: answer.numberOf("held"),
      lost: answer.numberOf("lost"),
    };
  }

  /** Those of the program that is playing, in the order in which it names them. */
  loopers(): Looper[] {
    return listOf((index) => {
      const answer = this.#handle.call("web_looper", index);
      if (!answer.value) return undefined;
      return {
        state: LOOPER_STATES[answer.numberOf("state") as 0 | 1 | 2 | 3 | 4],
        waits: answer.numberOf("waits") !== 0,
        layers: answer.numberOf("layers"),
        length: answer.numberOf("length"),
        place: answer.numberOf("place"),
      };
    });
  }

  /** One round of a looper's closed layers, as a MIDI file. */
  loop(index = 0): Uint8Array<ArrayBuffer> {
    return this.#handle.call("web_write_loop", index).orThrow(this.#options.onNotice).bytes;
  }

  /** What the player has set: scenes, sliders, controllers and loops. It holds no program. */
  save(): Uint8Array<ArrayBuffer> {
    return this.#handle.call("web_save").orThrow(this.#options.onNotice).bytes;
  }

  restore(state: Uint8Array | ArrayBuffer): void {
    this.#handle
      .call("tuile_engine_restore", bytesOf(state, "a state"))
      .orThrow(this.#options.onNotice);
  }

  /** Gives its memory back at once. It sends nothing, so stop it first. */
  free(): void {
    this.#handle.free();
  }

  #input(input: number | string): number {
    const index = typeof input === "string" ? this.inputs.indexOf(input) : input;
    if (this.inputs[index] === undefined) {
      throw new TuileError(`the engine has no input ${input}: it has ${this.inputs.join(", ")}`);
    }
    return index;
  }

  #tellLosses(time: number): void {
    this.#lossesTold = time;
    this.#handle.call("tuile_engine_tell_losses", 0).tell(this.#options.onNotice);
  }

  #play(answer: Answer): Answer {
    const { heard: hear, send } = this.#options;
    for (const { heard, nanoseconds, port, bytes } of answer.midi) {
      (heard ? hear : send)?.({ time: Number(nanoseconds) / 1e6, port, bytes });
    }
    return answer;
  }
}

function playable(program: Program): Handle {
  if (!(program instanceof Program)) throw new TypeError("an engine plays what compile() gives");
  if (program.makesSound) {
    throw new TuileError("the program makes sound, which only the tuile command can play");
  }
  return program.handle;
}
