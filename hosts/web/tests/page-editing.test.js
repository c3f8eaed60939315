// The page as an editor: the gallery, help, files, links and what is kept.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { opener } from "./browser.js";
import { library, native, SONG, SONGS, SOUNDFONT } from "./support.js";

const open = await opener(after);
const fileOf = (name, content) => ({ name, mimeType: "", buffer: Buffer.from(content) });

/** The page may not fetch its own picture, so the blobs are kept as they are made. */
function keepBlobs() {
  const { createObjectURL } = URL;
  window.blobs = {};
  URL.createObjectURL = (blob) => {
    const url = createObjectURL(blob);
    void blob.text().then((text) => Object.assign(blobs, { [url]: text }));
    return url;
  };
}

const pictures = (page, words) =>
  page.until((sought) => picture.naturalWidth && blobs[picture.src]?.includes(sought), words);

async function drop(page, name, bytes) {
  await page.evaluate(
    ([name, base64]) => {
      const dataTransfer = new DataTransfer();
      const content = Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
      dataTransfer.items.add(new File([content], name));
      const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
      document.querySelector(".cm-content").dispatchEvent(event);
    },
    [name, bytes.toString("base64")],
  );
}

async function saved(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

test("the editor has colours, completion, help, and errors at their place", async (t) => {
  const page = await open(t, undefined, { before: keepBlobs });
  await page.write("");
  await page.keyboard.type("input.transpo");
  await page.says(".cm-tooltip-autocomplete li[aria-selected]", "transpose(x,");
  await page.click(".cm-tooltip-autocomplete li[aria-selected]");
  await page.keyboard.type("(7");
  assert.equal(await page.program(), "input.transpose(7)");
  await page.says("#help code", "transpose(x,");
  await pictures(page, "input.transpose(7)");
  await page.until(() => {
    const words = [...document.querySelectorAll(".cm-line > span")].filter((span) =>
      /\w/.test(span.textContent),
    );
    const [name, call, number] = words.map((span) => getComputedStyle(span).color);
    return number && name === call && call !== number;
  });

  await page.write('let a = 1\ninput.to("😀😀").delya(1beat)');
  await page.says(".cm-lintRange-error", /^delya$/);
  await page.says("#problems", /^Line 2: .*delay/);
  await page.locator("#picture.stale").waitFor();

  await page.fill("#search", "ARP");
  await page.click("#help button:text-is('arp')");
  await page.says("#help code", "arp(x");
});

test("the gallery goes through the manual, and no text is lost on the way", async (t) => {
  const page = await open(t, undefined, { before: keepBlobs });
  await page.write("# mine\nmarch.repeat(3)");
  await page.says("#gallery", "march.repeat(3)");
  await page.reload();
  await page.says(".cm-line", "march.repeat(3)");

  await page.selectOption("#gallery", { label: "1. Thru" });
  await page.click("#next");
  await pictures(page, "input.delay(1beat)");
  await page.selectOption("#gallery", { label: "Without bar 2" });
  await pictures(page, "input.drop(2 bars)");
  await page.write("waltz");
  await page.selectOption("#gallery", { label: "march.repeat(3)" });
  assert.equal(await page.program(), "# mine\nmarch.repeat(3)");
  await page.selectOption("#gallery", { label: "waltz" });
  assert.equal(await page.program(), "waltz");
});

test("a link carries the piece, and opening it plays nothing and reaches no port", async (t) => {
  const author = await open(t, undefined, { permissions: ["clipboard-read", "clipboard-write"] });
  const text = "# é & 100% 😀\ninput + march.loop()";
  await author.write(text);
  await author.fill("#bpm", "77");
  await author.click("#share");
  await author.tells("copied");
  const link = await author.evaluate(() => navigator.clipboard.readText());

  const page = await open(t, Object.fromEntries(new URLSearchParams(new URL(link).hash.slice(1))));
  assert.equal(await page.program(), text);
  assert.equal(await page.inputValue("#bpm"), "77");
  await page.keyboard.press("a");
  assert.equal(await page.evaluate(() => midi.asked), 0);
  await page.toPort();
  await page.evaluate(() => midi.play("Piano", 0x90, 60, 100));
  assert.equal(await page.textContent("#play"), "Play");
  assert.deepEqual(await page.evaluate(() => [midi.sent, ear.sources]), [[], []]);

  // Nor does one that is opened while the page plays.
  await page.click("#play");
  await page.until(() => midi.strikes().length > 0);
  await page.evaluate(() => Object.assign(location, { hash: "program=note(111,1beat)" }).hash);
  await page.says(".cm-line", "111");
  await page.says("#position", "stopped");
  assert.equal(await page.textContent("#play"), "Play");
  assert.ok(await page.evaluate(() => midi.strikes().every(({ bytes }) => bytes[1] !== 111)));

  await page.write("tumbao");
  await page.says("#gallery", "tumbao");
  await page.reload();
  await page.says(".cm-line", "tumbao");
});

test("names and programs stay text", async (t) => {
  const markup = "<s>&amp;</s>";
  const program = `input.from("${markup}").transpose(slider("${markup}", 0, 1)).to("${markup}")
    + input.from("b").scenes(program(0), x => x, program(1), x => x, names: ["${markup}", "b"])`;
  const page = await open(t, { program }, { before: keepBlobs });
  await page.says("#panel button", markup);
  await page.says("#panel label", markup);
  await pictures(page, "&lt;s&gt;&amp;amp;");
  await page.evaluate((name) => midi.plug("outputs", name), markup);
  await page.click("#connect");
  await page.setInputFiles("#chooser", fileOf(markup, readFileSync(SONG)));
  for (const list of ["#port", "#output", "#song"]) await page.says(list, markup);
  await page.write(`file("${markup}.")`);
  await page.says("#problems", markup);
  await page.says("#gallery", markup);
  assert.equal(await page.locator("s").count(), 0);
});

test("a dropped song is heard transformed, and saved as the command would", async (t) => {
  const program = "input.reverse().drone(111)";
  const page = await open(t, { program });
  await page.click("#save");
  await page.tells("Cannot save");
  await page.toPort();
  await drop(page, "song.mid", readFileSync(SONG));
  await page.says("#song", "song.mid");
  await page.settled();
  assert.ok(await page.locator("#picture:not(.stale)").isVisible());
  await page.click("#play");
  await page.until(() => midi.strikes().some(({ bytes }) => bytes[1] === 111));

  await drop(page, "photo.png", Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 0]));
  await page.tells("Cannot open photo.png");
  assert.equal(await page.program(), program);
  const { name, bytes } = await saved(page);
  assert.equal(name, "song-tuile.mid");
  assert.ok(bytes.equals(native("render", "-e", program, "-i", SONG, "-o", "-")));

  await drop(page, "loop.tuile", Buffer.from("\ufeff# é\r\nmarch.loop()", "utf16le"));
  await page.says(".cm-line", "# é");
  await page.fill("#length", "5bars");
  const there = native("render", "-e", "march.loop()", "--length", "5bars", "-o", "-");
  assert.ok((await saved(page)).bytes.equals(there));
});

