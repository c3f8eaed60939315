// The page's end of the thread that keeps time.
import type { Notice } from "../../library/index.js";
import type { Batch, Command, FromPlayer } from "./worker.js";

/** A worker that has not stopped after so many milliseconds is ended. */
const PATIENCE = 1500;

export interface PlayerEvents {
  batch(batch: Batch): void;
  notice(notice: Notice): void;
  /** It was ended with notes down, and a new one has taken its place. */
  ended(notices: readonly Notice[]): void;
}

export class Player {
  readonly #module: WebAssembly.Module;
  readonly #files: ReadonlyMap<string, Uint8Array>;
  readonly #events: PlayerEvents;
  #worker: Worker;
  #sent = new Map<string, Uint8Array>();
  #impatience: number | undefined;

  constructor(
    module: WebAssembly.Module,
    files: ReadonlyMap<string, Uint8Array>,
    events: PlayerEvents,
  ) {
    this.#module = module;
    this.#files = files;
    this.#events = events;
    this.#worker = this.#open();
  }

  tell(command: Command): void {
    if (["play", "load", "expect"].includes(command.kind)) this.#sendFiles();
    if (command.kind === "stop") {
      this.#impatience ??= window.setTimeout(() => this.#replace([]), PATIENCE);
    }
    const transfer = "port" in command && command.port ? [command.port] : [];
    this.#worker.postMessage({ stamp: performance.now(), command }, transfer);
  }

  #sendFiles(): void {
    for (const [name, bytes] of this.#files) {
      if (this.#sent.get(name) !== bytes) this.tell({ kind: "add", name, bytes });
      this.#sent.set(name, bytes);
    }
  }

  #open(): Worker {
    const worker = new Worker(new URL("play-worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<FromPlayer>) => {
      if (worker === this.#worker) this.#hear(data);
    };
    worker.onerror = () =>
      this.#events.notice({ severity: "error", text: "the player has failed: reload the page" });
    this.#worker = worker;
    this.#sent = new Map();
    this.tell({ kind: "open", module: this.#module });
    return worker;
  }

  #calm(): void {
    clearTimeout(this.#impatience);
    this.#impatience = undefined;
  }

  #replace(notices: readonly Notice[]): void {
    this.#calm();
    this.#worker.terminate();
    this.#open();
    this.#events.ended(notices);
  }

  #hear(message: FromPlayer): void {
    if (message.kind === "batch") this.#events.batch(message);
    if (message.kind === "notice") this.#events.notice(message.notice);
    if (message.kind === "failed") this.#replace(message.notices);
    if (message.kind === "stopped") this.#calm();
    // Now that it listens, a command's stamp tells it the page's time closely.
    if (message.kind === "clock") this.tell({ kind: "clock" });
  }
}
