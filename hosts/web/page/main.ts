// Loads the engine and the gallery, and joins the parts of the page.
import type { Help } from "../library/index.js";
import { latest } from "./drafts.js";
import { Files } from "./files.js";
import { fragmentOf, pieceOf } from "./link.js";
import { Ports } from "./ports.js";
import { Renderer } from "./render/renderer.js";
import { Session } from "./session.js";
import { Transport } from "./transport.js";
import { Busy } from "./view/busy.js";
import { Devices } from "./view/devices.js";
import { box, button, type Choice, messageOf, say } from "./view/dom.js";
import { type Collection, LINK } from "./view/gallery.js";
import { Keys } from "./view/keys.js";
import { PanelView } from "./view/panel.js";
import { PictureView } from "./view/picture.js";
import { Roll } from "./view/roll.js";

async function get(name: string): Promise<Response> {
  const response = await fetch(new URL(name, import.meta.url));
  if (!response.ok) throw new Error(`${name} gave status ${response.status}`);
  return response;
}

function helpFrom(renderer: Renderer): Promise<Help[]> {
  return new Promise((resolve, reject) => {
    renderer.run({ kind: "help" }, (message) => {
      if (message.kind === "help") resolve(message.entries);
      if (message.kind === "failed") reject(new Error(message.notices[0]?.text));
    });
  });
}

function filesOf({ files }: Collection): Map<string, Uint8Array> {
  const decode = (base64: string) => Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
  return new Map(Object.entries(files).map(([name, base64]) => [name, decode(base64)]));
}

class Playground {
  readonly #session: Session;
  readonly #transport: Transport;
  readonly #devices: Devices;
  /** Whether a key may start the music. With a link's program, only a click on the page may. */
  #isTrusted = true;

  constructor(module: WebAssembly.Module, collection: Collection, loaded: Loaded) {
    const { files, renderer, help } = loaded;
    const { examples, recording } = collection;
    const songs: Choice[] = [[recording, "The recording"]];
    const byHand = (bytes: Uint8Array, event: Event) => {
      this.#isTrusted ||= event.type === "pointerdown";
      // From a real pedal, a controller starts nothing: some devices send them as they wake.
      if (this.#isTrusted && bytes[0] === 0xb0 && bytes[2] !== 0) this.#play();
      this.#hear(event.timeStamp, bytes);
    };
    const ports = new Ports({
      message: (time, bytes) => this.#hear(time, bytes),
      changed: () => this.#devices.show(),
      inputLost: () => this.#transport.tell({ kind: "lose" }),
      outputBack: () => this.#transport.tell({ kind: "resend" }),
      say,
    });
    const views = {
      picture: new PictureView(),
      roll: new Roll(new Keys(byHand)),
      panel: new PanelView({
        slider: (name, value) => this.#session.moveSlider(name, value),
        scene: (group, scene) => {
          this.#play();
          this.#transport.tell({ kind: "scene", group, scene });
        },
        midi: byHand,
      }),
    };
    const transport = new Transport(module, files, ports, views);
    const session = new Session({ renderer, transport, views, help, examples, songs });
    const { output } = transport;
    const saver = new Renderer(module, files);
    this.#transport = transport;
    this.#session = session;
    this.#devices = new Devices(ports, output);
    new Files({ session, output, renderer: saver, files, songs });
    new Busy([renderer, saver]);
    this.#listen();

    const stored = latest();
    const first = stored ?? examples.find(({ id }) => id === collection.opening);
    this.#isTrusted = stored?.id !== LINK;
    if (!this.#openLink() && first) session.open(first);
    button("play").disabled = false;
  }

  #listen(): void {
    const toggle = () => (this.#transport.playing ? this.#transport.stop() : this.#play());
    const panic = () => this.#transport.tell({ kind: "panic" });
    button("play").onclick = toggle;
    button("panic").onclick = panic;
    button("share").onclick = () => void this.#share();
    addEventListener("keydown", (event) => {
      const act = event.key === "Enter" ? toggle : event.key === "." ? panic : undefined;
      if (!act || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      act();
    });
    addEventListener("hashchange", () => this.#openLink());
    addEventListener("pagehide", () => {
      this.#transport.stop();
      this.#transport.output.close();
    });
  }

  #play(): void {
    this.#isTrusted = true;
    if (this.#session.isBroken) say("There is nothing to play until the program is mended.");
    else this.#transport.play();
  }

  /** A key starts the music, and takes the place of a song that is rendered. */
  #hear(time: number, bytes: Uint8Array): void {
    const [status = 0, , value = 0] = bytes;
    const isStrike = (status & 0xf0) === 0x90 && value > 0;
    if (this.#isTrusted && isStrike) {
      if (this.#session.wantsKeys) this.#session.chooseSong("");
      this.#play();
    }
    this.#transport.tell({ kind: "midi", time, bytes });
  }

  #openLink(): boolean {
    const piece = pieceOf(location.hash);
    if (!piece) {
      if (location.hash.length > 1)
        say("This link carries no program. It may have been cut short.");
      return false;
    }
    this.#isTrusted = false;
    this.#transport.stop();
    this.#session.open({ id: LINK, piece });
    return true;
  }

  async #share(): Promise<void> {
    const link = new URL(location.href);
    link.hash = fragmentOf(this.#session.piece);
    history.replaceState(null, "", link);
    try {
      await navigator.clipboard.writeText(link.href);
      say("The link is copied. It carries the program, and none of your files.");
    } catch {
      say("The link is in the address bar.");
    }
  }
}

interface Loaded {
  files: Map<string, Uint8Array>;
  renderer: Renderer;
  help: Help[];
}

try {
  const [module, collection] = await Promise.all([
    get("tuile.wasm").then(async (response) => WebAssembly.compile(await response.arrayBuffer())),
    get("gallery.json").then((response) => response.json() as Promise<Collection>),
  ]);
  const files = filesOf(collection);
  const renderer = new Renderer(module, files);
  new Playground(module, collection, { files, renderer, help: await helpFrom(renderer) });
} catch (error) {
  box("no-picture").textContent = `The playground could not start: ${messageOf(error)}`;
}