test("files that are dropped during a save are all taken, and the save is made", async (t) => {
  const page = await open(t, { program: "march.repeat(500)" });
  const download = page.waitForEvent("download");
  await page.evaluate(() => {
    for (const name of ["one", "two", "three"]) {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["0 note c4 1beat"], name));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
      if (name === "one") save.click();
    }
  });
  await download;
  await page.says("#song", "onetwothree");
  await page.tells("does not read its input");
});

test("a large song shows its progress, and can be cancelled", async (t) => {
  const large = (await library.load()).render("input.repeat(200)", { input: readFileSync(SONG) });
  const page = await open(t, { program: "input.echo(1/8 beat, repeats: 60, decay: 1).arp()" });
  await page.setInputFiles("#chooser", fileOf("large.mid", large));
  // In one step, as the job does not wait for the test.
  await page.until(() => {
    const { position } = progress;
    const isUnderWay = !busy.hidden && step.textContent.includes(`${Math.floor(100 * position)}%`);
    if (isUnderWay) window.first ??= position;
    if (isUnderWay && position !== first) cancel.click();
    return isUnderWay && busy.hidden;
  });
  await page.says("#no-picture", "Cancelled");
  assert.ok(await page.locator("#busy").isHidden());
  await page.write("input.take(4 bars)");
  await page.locator("#picture").waitFor();
});

