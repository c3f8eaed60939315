// The module gives the bytes that the command does.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { library, native, ROOT, SONG, SONGS, TUILE, WEB, WORK } from "./support.js";

const GOLDEN = join(ROOT, "tests/core/golden");
const tuile = await library.load();
const files = Object.fromEntries(
  readdirSync(GOLDEN, { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => [name, readFileSync(join(GOLDEN, name))]),
);

/** Each case as its headings, with those that the file shares. See docs/testing.md. */
function casesOf(text) {
  const cases = [{ options: "" }];
  const parts = /^([a-z]+(?: [^:\n]+)?):(.*)((?:\n(?:[ \t#].*)?$)*)/gm;
  for (const [, heading, value, body] of text.matchAll(parts)) {
    if (heading === "case") cases.push({ ...cases[0] });
    const own = cases.at(-1);
    if (heading === "options") own.options += ` ${value}`;
    else own[heading] = Object.hasOwn(files, value.trim()) ? files[value.trim()] : value + body;
  }
  return cases.length > 1 ? cases.slice(1) : cases;
}

/** Gives the bytes or the refusal, here and there. */
function playBothWays(each, live) {
  const words = [...each.options.matchAll(/"([^"]*)"|(\S+)/g)].map((word) => word[1] ?? word[2]);
  const options = { live, files, inputs: {}, limits: {}, sliders: {} };
  const args = ["render", "-e", String(each.program), "-o", "-", ...words];
  for (let at = 0; at < words.length; at += 2) {
    const [option, value] = [words[at].slice(2), words[at + 1]];
    const table = { limit: options.limits, set: options.sliders }[option];
    if (table) table[value.split("=")[0]] = value.split("=")[1];
    else options[option] = value;
  }
  for (const heading of Object.keys(each).filter((key) => key.startsWith("input"))) {
    const name = heading.slice("input ".length) || "in";
    options.inputs[name] = each[heading];
    writeFileSync(join(WORK, name), each[heading]);
    args.push("-i", `${name}=${join(WORK, name)}`);
  }
  const there = spawnSync(TUILE, live ? [...args, "--as-live"] : args, { cwd: GOLDEN });
  try {
    return { there, bytes: Buffer.from(tuile.render(String(each.program), options)) };
  } catch (error) {
    return { there, error };
  }
}

test("every golden case gives the same bytes as native", () => {
  const cases = Object.keys(files)
    .filter((name) => name.endsWith(".case"))
    .flatMap((name) => casesOf(String(files[name])));
  assert.match(String(native("test", GOLDEN)), new RegExp(`^${cases.length} passed`, "m"));
  for (const each of cases) {
    const mode = each.mode?.trim().split(/\s/)[0] ?? "live";
    for (const live of { live: [true], render: [false], both: [true, false] }[mode]) {
      const { there, bytes, error } = playBothWays(each, live);
      const what = `${each.case}: ${error ?? ""} ${there.stderr}`;
      assert.equal(there.status !== 0, "error" in each, what);
      if ("error" in each) {
        const { text } = error.notices.find(({ severity }) => severity === "error");
        assert.ok(String(there.stderr).includes(text), what);
      } else {
        assert.ok(bytes?.equals(there.stdout), what);
      }
    }
  }
});

test("a real song is rendered, checked and drawn as it is natively", () => {
  const input = readFileSync(SONG);
  for (const [text, live] of [
    ["input.transpose(2)"],
    ["input.quantize().humanize(1/48 beat).velocity(40, 100) + tumbao.repeat(4)"],
    ["input.every(1bar, x => x.reverse()).echo(130ms)"],
    ["input.keys(c4, c8).arp().echo(3/4 beat)", true],
    ["input.to_key(eb).faster(0.8).tracks()"],
  ]) {
    const args = ["-e", text, "-i", SONG, ...(live ? ["--as-live"] : [])];
    const program = tuile.compile(text, { input, live });
    assert.ok(native("render", ...args, "-o", "-").equals(program.render()), text);
    assert.equal(program.draw(), String(native("draw", ...args, "-o", "-")), text);
    assert.equal(program.explain(), String(native("check", ...args)), text);
    assert.deepEqual(program.check(), JSON.parse(native("check", "--json", ...args)), text);
    program.free();
  }
});

test("telling of progress changes no byte, even where events share a tick", () => {
  const song = join(SONGS, "chuggachugga.mid");
  const text = "input.reverse().echo(90ms)";
  const shares = [];
  const here = tuile.render(text, { input: readFileSync(song), onProgress: (s) => shares.push(s) });
  assert.ok(native("render", "-e", text, "-i", song, "-o", "-").equals(here));
  assert.ok(shares.length > 10 && shares.at(-1) > 0.9, `${shares}`);
});

test("its help and its version are the command's", () => {
  const { page } = tuile.help().find(({ name }) => name === "echo");
  assert.equal(page, String(native("help", "echo")));
  assert.ok(String(native("--version")).includes(tuile.version) && /^\d+\./.test(tuile.version));
});

test("it imports nothing of a system", () => {
  const module = new WebAssembly.Module(readFileSync(join(WEB, "module/tuile.wasm")));
  const others = WebAssembly.Module.imports(module).filter((each) => each.module !== "host");
  assert.deepEqual(others, []);
});
