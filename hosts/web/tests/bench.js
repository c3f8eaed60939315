// node bench.js BIG.mid: the part `web` of tools/bench/run.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import tone from "@tonejs/midi";
import { launch, serve, visit } from "./browser.js";
import { library, SONGS, TUILE, WEB, WORK } from "./support.js";

const RUNS = 5;
const EDITS = 3;
const tuile = await library.load();
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const row = (what, value, unit) =>
  console.log(`  ${what.padEnd(54)} ${value.toFixed(2).padStart(9)} ${unit}`);

/** The median wall and processor milliseconds of each job. One may return its child's processor time. */
function race(...jobs) {
  const times = jobs.map(() => ({ wall: [], cpu: [] }));
  for (let run = 0; run < RUNS; run++) {
    for (const [at, job] of jobs.entries()) {
      const [began, used] = [performance.now(), process.cpuUsage()];
      const { childTime } = job() ?? {};
      const { user, system } = process.cpuUsage(used);
      times[at].wall.push(performance.now() - began);
      times[at].cpu.push(childTime ?? (user + system) / 1000);
    }
  }
  return times.map(({ wall, cpu }) => ({ wall: median(wall), cpu: median(cpu) }));
}

function command(...args) {
  const script = 'TIMEFORMAT="%3U %3S"; { time "$@" 2>/dev/null; } 2>&1';
  const [user, system] = String(execFileSync("bash", ["-c", script, "-", TUILE, ...args])).split(
    " ",
  );
  return { childTime: 1000 * (Number(user) + Number(system)) };
}

function renders(big) {
  console.log(
    "A large file, read, changed and written: processor time of the module and the command",
  );
  const [there, here] = ["there.mid", "here.mid"].map((name) => join(WORK, name));
  for (const text of [
    "input.transpose(2)",
    "input.velocity(40, 100)",
    "input.quantize()",
    "input.canon(1beat, 7, 12, -12)",
    "input.quantize().humanize(1/48 beat).velocity(40, 100).snap(major)",
  ]) {
    const args = ["render", "-e", text, "-i", big, "-o", there];
    const [ours, theirs] = race(
      () => writeFileSync(here, tuile.render(text, { input: readFileSync(big) })),
      () => command(...args),
    );
    if (!readFileSync(here).equals(readFileSync(there))) throw new Error(`${text} differs`);
    const what = `${text.slice(6, 32)}: ${ours.cpu.toFixed(0)} ms, ${theirs.cpu.toFixed(0)} ms`;
    row(what, ours.cpu / theirs.cpu, `times; in wall time ${(ours.wall / theirs.wall).toFixed(2)}`);
  }

  const names = readdirSync(SONGS).filter((name) => name.endsWith(".mid"));
  const songs = names.map((name) => readFileSync(join(SONGS, name)));
  const [ours, theirs] = race(
    () => songs.map((input) => tuile.render("input.transpose(2)", { input })),
    () =>
      songs.map((input) => {
        const midi = new tone.Midi(input);
        for (const { notes } of midi.tracks) for (const note of notes) note.midi += 2;
        return midi.toArray();
      }),
  );
  console.log(`${songs.length} real songs transposed in memory, in processor time`);
  row("tuile", ours.cpu, "ms");
  row("@tonejs/midi", theirs.cpu, `ms, ${(theirs.cpu / ours.cpu).toFixed(1)} times as long`);
}

async function firstSound(browser, url) {
  const page = await visit(browser, url);
  await page.click("#play");
  await page.until(() => ear.level() > 0.01);
  const { sources } = await page.evaluate(() => ({ sources: ear.sources }));
  await page.context().close();
  // A worklet's request cannot be watched, and an icon is fetched only by a browser with tabs.
  const worklets = sources.map((name) => `${name}-worklet.js`);
  const names = [...new Set([...page.fetched, ...worklets, "icon.svg"])];
  const sizes = names.map((name) => gzipSync(readFileSync(join(WEB, "site", name))).length);
  console.log("The page");
  row(
    `${names.length} files to the first sound, under gzip`,
    sizes.reduce((a, b) => a + b) / 1000,
    "kB",
  );
}

// Each example is joined by one of two files, which differ in a controller. A program sends its
// controllers as it takes over, so the other value marks the instant from which an edit is heard.
async function edits(browser, url) {
  const page = await visit(browser, url);
  await page.toPort();
  for (const value of [1, 2]) {
    const buffer = Buffer.from(`0 cc 20 ${value} ch 16\n64bars end\n`);
    await page.setInputFiles("#chooser", { name: `${value}`, mimeType: "", buffer });
    await page.until((name) => song.value === name, `${value}`);
  }
  await page.evaluate(() =>
    addEventListener("keydown", ({ timeStamp }) => {
      window.pressed = timeStamp;
      midi.sent = [];
    }),
  );
  const heard = async (value) => {
    const found = await page.until((sought) => {
      const mark = midi.sent.find(({ bytes }) => `${bytes}` === `191,20,${sought}`);
      return mark && { delay: Math.max(mark.time, mark.at) - window.pressed };
    }, value);
    return (await found.jsonValue()).delay;
  };

  const { examples } = JSON.parse(readFileSync(join(WEB, "site/gallery.json")));
  const medians = [];
  const all = [];
  await page.click("#play");
  for (const { id, piece } of examples) {
    await page.selectOption("#gallery", id);
    await page.evaluate(() => midi.sent.splice(0));
    await page.write(`${piece.text}\n+ re(file("1"))`);
    await heard(1);
    await page.keyboard.press("Control+End");
    for (const _ of '"))') await page.keyboard.press("ArrowLeft");
    const delays = [];
    for (let edit = 0; edit < EDITS; edit++) {
      await page.keyboard.press("Shift+ArrowLeft");
      await page.keyboard.press(`${2 - (edit % 2)}`);
      delays.push(await heard(2 - (edit % 2)));
    }
    medians.push([median(delays), id]);
    all.push(...delays);
    if (process.env.VERBOSE) console.log(id, ...delays.map(Math.round));
  }
  const [slowest, id] = medians.toSorted((a, b) => b[0] - a[0])[0];
  console.log(
    `From a key in the editor to the change at a port, ${EDITS} times in each of ${examples.length} examples`,
  );
  row("median", median(all), "ms");
  row("within 50 ms", (100 * all.filter((delay) => delay <= 50).length) / all.length, "%");
  row(`the median of the slowest, ${id}`, slowest, "ms");
}

if (process.argv[2]) renders(process.argv[2]);
const [server, browser] = await Promise.all([serve(), launch()]);
try {
  await firstSound(browser, server.url);
  await edits(browser, server.url);
} finally {
  await Promise.all([server.close(), browser.close()]);
}
