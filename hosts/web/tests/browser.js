// Chromium on the built site, which is served on loopback under a path of its own.
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { WEB } from "./support.js";

/** Only a test that is failing waits so long. 0 is for ever. */
const PATIENCE = Number(process.env.PATIENCE ?? 120) * 1000;

export async function serve(folder = join(WEB, "site")) {
  const script = join(WEB, "scripts/serve.mjs");
  const server = spawn(process.execPath, [script, folder, "0", "/some/path/"]);
  const [line] = await once(server.stdout, "data");
  process.on("exit", () => server.kill());
  return { url: /http\S+/.exec(line)[0], close: () => server.kill() };
}

export function launch(...args) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("no chromium on PATH: install it, or set CHROMIUM");
  return chromium.launch({
    executablePath,
    timeout: PATIENCE,
    // As in a user's browser, the timers of a hidden page are slowed.
    ignoreDefaultArgs: ["--disable-background-timer-throttling"],
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      ...args,
    ],
  });
}

/** In the page: Web MIDI, played by a stand-in. `midi.sent` is what has reached its outputs. */
function standInForMidi() {
  const access = { inputs: new Map(), outputs: new Map(), sysexEnabled: false };
  window.midi = {
    asked: 0,
    denies: false,
    sent: [],
    plug(kind, name, state = "connected") {
      const send = (bytes, time) => midi.sent.push({ name, bytes, time, at: performance.now() });
      const port = access[kind].get(name) ?? { id: name, name, send };
      access[kind].set(name, Object.assign(port, { state }));
      access.onstatechange?.({ port });
    },
    play(name, ...bytes) {
      const event = { data: Uint8Array.from(bytes), timeStamp: performance.now() };
      access.inputs.get(name).onmidimessage?.(event);
    },
    strikes: (from = 0) => midi.sent.slice(from).filter((m) => m.bytes[0] >> 4 === 9 && m.bytes[2]),
    /** How many keys are down. */
    down(name = "Synth") {
      const notes = midi.sent.filter((m) => m.name === name && m.bytes[0] >> 5 === 4);
      const last = new Map(notes.map(({ bytes }) => [(bytes[0] & 15) * 128 + bytes[1], bytes]));
      return [...last.values()].filter((bytes) => bytes[0] >> 4 === 9 && bytes[2]).length;
    },
  };
  midi.plug("inputs", "Piano");
  midi.plug("outputs", "Synth");
  navigator.requestMIDIAccess = async ({ sysex }) => {
    midi.asked++;
    if (midi.denies) throw new DOMException("no", "NotAllowedError");
    return Object.assign(access, { sysexEnabled: sysex });
  };
}

/** In the page: hears whatever is connected to the loudspeakers. */
function listenAtTheSpeakers() {
  const SIZE = 16384;
  const { connect } = AudioNode.prototype;
  let analyser;
  AudioNode.prototype.connect = function (to) {
    analyser ??= new AnalyserNode(this.context, { fftSize: SIZE, smoothingTimeConstant: 0 });
    if (to === this.context.destination) connect.call(this, analyser);
    return connect.call(this, to);
  };
  window.AudioWorkletNode &&= class extends AudioWorkletNode {
    constructor(context, name, options) {
      super(context, name, options);
      ear.sources.push(name);
    }
  };
  window.ear = {
    /** The worklets that have been made. */
    sources: [],
    /** The peak of the last third of a second. */
    level() {
      const samples = new Float32Array(SIZE);
      analyser?.getFloatTimeDomainData(samples);
      return samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
    },
    /** How far a pitch stands above its neighbours, in decibels. */
    prominence(pitch) {
      if (ear.level() < 0.005) return 0;
      const bins = new Float32Array(SIZE / 2);
      analyser.getFloatFrequencyData(bins);
      const at = (key) =>
        bins[Math.round((440 * 2 ** ((key - 69) / 12) * SIZE) / analyser.context.sampleRate)];
      return at(pitch) - Math.max(at(pitch - 1), at(pitch + 1));
    },
  };
}

/** In the page: `told` is all that the toast has said, as it does not stay. */
function keepWhatIsTold() {
  window.told = [];
  addEventListener("DOMContentLoaded", () => {
    const toast = document.getElementById("toast");
    const keep = (records) => {
      for (const { addedNodes } of records) told.push(...[...addedNodes].map(({ data }) => data));
    };
    if (toast) new MutationObserver(keep).observe(toast, { childList: true });
  });
}

export function linkTo(url, fields) {
  return `${url}#${new URLSearchParams(fields)}`;
}

