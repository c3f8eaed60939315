// Starts and stops the player, hands it takes, and shows where it is.
import type { Notice } from "../library/index.js";
import { Output } from "./output.js";
import type { Position } from "./play/deck.js";
import { Player } from "./play/player.js";
import type { Batch, Command } from "./play/worker.js";
import type { Ports } from "./ports.js";
import type { Take } from "./take.js";
import { box, button, say, select } from "./view/dom.js";
import type { PanelView } from "./view/panel.js";
import type { PictureView } from "./view/picture.js";
import type { Roll } from "./view/roll.js";

/** Of what is played before the player is ready for it. */
const EARLY_LIMIT = 256;

export interface Views {
  picture: PictureView;
  roll: Roll;
  panel: PanelView;
}

export class Transport {
  readonly output: Output;
  onNotice: (notice: Notice) => void = () => {};

  readonly #player: Player;
  readonly #ports: Ports;
  readonly #views: Views;
  readonly #button = button("play");
  readonly #ahead = select("ahead");
  #take: Take | undefined;
  /** Whether the user wants music, whether the output is ready, and whether it is playing. */
  #wanted = false;
  #open = false;
  #started = false;
  #early: Command[] = [];
  #latest: { time: number; position: Position } | undefined;
  #frame: number | undefined;

  constructor(
    module: WebAssembly.Module,
    files: ReadonlyMap<string, Uint8Array>,
    ports: Ports,
    views: Views,
  ) {
    this.#ports = ports;
    this.#views = views;
    this.#player = new Player(module, files, {
      batch: (batch) => this.#hear(batch),
      notice: (notice) => this.onNotice(notice),
      ended: (notices) => this.#recover(notices),
    });
    this.output = new Output(this.#player, ports);
    this.output.onOpen = () => {
      this.#open = this.#wanted;
      this.#start();
    };
    this.#ahead.onchange = () => this.#tellAhead();
  }

  get playing(): boolean {
    return this.#wanted;
  }

  /** As soon as there is a take. */
  play(): void {
    if (this.#wanted) return;
    this.#want(true);
    this.output.open();
  }

  stop(): void {
    this.#want(false);
    this.#open = false;
    this.#early = [];
    this.#halt();
  }

  /** It takes over from the one that is playing. With none, the next plays from its start. */
  load(take: Take | undefined): void {
    this.#take = take;
    if (!take) this.#halt();
    else if (this.#started) this.#player.tell({ kind: "load", take });
    else this.#start();
  }

  /** While it plays, a port on which the take that load() is next given may go ahead of it. */
  shortCut(): MessagePort | undefined {
    if (!this.#started) return undefined;
    const { port1, port2 } = new MessageChannel();
    this.#player.tell({ kind: "expect", port: port1 });
    return port2;
  }

  /** Kept for a player that is about to start. */
  tell(command: Command): void {
    if (this.#started) this.#player.tell(command);
    else if (this.#wanted && this.#early.length < EARLY_LIMIT) this.#early.push(command);
  }

  #want(wanted: boolean): void {
    this.#wanted = wanted;
    this.#button.textContent = wanted ? "Stop" : "Play";
    this.#button.classList.toggle("playing", wanted);
  }

  #tellAhead(): void {
    this.#player.tell({ kind: "ahead", milliseconds: Number(this.#ahead.value) });
  }

  #start(): void {
    if (!this.#open || !this.#take || this.#started) return;
    this.#started = true;
    this.#tellAhead();
    this.#player.tell({ kind: "play", take: this.#take });
    for (const command of this.#early.splice(0)) this.#player.tell(command);
  }

  #halt(): void {
    if (this.#started) this.#player.tell({ kind: "stop" });
    this.#started = false;
  }

  /** The player was ended. If it had no error, it was only slow to stop. */
  #recover(notices: readonly Notice[]): void {
    const goesOn = this.#wanted && notices.length === 0;
    this.#started = false;
    this.#latest = undefined;
    this.stop();
    this.output.close();
    this.#views.roll.endAll(performance.now());
    for (const notice of notices) this.onNotice(notice);
    if (notices.length > 0) say("Stopped by an error.");
    if (goesOn) this.play();
  }

  #hear({ sent, heard, until, position }: Batch): void {
    this.#ports.send(sent);
    this.#views.roll.add(heard, true);
    this.#views.roll.add(sent, false);
    if (!position) this.#views.roll.endAll(until);
    this.#latest = position && { time: until, position };
    this.#frame ??= requestAnimationFrame(() => this.#draw());
  }

  #draw(): void {
    const { picture, roll, panel } = this.#views;
    const now = performance.now() - this.output.latency;
    const position = this.#latest?.position;
    const seconds = (now - (this.#latest?.time ?? 0)) / 1000;
    const place = position && {
      seconds: Math.max(0, position.place.seconds + seconds),
      beats: Math.max(0, position.place.beats + (seconds * position.bpm) / 60),
    };
    picture.point(place, this.#take?.tape === undefined);
    roll.draw(now);
    panel.showScenes(position?.scenes ?? []);
    panel.showLoopers(position?.loopers ?? []);
    const words = position
      ? `bar ${position.bar}, beat ${position.beat} · ${Number(position.bpm.toFixed(1))} bpm`
      : "stopped";
    if (box("position").textContent !== words) box("position").textContent = words;
    const moves = position !== undefined || !roll.isEmpty;
    this.#frame = moves ? requestAnimationFrame(() => this.#draw()) : undefined;
  }
}
