// The package, for browsers and bundlers.
import { Tuile } from "./tuile.js";

export { Engine, type EngineOptions, type Looper, type Midi, type Status } from "./engine.js";
export { describe, type Listener, type Notice, TuileError } from "./notice.js";
export { type Limit, type Options, Program, type Report, type Slider } from "./program.js";
export { type Help, Tuile } from "./tuile.js";
export type { Content } from "./wasm.js";

/** Fetches and compiles tuile.wasm, which by default lies beside this file. */
export async function load(
  url: URL | string = new URL("./tuile.wasm", import.meta.url),
): Promise<Tuile> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`cannot fetch ${url}: status ${response.status}`);
  // Not as a stream, which would need the host to know the file's type.
  return new Tuile(await WebAssembly.compile(await response.arrayBuffer()));
}