/**
 * A new visitor, once the page is ready. `page.faults` gathers errors, and requests for anything
 * but the site's files, which are in `page.fetched`.
 */
export async function visit(browser, url, { before, realMidi, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  context.setDefaultTimeout(PATIENCE);
  if (!realMidi) await context.addInitScript(standInForMidi);
  await context.addInitScript(listenAtTheSpeakers);
  await context.addInitScript(keepWhatIsTold);
  if (before) await context.addInitScript(before);
  const page = await context.newPage();
  const site = url.replace(/#.*/, "");
  page.faults = [];
  page.fetched = [];
  page.on("pageerror", (error) => page.faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && page.faults.push(message.text()));
  context.on("request", (request) => {
    const asked = request.url().replace(/#.*/, "");
    if (asked.startsWith(site)) page.fetched.push(asked.slice(site.length) || "index.html");
    else if (!/^(blob|data):/.test(asked)) page.faults.push(asked);
  });
  page.until = (condition, argument) => page.waitForFunction(condition, argument, { polling: 20 });
  page.says = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
  page.tells = (words) => page.until((sought) => told.some((all) => all.includes(sought)), words);
  // Until then a picture or a problem may come, and move a button from under a click.
  page.settled = () => page.until(() => scroller.ariaBusy === "false");
  // Not fill(), whose selection the editor hears of late, and may undo first.
  page.write = async (text) => {
    await page.press(".cm-content", "Control+a");
    await (text === "" ? page.keyboard.press("Delete") : page.keyboard.insertText(text));
    await page.settled();
  };
  page.program = () =>
    page
      .locator(".cm-line")
      .allTextContents()
      .then((all) => all.join("\n"));
  page.toPort = async () => {
    await page.click("#connect");
    await page.selectOption("#output", { label: "Synth" });
  };
  await page.goto(url);
  await page.settled();
  return page;
}

/**
 * The page in a tab that can be hidden. Playwright keeps its own pages visible whatever happens, so
 * this one is opened past it, and can only be asked to run functions.
 */
async function openTab(browser, url) {
  const devtools = await browser.newBrowserCDPSession();
  const create = () => devtools.send("Target.createTarget", { url: "about:blank" });
  const tabs = [await create()];
  const { sessionId } = await devtools.send("Target.attachToTarget", tabs[0]);
  const answers = new EventEmitter();
  devtools.on("Target.receivedMessageFromTarget", ({ message }) => {
    const answer = JSON.parse(message);
    answers.emit(`${answer.id ?? answer.method}`, answer);
  });
  let calls = 0;
  const send = async (method, params) => {
    const id = ++calls;
    const answered = once(answers, `${id}`);
    const message = JSON.stringify({ id, method, params });
    await devtools.send("Target.sendMessageToTarget", { sessionId, message });
    const [{ result, error = result.exceptionDetails }] = await answered;
    if (error) throw new Error(JSON.stringify(error));
    return result;
  };
  const evaluate = async (work) => {
    const call = { expression: `(${work})()`, returnByValue: true, userGesture: true };
    return (await send("Runtime.evaluate", call)).result.value;
  };
  await send("Page.enable");
  await send("Page.addScriptToEvaluateOnNewDocument", { source: `(${standInForMidi})()` });
  await Promise.all([once(answers, "Page.loadEventFired"), send("Page.navigate", { url })]);
  return {
    evaluate,
    async until(condition) {
      for (const began = Date.now(); !(await evaluate(condition)); await sleep(50)) {
        if (PATIENCE && Date.now() > began + PATIENCE) throw new Error(`never: ${condition}`);
      }
    },
    hide: async () => tabs.push(await create()),
    close: () => Promise.all(tabs.map((tab) => devtools.send("Target.closeTarget", tab))),
  };
}

/** Gives a file of tests one browser. `open(t, fields)` visits a link, or with none the page. */
export async function opener(after) {
  const [server, browser] = await Promise.all([serve(), launch()]);
  after(() => Promise.all([server.close(), browser.close()]));
  const open = async (t, fields, options) => {
    const page = await visit(browser, fields ? linkTo(server.url, fields) : server.url, options);
    t.after(async () => {
      await page.context().close();
      if (page.faults.length > 0) throw new Error(page.faults.join("\n"));
    });
    return page;
  };
  open.tab = async (t, fields) => {
    const tab = await openTab(browser, linkTo(server.url, fields));
    t.after(tab.close);
    return tab;
  };
  return open;
}
