// The package as a user gets it: packed, and installed outside the checkout.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { launch, serve } from "./browser.js";
import { native, ROOT, SONG, WEB, WORK } from "./support.js";

const run = (command, ...args) => String(execFileSync(command, args, { cwd: WORK }));
const CANON = ["render", "-e", "input.canon(1bar, 12, -12)", "-i", SONG, "-o", "-"];

writeFileSync(join(WORK, "package.json"), '{ "type": "module" }');
const archive = run("npm", "pack", "--silent", join(WEB, "package")).trim();
run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${archive}`);
copyFileSync(SONG, join(WORK, "song.mid"));

function fencesOf(page) {
  const text = readFileSync(join(ROOT, page), "utf8");
  return [...text.matchAll(/^```js\n([\s\S]*?)^```\n(?:\n```text\n([\s\S]*?)^```)?/gm)];
}

test("the manual's examples run, type-check, and transform a real song", () => {
  const fences = ["docs/playground.md", "hosts/web/library/README.md"].flatMap(fencesOf);
  assert.ok(fences.length >= 3);
  for (const [at, [, code, printed = ""]] of fences.entries()) {
    writeFileSync(join(WORK, `${at}.js`), code);
    writeFileSync(join(WORK, `${at}.ts`), code);
    assert.equal(run("node", `${at}.js`), printed);
  }
  assert.ok(native(...CANON).equals(readFileSync(join(WORK, "canon.mid"))));

  const wrong = '// @ts-expect-error\n(await load()).render("march", { tempo: 90 });';
  writeFileSync(join(WORK, "wrong.ts"), `import { load } from "tuile";\n${wrong}`);
  const modules = join(ROOT, "hosts/web/node_modules");
  run(
    join(modules, ".bin/tsc"),
    ...["--noEmit", "--strict", "--module", "nodenext", "--types", "node"],
    ...["--typeRoots", join(modules, "@types"), "wrong.ts", ...fences.map((_, at) => `${at}.ts`)],
  );
});

test("a browser imports it as it is", async (t) => {
  const installed = join(WORK, "node_modules/tuile");
  writeFileSync(join(installed, "index.html"), "<!doctype html>");
  const [server, browser] = await Promise.all([serve(installed), launch()]);
  t.after(() => Promise.all([server.close(), browser.close()]));
  const page = await browser.newPage();
  await page.goto(server.url);
  const base64 = await page.evaluate(
    async (song) => {
      const tuile = await (await import("./index.js")).load();
      const input = Uint8Array.from(atob(song), (char) => char.charCodeAt(0));
      const bytes = tuile.render("input.canon(1bar, 12, -12)", { input });
      return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    },
    readFileSync(SONG, "base64"),
  );
  assert.equal(base64, native(...CANON).toString("base64"));
});

test("the lock file names no registry", () => {
  assert.doesNotMatch(
    readFileSync(join(ROOT, "hosts/web/package-lock.json"), "utf8"),
    /"resolved"/,
  );
});
