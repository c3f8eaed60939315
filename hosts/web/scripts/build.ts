// build FOLDER: makes FOLDER/site and FOLDER/package, from FOLDER/module/tuile.wasm.
// It runs in hosts/web.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { buildSync, type Metafile } from "esbuild";
import { load } from "../library/node.js";
import { makeGallery } from "./gallery.js";

const ROOT = "../..";
const LICENCE = join(ROOT, "LICENSE");
const folder = process.argv[2] ?? "";
const wasm = join(folder, "module/tuile.wasm");
const tuile = await load(wasm);

function renew(name: string, files: string[]): string {
  const made = join(folder, name);
  rmSync(made, { recursive: true, force: true });
  mkdirSync(made);
  for (const file of files) copyFileSync(file, join(made, basename(file)));
  return made;
}

/** Of the libraries that are compiled into the module. */
const RUNTIME_NOTICE = `tuile.wasm holds parts of wasi-libc, which is under the MIT licence and Apache 2.0 with
LLVM's exception, and has parts of musl (MIT, Rich Felker and others) and dlmalloc (CC0); and parts
of LLVM's compiler-rt, under Apache 2.0 with LLVM's exception.
`;

/** Ours, and those of the packages that are in the bundles. */
function licences({ inputs }: Metafile): string {
  const packages = Object.keys(inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  const theirs = [...new Set(packages)].sort().map((path) => {
    const file = readdirSync(path).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${path} has no licence`);
    return `${path.replace(/.*node_modules\//, "")}\n\n${readFileSync(join(path, file), "utf8")}`;
  });
  const ours = `Tuile\n\n${readFileSync(LICENCE, "utf8")}`;
  return [ours, RUNTIME_NOTICE, ...theirs].join(`\n${"-".repeat(80)}\n\n`);
}

function buildSite(): void {
  const site = renew("site", [wasm, "page/index.html", "page/icon.svg"]);
  const { metafile } = buildSync({
    entryPoints: {
      main: "page/main.ts",
      style: "page/style.css",
      "render-worker": "page/render/worker.ts",
      "play-worker": "page/play/worker.ts",
      "synth-worklet": "page/sound/synth-worklet.ts",
      "soundfont-worklet": "page/sound/soundfont-worklet.ts",
    },
    outdir: site,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    metafile: true,
  });
  const { collection, leftOut } = makeGallery(tuile, ROOT);
  writeFileSync(join(site, "gallery.json"), JSON.stringify(collection));
  writeFileSync(join(site, "licences.txt"), licences(metafile));
  writeFileSync(join(folder, "left-out.txt"), leftOut.map((line) => `${line}\n`).join(""));
}

function buildPackage(): void {
  const made = renew("package", [wasm, "library/README.md"]);
  execFileSync("node_modules/.bin/tsc", ["-p", "library", "--outDir", made], { stdio: "inherit" });
  const entry = (name: string) => ({ types: `./${name}.d.ts`, default: `./${name}.js` });
  const manifest = {
    name: "tuile",
    version: tuile.version,
    description: "Transforms MIDI files and live MIDI with a few words of program",
    license: "MIT",
    type: "module",
    engines: { node: ">=18" },
    sideEffects: false,
    types: "./index.d.ts",
    exports: {
      ".": { node: entry("node"), default: entry("index") },
      "./tuile.wasm": "./tuile.wasm",
    },
  };
  writeFileSync(join(made, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  writeFileSync(join(made, "LICENSE"), `${readFileSync(LICENCE, "utf8")}\n${RUNTIME_NOTICE}`);
}

buildSite();
buildPackage();
