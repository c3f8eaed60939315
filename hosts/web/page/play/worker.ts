// The thread that keeps time. It plays a little ahead of the clock, straight to the synthesizer,
// so neither a busy page nor a hidden one holds it up. Times are the page's performance.now().
import { type Midi, type Notice, Tuile, TuileError } from "../../library/index.js";
import type { Take } from "../take.js";
import { Deck, type Position } from "./deck.js";
import { isMessage } from "./whole.js";

export type Command =
  | { kind: "open"; module: WebAssembly.Module }
  | { kind: "add"; name: string; bytes: Uint8Array }
  | { kind: "sound"; port: MessagePort | undefined }
  | { kind: "expect"; port: MessagePort }
  | { kind: "ahead"; milliseconds: number }
  | { kind: "play" | "load"; take: Take }
  | { kind: "midi"; time: number; bytes: Uint8Array }
  | { kind: "slider"; name: string; value: number }
  | { kind: "scene"; group: number; scene: number }
  | { kind: "clock" | "stop" | "panic" | "lose" | "resend" };

/** What is due up to `until`. */
export interface Batch {
  kind: "batch";
  now: number;
  until: number;
  sent: Midi[];
  heard: Midi[];
  position: Position | undefined;
}

export type FromPlayer =
  | Batch
  | { kind: "clock" | "stopped" }
  | { kind: "notice"; notice: Notice }
  | { kind: "failed"; notices: readonly Notice[] };

/** The longest sleep, which sets how often the page hears where the music is. */
const TICK = 40;
/** After a longer stall, as when the computer has slept, the music goes on from where it was. */
const LONGEST_CATCH_UP = 1000;
/** A second. More would swamp the page, and no MIDI port could carry it. */
const MESSAGE_LIMIT = 20_000;

let tuile: Tuile;
let deck: Deck | undefined;
let sound: MessagePort | undefined;
/** The next take comes here too, sooner than by way of a page that is drawing a key's effect. */
let shortCut: { port: MessagePort; hasCome: boolean } | undefined;
let ahead = 0;
let timer: number | undefined;
/** From this thread's clock to the page's. No command can arrive before it was sent. */
let toPage = -Infinity;
/** From the deck's time to the page's. */
let origin = 0;
/** In the deck's time, when it next has something to send. */
let due = 0;
let second = { began: 0, messages: 0 };
let sent: Midi[] = [];
let heard: Midi[] = [];
const files: Record<string, Uint8Array> = Object.create(null);

const post = (message: FromPlayer) => postMessage(message);
const now = () => performance.now() + toPage;
const dated = (midi: Midi): Midi => ({ ...midi, time: midi.time + origin });

function flush(until: number): void {
  sound?.postMessage({ now: now(), sent });
  post({ kind: "batch", now: now(), until, sent, heard, position: deck?.position() });
  sent = [];
  heard = [];
}

function start(take: Take): void {
  const last = deck ? deck.time + origin : 0;
  stop();
  deck = new Deck(
    {
      tuile,
      files,
      send: (midi) => sent.push(dated(midi)),
      heard: (midi) => heard.push(dated(midi)),
      onNotice: (notice) => post({ kind: "notice", notice }),
    },
    take,
    0,
  );
  origin = Math.max(now() + ahead, last);
  second = { began: 0, messages: 0 };
}

function stop(): void {
  const old = deck;
  deck = undefined;
  clearTimeout(timer);
  if (!old) return;
  old.stop();
  flush(old.time + origin);
}

/** The deck's time for what is to be heard `ahead` after `time`. */
function horizon(playing: Deck, time = now()): number {
  const late = time - origin - playing.time;
  if (late > LONGEST_CATCH_UP) origin += late;
  return time + ahead - origin;
}

function pump(playing: Deck, extra = 0): void {
  due = playing.play(horizon(playing) + extra);
  if (playing.time > second.began + 1000) second = { began: playing.time, messages: 0 };
  second.messages += sent.length;
  if (second.messages > MESSAGE_LIMIT) {
    throw new TuileError(
      `the program plays more than the limit of ${MESSAGE_LIMIT} messages a second`,
    );
  }
  flush(playing.time + origin);
  clearTimeout(timer);
  const wait = Math.min(Math.max(due + origin - ahead - now(), 1), TICK);
  timer = self.setTimeout(() => guarded(() => pump(playing)), wait);
}

/** How much further than usual the old take plays before this one takes over. */
function coverFor(playing: Deck, { cost }: Take): number {
  // What is due while a long compile holds this thread is sent before it.
  if (cost > ahead / 2) return 2 * cost;
  // In a rest there is no beat to keep, so the edit need not wait out all of the latency.
  return due > horizon(playing) ? -ahead / 2 : 0;
}

function act(playing: Deck, command: Command): void {
  if (command.kind === "midi") {
    // A device may send anything, and the music goes on.
    if (isMessage(command.bytes)) playing.feed(horizon(playing, command.time), command.bytes);
    return;
  }
  pump(playing, command.kind === "load" ? coverFor(playing, command.take) : 0);
  if (command.kind === "load" && !playing.load(command.take)) start(command.take);
  if (command.kind === "slider") playing.setSlider(command.name, command.value);
  if (command.kind === "scene") playing.setScene(command.group, command.scene);
  if (command.kind === "panic") playing.panic();
  if (command.kind === "lose") playing.loseInput();
  if (command.kind === "resend") playing.resend();
}

function expect(port: MessagePort | undefined): void {
  shortCut?.port.close();
  const own = port && { port, hasCome: false };
  shortCut = own;
  if (!own) return;
  own.port.onmessage = ({ data: take }: MessageEvent<Take>) => {
    if (shortCut !== own) return;
    own.hasCome = true;
    guarded(() => perform({ kind: "load", take }));
  };
}

function perform(command: Command): void {
  if (deck) act(deck, command);
  if (deck) pump(deck);
}

function obey(command: Command): void {
  switch (command.kind) {
    case "open":
      tuile = new Tuile(command.module);
      post({ kind: "clock" });
      return;
    case "clock":
      return;
    case "add":
      files[command.name] = command.bytes;
      return;
    case "sound":
      sound = command.port;
      return;
    case "ahead":
      ahead = command.milliseconds;
      return;
    case "expect":
      expect(command.port);
      return;
    case "stop":
      expect(undefined);
      stop();
      post({ kind: "stopped" });
      return;
    case "play":
      start(command.take);
      break;
    case "load": {
      const hasCome = shortCut?.hasCome;
      expect(undefined);
      if (!hasCome) break;
      // Only the page knows of sliders that were moved meanwhile.
      for (const [name, value] of command.take.sliders) deck?.setSlider(name, value);
      return;
    }
  }
  perform(command);
}

/** The page then silences what is left sounding, and ends this thread. */
function guarded(work: () => void): void {
  try {
    work();
  } catch (error) {
    const { notices } = error instanceof TuileError ? error : new TuileError(String(error));
    clearTimeout(timer);
    deck = undefined;
    post({ kind: "failed", notices });
  }
}

addEventListener("message", ({ data }: MessageEvent<{ stamp: number; command: Command }>) => {
  toPage = Math.max(toPage, data.stamp - performance.now());
  guarded(() => obey(data.command));
});