test("a song of many parts leaves the controls in view, and shows its output", async (t) => {
  const page = await open(t, { program: 'input\n  .transpose(slider("up", 0, 7))' });
  await page.setInputFiles("#chooser", `${SONGS}/keep_on_rolling.mid`);
  await page.says("#song", "keep_on_rolling");
  await page.settled();
  const [picture, panel] = await Promise.all(
    ["#picture", "#panel"].map((id) => page.locator(id).boundingBox()),
  );
  assert.ok(picture.height > 1000 && picture.y + picture.height < panel.y);
  assert.ok(panel.y + panel.height < 800);
});

test("errors speak of the page, and not of the command", async (t) => {
  const page = await open(t, { program: "march", length: "8" });
  assert.match(await page.textContent("#problems"), /^Length needs [^-]*$/);
  await page.fill("#length", "1,5 bars");
  await page.write("input.take(0)\n  + march");
  assert.equal(await page.textContent("#problems"), "");
  assert.equal(await page.textContent("#gallery option:checked"), "input.take(0) + march");
  await page.setInputFiles("#chooser", [
    fileOf("a.xml", '<?xml version="1.0"?><score-partwise/>'),
    fileOf("b.sf2", ""),
    fileOf("c.sf2", readFileSync(SOUNDFONT).subarray(0, 9999)),
  ]);
  await page.tells("a.xml: it looks like MusicXML, which is read only by the tuile command");
  await page.tells("b.sf2: it is not a SoundFont");
  await page.tells("c.sf2: it is cut short");
});

test("it is usable by keyboard alone", async (t) => {
  const page = await open(t);
  await page.locator("#picture").waitFor();
  const reached = new Set();
  for (let press = 0; press < 30; press++) {
    await page.keyboard.press("Tab");
    reached.add(
      await page.evaluate(() => document.activeElement.id || document.activeElement.role),
    );
  }
  const wanted =
    "play gallery open save share textbox song output bpm metre connect search panic keys";
  assert.deepEqual(
    wanted.split(" ").filter((id) => !reached.has(id)),
    [],
  );

  await page.focus(".cm-content");
  await page.keyboard.press("Control+Enter");
  await page.until(() => ear.level() > 0.03);
  await page.keyboard.press("Control+Enter");
  await page.says("#position", "stopped");
  assert.equal((await page.program()).split("\n").length, 2);
  await page.keyboard.press("Escape");
  assert.equal(await page.evaluate(() => document.activeElement.id), "keys");
});

test("it fits a phone, and its text is legible in light and dark", async (t) => {
  const phone = { viewport: { width: 340, height: 700 }, hasTouch: true, isMobile: true };
  const page = await open(t, undefined, phone);
  await page.locator("#picture").waitFor();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
  await page.tap('#keys [data-pitch="61"]');
  await page.says("#position", "bar");

  const grounds = [];
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    const names = [
      "card",
      "ink",
      "faint",
      "accent",
      "error",
      "warning",
      "function",
      "number",
      "string",
    ];
    const [card, ...inks] = await page.evaluate((all) => {
      const linear = (byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4;
      return all.map((name) => {
        document.head.style.color = `var(--${name})`;
        const [r, g, b] = getComputedStyle(document.head).color.match(/\d+/g).map(linear);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
      });
    }, names);
    grounds.push(card);
    for (const ink of inks) assert.ok(Math.max(ink / card, card / ink) > 4.5, colorScheme);
  }
  assert.ok(grounds[0] > 10 * grounds[1]);
});
