// The list of examples, with the user's drafts at its head.
import { drafts, type Entry } from "../drafts.js";
import type { Piece } from "../take.js";
import { box, button, type Choice, make, optionsOf, select } from "./dom.js";

/** gallery.json, which scripts/gallery.ts makes from the manual. */
export interface Collection {
  /** The id of the example that the page opens on. */
  opening: string;
  /** The name of the bundled recording. */
  recording: string;
  examples: Example[];
  /** In base64, by name. */
  files: Record<string, string>;
}

export interface Example extends Entry {
  group: string;
  title: string;
  about: string;
}

export const LINK = "link";

function titleOf({ text }: Piece): string {
  const code = text.split("\n").filter((line) => !/^\s*(#|$)/.test(line));
  // The last statement, which may go on over lines that are indented or begin with a sign.
  const first = code.map((line) => /^[\p{L}_(]/u.test(line)).lastIndexOf(true);
  const lines = code.slice(Math.max(first, 0)).slice(0, 60);
  return (
    lines
      .map((line) => line.trim())
      .join(" ")
      .slice(0, 60) || "(empty)"
  );
}

export class Gallery {
  readonly #examples: readonly Example[];
  readonly #list = select("gallery");
  readonly #own = make("optgroup", { label: "Yours" });
  #link: Entry | undefined;

  constructor(examples: readonly Example[], open: (entry: Entry) => void) {
    this.#examples = examples;
    const groups = [...new Set(examples.map(({ group }) => group))].map((label) => {
      const members = examples.filter(({ group }) => group === label);
      return make("optgroup", { label }, ...optionsOf(members.map(({ id, title }) => [id, title])));
    });
    const list = this.#list;
    list.append(this.#own, ...groups);
    const choose = (index: number) => {
      const id = list.options[(index + list.length) % list.length]?.value;
      const entry = [...examples, ...drafts(), this.#link].find((each) => each?.id === id);
      if (entry) open(entry);
    };
    list.onchange = () => choose(list.selectedIndex);
    button("previous").onclick = () => choose(list.selectedIndex - 1);
    button("next").onclick = () => choose(list.selectedIndex + 1);
  }

  /** Makes it the chosen one. */
  show(entry: Entry): void {
    if (entry.id === LINK) this.#link = entry;
    const isOwn = !this.#examples.some(({ id }) => id === entry.id) && entry.id !== LINK;
    const chosen = this.#list.selectedOptions[0];
    if (isOwn && chosen?.value === entry.id) {
      chosen.textContent = titleOf(entry.piece);
      return;
    }
    const own = drafts();
    if (isOwn && !own.some(({ id }) => id === entry.id)) own.unshift(entry);
    const choices = own.map(({ id, piece }): Choice => [id, titleOf(piece)]);
    if (this.#link) choices.unshift([LINK, "From a link"]);
    this.#own.replaceChildren(...optionsOf(choices));
    this.#own.hidden = choices.length === 0;
    this.#list.value = entry.id;
  }

  /** Apart from show(), since an edit must not move the editor from under the hand. */
  explain(id: string): void {
    const about =
      id === LINK
        ? "This program came in a link. Nothing plays until you press Play."
        : (this.#examples.find((example) => example.id === id)?.about ?? "");
    box("about").textContent = about;
    box("about").hidden = about === "";
  }
}
