// What the tests and the benchmark share. tools/playground --build has made WEB.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const WEB = join(ROOT, "build/web");
export const TUILE = process.env.TUILE ?? join(ROOT, "build/release/tuile");
export const SONGS = "/usr/share/games/openttd/baseset/openmsx";
export const SONG = join(SONGS, "5432gone_redfarn.mid");
export const RECORDING = join(ROOT, "examples/recording.mid");
export const SOUNDFONT = "/usr/share/sounds/sf2/TimGM6mb.sf2";

export const WORK = mkdtempSync(join(tmpdir(), "tuile-web-"));
process.on("exit", () => rmSync(WORK, { recursive: true, force: true }));

/** What the native command writes to standard output. */
export function native(...args) {
  return execFileSync(TUILE, args, { cwd: WORK, stdio: "pipe", maxBuffer: 1 << 28 });
}

export const library = await import(join(WEB, "package/node.js"));

/** Modules of the page, as one, with a Tuile of their own copy of the library. */
export async function fromPage(...paths) {
  const outfile = join(mkdtempSync(join(WORK, "page-")), "page.mjs");
  const contents = [...paths, "../library/index.js"].map((path) => `export * from "./${path}";`);
  const stdin = { contents: contents.join(""), resolveDir: join(ROOT, "hosts/web/page") };
  buildSync({ stdin, outfile, bundle: true, format: "esm", platform: "node" });
  const page = await import(outfile);
  const module = await WebAssembly.compile(readFileSync(join(WEB, "module/tuile.wasm")));
  return { ...page, tuile: new page.Tuile(module) };
}

export const isStrike = ({ bytes }) => bytes[0] >> 4 === 9 && bytes[2] > 0;

/** The keys that these messages leave down. */
export function stuck(messages) {
  const down = new Set();
  for (const message of messages) {
    const [status, key] = message.bytes;
    const name = `${status & 15}:${key}`;
    if (isStrike(message)) down.add(name);
    else if (status >> 5 === 4) down.delete(name);
  }
  return [...down];
}
