// The package, for Node, whose fetch() reads no files.
import { readFile } from "node:fs/promises";
import { Tuile } from "./tuile.js";

export * from "./index.js";

/** Reads and compiles tuile.wasm, which by default lies beside this file. */
export async function load(
  path: URL | string = new URL("./tuile.wasm", import.meta.url),
): Promise<Tuile> {
  return new Tuile(await WebAssembly.compile(await readFile(path)));
}
