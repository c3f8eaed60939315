// One instance of tuile.wasm. The other side is module/host.h.
//
// What the module says during a call is kept until the call is over. So no code of the user's runs
// inside the engine, where an exception or a second call would damage it. Only progress cannot
// wait, and is guarded against both.
import { type Listener, type Notice, TuileError } from "./notice.js";

/** Bytes, or text that stands for its UTF-8. */
export type Content = Uint8Array | ArrayBuffer | string;

type Name =
  | "_initialize"
  | "malloc"
  | "free"
  | `tuile_${"version" | "free" | "set" | "add_bytes" | "add_port" | "compile" | "program"}`
  | `tuile_program_${"free" | "input" | "output" | "scenes" | "scene_name" | "loopers"}`
  | `tuile_engine_${"free" | "advance" | "lose_input" | "end_inputs" | "resend" | "stop"}`
  | `tuile_engine_${"prepare" | "swap" | "panic" | "set_scene" | "scene" | "set_slider"}`
  | `tuile_engine_${"slider" | "collect" | "tell_losses" | "restore"}`
  | `web_${"new" | "help" | "info" | "slider" | "render" | "check" | "draw" | "warn"}`
  | `web_${"engine_new" | "feed" | "follow" | "status" | "looper" | "write_loop" | "save"}`;

/** A string goes in as a C string, and bytes as their address and their size. */
type Argument = number | bigint | boolean | string | Uint8Array | { words: readonly number[] };
type Exports = Record<Name, (...args: (number | bigint)[]) => number | bigint | undefined>;

export interface RawMidi {
  heard: boolean;
  nanoseconds: bigint;
  port: number;
  bytes: Uint8Array;
}

/** All that one call gave. */
export class Answer {
  value: number | bigint | undefined;
  readonly notices: Notice[] = [];
  readonly parts: Uint8Array<ArrayBuffer>[] = [];
  readonly midi: RawMidi[] = [];
  readonly fields = new Map<string, number | string>();

  get number(): number {
    return Number(this.value);
  }

  numberOf(field: string): number {
    return Number(this.fields.get(field));
  }

  textOf(field: string): string {
    return String(this.fields.get(field));
  }

  /** What it wrote. */
  get bytes(): Uint8Array<ArrayBuffer> {
    const whole = new Uint8Array(this.parts.reduce((size, part) => size + part.length, 0));
    let at = 0;
    for (const part of this.parts) {
      whole.set(part, at);
      at += part.length;
    }
    return whole;
  }

  get text(): string {
    return decoder.decode(this.bytes);
  }

  tell(listener: Listener | undefined): this {
    for (const notice of this.notices) listener?.(notice);
    return this;
  }

  /** Throws if the call gave false or NULL, and else passes on its warnings. */
  orThrow(listener?: Listener): this {
    if (!this.value) throw new TuileError(this.notices.length > 0 ? this.notices : NO_MEMORY);
    return this.tell(listener);
  }
}

const NO_MEMORY = "out of memory: WebAssembly has 2 GiB";
const SEVERITIES = ["error", "warning", "hint"] as const;
const encoder = new TextEncoder();
const decoder = new TextDecoder();

export function bytesOf(content: Content, what: string): Uint8Array {
  if (typeof content === "string") return encoder.encode(content);
  if (content instanceof ArrayBuffer) return new Uint8Array(content);
  if (ArrayBuffer.isView(content)) {
    return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  }
  throw new TypeError(`${what} must be a Uint8Array, an ArrayBuffer or a string`);
}

export class Wasm {
  /** After a trap, its memory cannot be trusted. */
  broken = false;
  /** What the program that is being compiled may read. */
  files: ReadonlyMap<string, Uint8Array> = new Map();

  readonly #exports: Exports;
  readonly #memory: WebAssembly.Memory;
  #answer = new Answer();
  #lent: number[] = [];
  #onProgress: ((share: number) => void) | undefined;
  #isWithin = false;

