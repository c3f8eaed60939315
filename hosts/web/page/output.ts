// Where the music goes: to one of the synthesizers, or to a MIDI port.
import type { Player } from "./play/player.js";
import type { Ports } from "./ports.js";
import { Sound, type Voicing } from "./sound/sound.js";
import { messageOf, say } from "./view/dom.js";

const PORT = "port:";

export class Output {
  /** The name of the user's own, if there is one. */
  soundFont: string | undefined;

  readonly #player: Player;
  readonly #ports: Ports;
  readonly #sound = new Sound();
  #voicing: Voicing = "synth";
  #opening: Promise<void> | undefined;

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

  async choose(choice: string): Promise<void> {
    const wasOpen = this.#opening !== undefined;
    this.close();
    if (choice === "synth" || choice === "soundfont") this.#voicing = choice;
    this.#ports.chooseOutput(choice.startsWith(PORT) ? choice.slice(PORT.length) : undefined);
    if (!wasOpen) return;
    await this.open();
    this.#player.tell({ kind: "resend" });
  }

  async loadSoundFont(name: string, bytes: ArrayBuffer): Promise<void> {
    await this.#sound.loadSoundFont(bytes);
    this.soundFont = name;
    await this.choose("soundfont");
  }

  /** Until the user has asked to play, no sound is set up. */
  open(): Promise<void> {
    this.#opening ??= this.#connect();
    return this.#opening;
  }

  /** Ends every note, with no help from the player. */
  close(): void {
    this.#opening = undefined;
    this.#sound.silence();
    this.#ports.release();
    this.#player.tell({ kind: "sound", port: undefined });
  }

  async #connect(): Promise<void> {
    if (this.#ports.output) return;
    try {
      const port = await this.#sound.open(this.#voicing);
      // A port may have been chosen meanwhile.
      if (!this.#ports.output) this.#player.tell({ kind: "sound", port });
    } catch (error) {
      this.#opening = undefined;
      say(`There is no sound: ${messageOf(error)}`);
    }
  }
}
