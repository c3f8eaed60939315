// The page's end of the synthesizers.
import type { FromSound, ToSound } from "./processor.js";

export type Voicing = "synth" | "soundfont";

function tell(node: AudioWorkletNode, message: ToSound, transfer: Transferable[] = []): void {
  node.port.postMessage(message, transfer);
}

export class Sound {
  #context: AudioContext | undefined;
  #synth: Promise<AudioWorkletNode> | undefined;
  #soundfont: AudioWorkletNode | undefined;
  #playing: AudioWorkletNode | undefined;

  /** Milliseconds from the synthesizer to the ear. */
  get latency(): number {
    return this.#playing && this.#context ? 1000 * (this.#context.outputLatency || 0) : 0;
  }

  /** Browsers allow the first call only on a click or a key, and may never answer another. */
  async prepare(voicing: Voicing): Promise<AudioWorkletNode> {
    const resumed = this.#audio().resume();
    const node = (voicing === "soundfont" && this.#soundfont) || (await this.#builtIn());
    await resumed;
    return node;
  }

  wake(): void {
    void this.#context?.resume().catch(() => {});
  }

  /** Gives the port to play it through. */
  listen(node: AudioWorkletNode): MessagePort {
    this.silence();
    this.#playing = node;
    const { port1, port2 } = new MessageChannel();
    tell(node, { kind: "listen", port: port1 }, [port1]);
    return port2;
  }

  /** Releases its notes, and stops listening to the port. */
  silence(): void {
    if (this.#playing) tell(this.#playing, { kind: "silence" });
    this.#playing = undefined;
  }

  /** If it is refused, the one before stays. */
  async loadSoundFont(bytes: ArrayBuffer): Promise<void> {
    const node = await this.#node("soundfont");
    const answer = await new Promise<FromSound>((resolve) => {
      node.port.onmessage = ({ data }: MessageEvent<FromSound>) => resolve(data);
      node.onprocessorerror = () => resolve({ kind: "failed", reason: "it is damaged" });
      tell(node, { kind: "load", bytes }, [bytes]);
    });
    const spare = answer.kind === "loaded" ? this.#soundfont : node;
    if (spare) tell(spare, { kind: "close" });
    spare?.disconnect();
    if (answer.kind === "failed") throw new Error(answer.reason);
    this.#soundfont = node;
  }

  /** If it could not be fetched, the next call tries again. */
  #builtIn(): Promise<AudioWorkletNode> {
    this.#synth ??= this.#node("synth").catch((error) => {
      this.#synth = undefined;
      throw error;
    });
    return this.#synth;
  }

  #audio(): AudioContext {
    if (!window.AudioWorkletNode) {
      throw new Error("this browser makes sound only on a page from https or localhost");
    }
    this.#context ??= new AudioContext({ latencyHint: "interactive" });
    return this.#context;
  }

  async #node(voicing: Voicing): Promise<AudioWorkletNode> {
    const context = this.#audio();
    await context.audioWorklet.addModule(new URL(`${voicing}-worklet.js`, import.meta.url));
    const node = new AudioWorkletNode(context, voicing, {
      numberOfInputs: 0,
      outputChannelCount: [2],
    });
    node.connect(context.destination);
    return node;
  }
}
