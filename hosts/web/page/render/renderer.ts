// The page's end of a render worker. Only the latest job matters.
import type { Step } from "./plan.js";
import type { FromRenderer, Job, ToRenderer } from "./worker.js";

/** A job that has run for so many milliseconds is not waited for by the next. */
const PATIENCE = 300;

type Listener = (message: FromRenderer) => void;

export class Renderer {
  /** Gives a port for the take of a job that is about to begin. */
  shortCut: () => MessagePort | undefined = () => undefined;
  /** Told each step, and undefined when it has nothing to do. */
  onStep: (step: Step | undefined, share?: number) => void = () => {};

  readonly #module: WebAssembly.Module;
  readonly #files: ReadonlyMap<string, Uint8Array>;
  #worker: Worker | undefined;
  #sent = new Map<string, Uint8Array>();
  #running: Listener | undefined;
  #waiting: { job: Job; listener: Listener } | undefined;
  #impatience: number | undefined;
  #isSlow = false;

  constructor(module: WebAssembly.Module, files: ReadonlyMap<string, Uint8Array>) {
    this.#module = module;
    this.#files = files;
  }

  /** A job that is overtaken may still answer, in part or whole, before the next does. */
  run(job: Job, listener: Listener): void {
    this.#waiting = { job, listener };
    if (this.#isSlow) this.#end();
    if (!this.#running) this.#next();
  }

  /** Also gives the worker's memory back. */
  cancel(last: FromRenderer = { kind: "cancelled" }): void {
    const listener = this.#waiting?.listener ?? this.#running;
    this.#waiting = undefined;
    this.#end();
    this.onStep(undefined);
    listener?.(last);
  }

  #end(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#idle();
  }

  #idle(): void {
    clearTimeout(this.#impatience);
    this.#impatience = undefined;
    this.#running = undefined;
    this.#isSlow = false;
  }

  #post(message: ToRenderer, port?: MessagePort): void {
    this.#worker?.postMessage(message, port ? [port] : []);
  }

  #open(): void {
    const worker = new Worker(new URL("render-worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<FromRenderer>) => {
      if (worker === this.#worker) this.#hear(data);
    };
    worker.onerror = () => {
      const text = "the engine's worker has failed: edit the program, or reload the page";
      if (worker !== this.#worker) return;
      this.cancel({ kind: "failed", notices: [{ severity: "error", text }] });
    };
    this.#worker = worker;
    this.#sent = new Map();
    this.#post({ kind: "module", module: this.#module });
  }

  #next(): void {
    const waiting = this.#waiting;
    if (!waiting) {
      this.onStep(undefined);
      return;
    }
    if (!this.#worker) this.#open();
    for (const [name, bytes] of this.#files) {
      if (this.#sent.get(name) !== bytes) this.#post({ kind: "add", name, bytes });
      this.#sent.set(name, bytes);
    }
    this.#waiting = undefined;
    this.#running = waiting.listener;
    this.#post(waiting.job, this.shortCut());
    this.onStep("Compiling");
  }

  #hear(message: FromRenderer): void {
    const listener = this.#running;
    if (message.kind === "step") {
      this.#impatience ??= window.setTimeout(() => this.#losePatience(), PATIENCE);
      this.onStep(message.step, message.share);
    } else if (message.kind === "done") {
      this.#idle();
      this.#next();
    }
    listener?.(message);
  }

  #losePatience(): void {
    this.#isSlow = true;
    if (this.#waiting) {
      this.#end();
      this.#next();
    }
  }
}
