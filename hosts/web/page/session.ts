// The piece that is open. Each change to it is stored, and goes to the renderer for a new take.
import type { Help, Notice } from "../library/index.js";
import { type Entry, isDraft, keep, newDraftId } from "./drafts.js";
import { fragmentOf, pieceOf } from "./link.js";
import type { Renderer } from "./render/renderer.js";
import type { FromRenderer } from "./render/worker.js";
import { blankPiece, type Panel, type Piece } from "./take.js";
import type { Transport, Views } from "./transport.js";
import { type Choice, field, offer, reveal, say, select } from "./view/dom.js";
import { Editor } from "./view/editor.js";
import { type Example, Gallery } from "./view/gallery.js";
import { inPageWords } from "./words.js";

const FIELDS = ["bpm", "metre", "length"] as const;
const PLAYED_LIMIT = 3;

export interface Parts {
  renderer: Renderer;
  transport: Transport;
  views: Views;
  help: readonly Help[];
  examples: readonly Example[];
  /** The songs that can be chosen as the input. */
  songs: Choice[];
}

export class Session {
  readonly #parts: Parts;
  readonly #editor: Editor;
  readonly #gallery: Gallery;
  #entry: Entry = { id: "", piece: blankPiece() };
  /** Counts the pieces that have been begun afresh, whose old takes must not play. */
  #era = 0;
  #panel: Panel | undefined;
  #isLive = false;
  /** Whether its last take left the input out. */
  #isDeaf = false;
  #hasFailed = false;
  /** The renderer's, and the player's since the last change. Either may come first. */
  #notices: Record<"rendered" | "played", readonly Notice[]> = { rendered: [], played: [] };
  #couldKeep = true;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#editor = new Editor(parts.help, (text) => this.#edit(text));
    this.#gallery = new Gallery(parts.examples, (entry) => this.open(entry));
    parts.renderer.shortCut = () => parts.transport.shortCut();
    parts.transport.onNotice = (notice) => {
      const others = this.#notices.played.filter(({ text }) => text !== notice.text);
      this.#showNotices("played", [notice, ...others].slice(0, PLAYED_LIMIT));
    };
    for (const name of FIELDS) {
      // In many countries, a phone's pad of numbers has a comma and no point.
      field(name).onchange = () =>
        this.change({ [name]: field(name).value.trim().replace(",", ".") });
    }
    select("song").onchange = () => this.chooseSong(select("song").value);
    select("port").onchange = () => this.change({ port: select("port").value });
  }

  get piece(): Piece {
    return this.#entry.piece;
  }

  /** Whether there is nothing to play, and nothing on its way. */
  get isBroken(): boolean {
    return this.#hasFailed && !this.#panel;
  }

  /** Whether it would hear the keys if they were its input. */
  get wantsKeys(): boolean {
    return this.#panel?.readsInput === true && !this.#isLive;
  }

  open(entry: Entry): void {
    this.#entry = entry;
    this.#isDeaf = false;
    this.#editor.open(entry.piece.text);
    this.#gallery.explain(entry.id);
    this.#parts.views.panel.clear();
    this.#parts.views.picture.dim();
    for (const name of FIELDS) field(name).value = entry.piece[name];
    this.#beginAfresh();
    this.change({});
  }

  chooseSong(song: string): void {
    if (song !== "" && this.#isDeaf) {
      say(`This program does not read its input: write input where ${song} is to be heard.`);
    }
    this.#beginAfresh();
    this.change({ song });
  }

  moveSlider(name: string, value: number): void {
    this.#parts.transport.tell({ kind: "slider", name, value });
    this.change({ sliders: [...new Map(this.piece.sliders).set(name, value)] });
  }

  change(changes: Partial<Piece>): void {
    const piece = { ...this.piece, ...changes };
    const era = this.#era;
    this.#entry = { id: this.#entry.id, piece };
    this.#hasFailed = false;
    this.#notices.played = [];
    this.#parts.renderer.run({ kind: "take", piece }, (message) => {
      if (era === this.#era) this.#hear(message, piece);
    });
    this.#store();
    this.#gallery.show(this.#entry);
    this.#showSongs();
  }

  #beginAfresh(): void {
    this.#era++;
    this.#panel = undefined;
    this.#parts.transport.load(undefined);
  }

  #edit(text: string): void {
    if (!isDraft(this.#entry.id)) this.#entry = { ...this.#entry, id: newDraftId() };
    this.change({ text });
  }

  #store(): void {
    // A link that stayed in the address would come back at a reload, in the place of a change.
    const linked = pieceOf(location.hash);
    if (linked && fragmentOf(linked) !== fragmentOf(this.piece)) {
      history.replaceState(null, "", location.pathname + location.search);
    }
    const couldKeep = keep(this.#entry);
    if (this.#couldKeep && !couldKeep)
      say("The browser will not keep this text: copy a link to it.");
    this.#couldKeep = couldKeep;
  }

  #showSongs(): void {
    const { song } = this.piece;
    const choices: Choice[] = [["", "Keys"], ...this.#parts.songs];
    if (!choices.some(([name]) => name === song)) choices.push([song, song]);
    offer(select("song"), choices, song);
    document.body.classList.toggle("by-hand", song === "");
  }

  #showNotices(source: "rendered" | "played", notices: readonly Notice[]): void {
    this.#notices[source] = notices;
    const { played, rendered } = this.#notices;
    this.#editor.showNotices(
      [...played, ...rendered].map((notice) => ({ ...notice, text: inPageWords(notice.text) })),
    );
  }

  #showPanel(panel: Panel): void {
    const { inputs, bpm, metre } = panel;
    const { port, sliders } = this.piece;
    this.#panel = panel;
    this.#isDeaf = !panel.readsInput;
    this.#parts.views.panel.show(panel, new Map(sliders));
    field("bpm").placeholder = String(Number(bpm.toFixed(1)));
    field("metre").placeholder = metre;
    const chosen = inputs.includes(port) ? port : (inputs[0] ?? "");
    offer(
      select("port"),
      inputs.map((name): Choice => [name, name]),
      chosen,
    );
    reveal(select("port"), inputs.length > 1);
  }

  #fail(): void {
    this.#hasFailed = true;
    if (this.isBroken) this.#parts.transport.stop();
  }

  /** A take that is overtaken is still nearer than the last, but its places in the text are not. */
  #hear(message: FromRenderer, piece: Piece): void {
    const { transport, views } = this.#parts;
    const isLatest = piece === this.piece;
    if (message.kind === "take") {
      const moved = new Map(this.piece.sliders);
      const { take } = message;
      if (!isLatest)
        take.sliders = take.sliders.map(([name, old]) => [name, moved.get(name) ?? old]);
      this.#isLive = take.live !== undefined;
      transport.load(take);
      this.#showPanel(message.panel);
    }
    if (message.kind === "picture") views.picture.show(message.picture);
    if (isLatest && "notices" in message) this.#showNotices("rendered", message.notices);
    if (isLatest && message.kind === "failed") {
      views.picture.dim();
      this.#fail();
    }
    if (message.kind === "cancelled") {
      views.picture.clear("Cancelled. Change the program or the input to try again.");
      this.#fail();
    }
  }
}
