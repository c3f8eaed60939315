// Files that are dropped or opened, and the result that is saved.
import { newDraftId } from "./drafts.js";
import type { Output } from "./output.js";
import type { Renderer } from "./render/renderer.js";
import type { Job } from "./render/worker.js";
import type { Session } from "./session.js";
import type { Piece } from "./take.js";
import { button, type Choice, field, make, messageOf, say } from "./view/dom.js";
import { inPageWords } from "./words.js";

const CANCELLED = new Error("cancelled");
const MIB = 2 ** 20;
/** The first two are the engine's. */
const LIMITS = { program: 16 * MIB, song: 256 * MIB, SoundFont: 1024 * MIB };

export interface FileParts {
  session: Session;
  output: Output;
  /** Its own, so that an edit does not overtake a save. */
  renderer: Renderer;
  files: Map<string, Uint8Array>;
  songs: Choice[];
}

async function kindOf(file: File): Promise<keyof typeof LIMITS> {
  const head = new TextDecoder("latin1").decode(await file.slice(0, 12).arrayBuffer());
  if (/^RIFF.{4}(sfbk|DLS )/s.test(head) || /\.(sf2|sf3|dls)$/i.test(file.name)) return "SoundFont";
  return /\.tuile$/i.test(file.name) ? "program" : "song";
}

/** In the encodings that the engine reads. */
function textOf(bytes: Uint8Array): string {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

export class Files {
  readonly #parts: FileParts;
  /** Files and saves take turns, as the renderer would drop all but the latest. */
  #turns = Promise.resolve();

  constructor(parts: FileParts) {
    this.#parts = parts;
    const chooser = field("chooser");
    button("open").onclick = () => chooser.click();
    chooser.onchange = () => {
      this.#take([...(chooser.files ?? [])]);
      chooser.value = "";
    };
    button("save").onclick = () => {
      const { piece } = parts.session;
      this.#inTurn("Cannot save", () => this.#save(piece));
    };

    // While capturing, or the editor would put a dropped file into the text.
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, (event) => this.#drag(event), true);
    }
  }

  #drag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") this.#take([...event.dataTransfer.files]);
  }

  #inTurn(refusal: string, work: () => Promise<void>): void {
    this.#turns = this.#turns.then(work).catch((error) => {
      say(error === CANCELLED ? "Cancelled." : `${refusal}: ${messageOf(error)}`);
    });
  }

  #take(files: readonly File[]): void {
    for (const file of files) this.#inTurn(`Cannot open ${file.name}`, () => this.#takeOne(file));
  }

  async #takeOne(file: File): Promise<void> {
    const { session, output, files, songs } = this.#parts;
    const { name } = file;
    const kind = await kindOf(file);
    if (file.size > LIMITS[kind]) {
      throw new Error(`it is larger than the limit of ${LIMITS[kind] / MIB} MiB for a ${kind}`);
    }
    const buffer = await file.arrayBuffer();
    const bytes = new Uint8Array(buffer);
    if (kind === "SoundFont") {
      await output.loadSoundFont(name, buffer);
      say(`The sound is now ${name}.`);
    } else if (kind === "program") {
      const text = textOf(bytes).replace(/\r\n?/g, "\n");
      files.set(name, bytes);
      session.open({ id: newDraftId(), piece: { ...session.piece, text, sliders: [] } });
    } else {
      await this.#run({ kind: "verify", bytes });
      files.set(name, bytes);
      if (!songs.some(([each]) => each === name)) songs.push([name, name]);
      session.chooseSong(name);
    }
  }

  /** Gives the file, if the job makes one. */
  #run(job: Job): Promise<Uint8Array<ArrayBuffer> | undefined> {
    return new Promise((resolve, reject) => {
      this.#parts.renderer.run(job, (message) => {
        if (message.kind === "failed") {
          const error = message.notices.find(({ severity }) => severity === "error");
          reject(new Error(inPageWords(error?.text ?? "")));
        }
        if (message.kind === "cancelled") reject(CANCELLED);
        if (message.kind === "file") resolve(message.bytes);
        if (message.kind === "done") resolve(undefined);
      });
    });
  }

  async #save(piece: Piece): Promise<void> {
    const bytes = await this.#run({ kind: "file", piece });
    if (!bytes) return;
    const stem = piece.song.replace(/^.*\//, "").replace(/\.[^.]*$/, "");
    const href = URL.createObjectURL(new Blob([bytes], { type: "audio/midi" }));
    make("a", { href, download: `${stem && `${stem}-`}tuile.mid` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
