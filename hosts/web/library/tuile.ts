import { type Options, Program, type Report } from "./program.js";
import { Handle, listOf, Wasm } from "./wasm.js";

/** A function or a name of the language. */
export interface Help {
  topic: string;
  name: string;
  signature: string;
  summary: string;
  /** May be empty. */
  example: string;
  /** All that `tuile help NAME` prints. */
  page: string;
}

/** The library. Every call is synchronous, and a refusal is thrown as a `TuileError`. */
export class Tuile {
  readonly #module: WebAssembly.Module;
  #shared: Wasm | undefined;

  /** From a compiled tuile.wasm, such as one that a worker was sent. `load()` is the usual way. */
  constructor(module: WebAssembly.Module) {
    this.#module = module;
  }

  get #wasm(): Wasm {
    if (!this.#shared || this.#shared.broken) this.#shared = new Wasm(this.#module);
    return this.#shared;
  }

  get version(): string {
    return this.#wasm.string("tuile_version") ?? "";
  }

  compile(text: string, options: Options = {}): Program {
    return new Program(this.#wasm, text, options);
  }

  /** A MIDI file, as from `tuile render`. */
  render(text: string, options: Options = {}): Uint8Array<ArrayBuffer> {
    return this.#once(text, options, (program) => program.render());
  }

  /** What `tuile check --json` prints. With no input, that is taken to be live. */
  check(text: string, options: Options = {}): Report {
    return this.#once(text, liveIfNoInput(options), (program) => program.check());
  }

  /** SVG, as from `tuile draw`. With no input, that is taken to be live. */
  draw(text: string, options: Options = {}): string {
    return this.#once(text, liveIfNoInput(options), (program) => program.draw());
  }

  help(): Help[] {
    const wasm = this.#wasm;
    const tuile = new Handle(wasm, wasm.call("web_new").orThrow().number, "tuile_free");
    const entries = listOf((index) => {
      const answer = tuile.call("web_help", index);
      return answer.value ? (Object.fromEntries(answer.fields) as unknown as Help) : undefined;
    });
    tuile.free();
    return entries;
  }

  #once<T>(text: string, options: Options, use: (program: Program) => T): T {
    const program = this.compile(text, options);
    try {
      return use(program);
    } finally {
      program.free();
    }
  }
}

function liveIfNoInput(options: Options): Options {
  const hasInput = options.input !== undefined || Object.keys(options.inputs ?? {}).length > 0;
  return hasInput ? options : { ...options, live: options.live ?? true };
}
