// Where the music goes: to one of the synthesizers, or to a MIDI port.
import type { Player } from "./play/player.js";
import type { Ports } from "./ports.js";
import { Sound, type Voicing } from "./sound/sound.js";
import { messageOf, say } from "./view/dom.js";

const PORT = "port:";
/** Milliseconds. A browser that has no loudspeakers, or wants a click first, just does not answer. */
const PATIENCE = 3000;

export class Output {
  /** The name of the user's own, if there is one. */
  soundFont: string | undefined;
  /** Told when the one that is chosen is ready, or has failed. */
  onOpen: () => void = () => {};

  readonly #player: Player;
  readonly #ports: Ports;
  readonly #sound = new Sound();
  #voicing: Voicing = "synth";
  #state: "closed" | "opening" | "open" = "closed";
  /** Counts the closings, each of which overtakes an opening. */
  #closings = 0;

  constructor(player: Player, ports: Ports) {
    this.#player = player;
    this.#ports = ports;
  }

  /** A voicing, or "port:" and an id. */
  get chosen(): string {
    const port = this.#ports.output;
    return port ? PORT + port.id : this.#voicing;
  }

  /** Milliseconds from a message's time to its being heard. */
  get latency(): number {
    return this.#sound.latency;
  }

  choose(choice: string): void {
    const wasOpen = this.#state !== "closed";
    this.close();
    if (choice === "synth" || choice === "soundfont") this.#voicing = choice;
    this.#ports.chooseOutput(choice.startsWith(PORT) ? choice.slice(PORT.length) : undefined);
    if (wasOpen) this.open();
  }

  async loadSoundFont(name: string, bytes: ArrayBuffer): Promise<void> {
    await this.#sound.loadSoundFont(bytes);
    this.soundFont = name;
    this.choose("soundfont");
  }

  /** Until the user has asked to play, no sound is set up. */
  open(): void {
    // A browser may stop the sound at any time, and then lets only a click or a key start it.
    this.#sound.wake();
    if (this.#state === "open") this.onOpen();
    if (this.#state === "closed") void this.#connect();
  }

  /** Ends every note, with no help from the player. */
  close(): void {
    this.#state = "closed";
    this.#closings++;
    this.#sound.silence();
    this.#ports.release();
    this.#player.tell({ kind: "sound", port: undefined });
  }

  async #connect(): Promise<void> {
    const closings = this.#closings;
    const isWanted = () => closings === this.#closings;
    const impatience = window.setTimeout(() => {
      if (isWanted())
        say("The browser has not started its sound. Press Play anew, or choose another output.");
    }, PATIENCE);
    this.#state = "opening";
    try {
      const node = this.#ports.output ? undefined : await this.#sound.prepare(this.#voicing);
      if (!isWanted()) return;
      if (node) this.#player.tell({ kind: "sound", port: this.#sound.listen(node) });
      this.#player.tell({ kind: "resend" });
      this.#state = "open";
    } catch (error) {
      if (!isWanted()) return;
      this.#state = "closed";
      say(`There is no sound: ${messageOf(error)}`);
    } finally {
      clearTimeout(impatience);
    }
    this.onOpen();
  }
}
