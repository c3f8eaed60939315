// Runs in the emulated machine: see real-midi.
//
//     aplaymidi → Midi Through → the page → aseqdump
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { launch, linkTo, serve, visit } from "./browser.js";
import { library } from "./support.js";

writeFileSync("played.mid", (await library.load()).render('notes("c4 e4 g4")'));
const [server, browser] = await Promise.all([serve(), launch()]);
const dump = spawn("stdbuf", ["-oL", "aseqdump"]);
console.log("Chromium has started.");
try {
  // Chromium asks for the second even for notes.
  const permissions = ["midi", "midi-sysex"];
  const link = linkTo(server.url, { program: "input.transpose(7)" });
  const viewport = { width: 500, height: 400 };
  const page = await visit(browser, link, { realMidi: true, permissions, viewport });
  await page.click("#connect");
  await page.says("#midi", /MIDI (has|is|was)/);
  console.log(await page.textContent("#midi"));
  assert.match(await page.textContent("#keyboard"), /Midi Through/);

  await page.selectOption("#output", { label: "aseqdump" });
  await page.click("#play");
  await page.says("#position", "bar");
  console.log("The page plays.");
  execFileSync("aplaymidi", ["--port", "Midi Through", "played.mid"]);

  const heard = [];
  const lines = createInterface({ input: dump.stdout });
  for await (const line of lines) {
    const note = /Note (on|off) +0, note (\d+)/.exec(line);
    if (note && heard.push(`${note[1]} ${note[2]}`) === 6) break;
  }
  assert.deepEqual(heard, ["on 67", "off 67", "on 71", "off 71", "on 74", "off 74"]);

  dump.kill();
  await once(dump, "exit");
  await page.says("#output", "aseqdump (unplugged)");
  assert.deepEqual(page.faults, []);
  console.log(`passed: ${heard.join(", ")}`);
} finally {
  dump.kill();
  await Promise.all([server.close(), browser.close()]);
}