  constructor(module: WebAssembly.Module) {
    const { exports } = new WebAssembly.Instance(module, { host: this.#imports() });
    this.#exports = exports as unknown as Exports;
    this.#memory = exports.memory as WebAssembly.Memory;
    this.call("_initialize");
  }

  call(name: Name, ...args: Argument[]): Answer {
    if (this.broken) throw new TuileError("the engine has failed earlier: compile anew");
    if (this.#isWithin) throw new TuileError("onProgress must not call the same Tuile");
    const answer = new Answer();
    this.#answer = answer;
    try {
      answer.value = this.#exports[name](...args.flatMap((each) => this.#pass(each)));
      return answer;
    } catch (error) {
      if (error instanceof TuileError) throw error;
      this.broken = true;
      throw new TuileError(`the engine has failed in ${name}: ${String(error)}`);
    } finally {
      for (const address of this.#lent.splice(0)) {
        if (!this.broken) this.#exports.free(address);
      }
    }
  }

  /** What `listener` throws is thrown when the work is over. */
  watch<T>(listener: ((share: number) => void) | undefined, work: () => T): T {
    if (this.#isWithin) return work();
    const thrown: unknown[] = [];
    this.#onProgress = (share) => {
      this.#isWithin = true;
      try {
        if (thrown.length === 0) listener?.(share);
      } catch (error) {
        thrown.push(error);
      }
      this.#isWithin = false;
    };
    try {
      const result = work();
      if (thrown.length > 0) throw thrown[0];
      return result;
    } finally {
      this.#onProgress = undefined;
    }
  }

  /** For a call that returns a C string or NULL. */
  string(name: Name, ...args: Argument[]): string | undefined {
    const address = this.call(name, ...args).number;
    return address === 0 ? undefined : this.#string(address);
  }

  release(name: Name, address: number): void {
    if (!this.broken) this.call(name, address);
  }

  #pass(argument: Argument): (number | bigint)[] {
    if (typeof argument === "boolean") return [Number(argument)];
    if (typeof argument === "string") return [this.#lend(encoder.encode(`${argument}\0`))];
    if (typeof argument !== "object") return [argument];
    if (argument instanceof Uint8Array) return [this.#lend(argument), argument.length];
    return [this.#lend(new Uint8Array(Uint32Array.from(argument.words).buffer))];
  }

  /** Copies bytes in, for the length of this call. */
  #lend(bytes: Uint8Array): number {
    const address = bytes.length < 2 ** 31 ? Number(this.#exports.malloc(bytes.length + 1)) : 0;
    if (address === 0) throw new TuileError(NO_MEMORY);
    this.#lent.push(address);
    new Uint8Array(this.#memory.buffer).set(bytes, address);
    return address;
  }

  #copy(address: number, size: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.#memory.buffer, address, size).slice();
  }

  #string(address: number): string {
    const rest = new Uint8Array(this.#memory.buffer, address);
    return decoder.decode(rest.subarray(0, rest.indexOf(0)));
  }

  #read(path: number, size: number): number {
    const bytes = this.files.get(this.#string(path));
    if (!bytes) return 0;
    try {
      const address = this.#lend(bytes);
      new DataView(this.#memory.buffer).setUint32(size, bytes.length, true);
      return address;
    } catch {
      this.#answer.notices.push({ severity: "error", text: NO_MEMORY });
      return 0;
    }
  }

  #imports(): WebAssembly.ModuleImports {
    return {
      number: (field: number, value: number) => this.#answer.fields.set(this.#string(field), value),
      text: (field: number, value: number) =>
        this.#answer.fields.set(this.#string(field), this.#string(value)),
      write: (_context: number, bytes: number, size: number) =>
        this.#answer.parts.push(this.#copy(bytes, size)) > 0,
      read: (path: number, size: number) => this.#read(path, size),
      notice: (severity: 0 | 1 | 2, text: number, file: number, line: number, column: number) =>
        this.#answer.notices.push({
          severity: SEVERITIES[severity],
          text: this.#string(text),
          ...(file !== 0 && { place: { file: this.#string(file), line, column } }),
        }),
      progress: (share: number) => this.#onProgress?.(share),
      midi: (heard: number, nanoseconds: bigint, port: number, bytes: number, size: number) =>
        this.#answer.midi.push({
          heard: heard !== 0,
          nanoseconds,
          port,
          bytes: this.#copy(bytes, size),
        }),
    };
  }
}

/** What `item` gives for 0, 1, 2... up to the first undefined. */
export function listOf<T>(item: (index: number) => T | undefined): T[] {
  const items: T[] = [];
  for (let next = item(0); next !== undefined; next = item(items.length)) items.push(next);
  return items;
}

const forgotten = new FinalizationRegistry<() => void>((release) => release());

/** An object in the module's memory. If it is not freed, it goes some time after its owner. */
export class Handle {
  readonly wasm: Wasm;
  readonly #destructor: Name;
  #address: number;

  constructor(wasm: Wasm, address: number, destructor: Name) {
    this.wasm = wasm;
    this.#address = address;
    this.#destructor = destructor;
    forgotten.register(this, wasm.release.bind(wasm, destructor, address), this);
  }

  get freed(): boolean {
    return this.#address === 0;
  }

  get address(): number {
    if (this.freed) throw new TuileError("this has been freed");
    return this.#address;
  }

  call(name: Name, ...args: Argument[]): Answer {
    return this.wasm.call(name, this.address, ...args);
  }

  string(name: Name, ...args: Argument[]): string | undefined {
    return this.wasm.string(name, this.address, ...args);
  }

  free(): void {
    if (this.freed) return;
    forgotten.unregister(this);
    this.wasm.release(this.#destructor, this.#address);
    this.#address = 0;
  }
}
