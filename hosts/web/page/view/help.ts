// The engine's table of functions, to search and to read.
import type { Help } from "../../library/index.js";
import { box, field, make } from "./dom.js";

export function entryOf(help: Help, inFull: boolean): HTMLElement {
  const rest = help.page.slice(help.page.indexOf(help.summary) + help.summary.length);
  return make(
    "div",
    { className: "entry" },
    make("code", {}, help.signature),
    make(
      "p",
      {},
      ...help.summary.split("`").map((part, i) => (i % 2 ? make("code", {}, part) : part)),
    ),
    make("pre", {}, inFull ? rest.replace(/^\n+/, "") : help.example),
  );
}

export class HelpView {
  readonly #entries: readonly Help[];
  readonly #body = box("help");
  readonly #search = field("search");
  #shown: Help | undefined;

  constructor(entries: readonly Help[]) {
    this.#entries = entries;
    this.#search.oninput = () => this.#list();
    this.#list();
  }

  /** Returns the button that leads back. */
  show(help: Help): HTMLElement | null {
    if (help !== this.#shown) {
      const back = make("button", { type: "button" }, "‹ all");
      back.onclick = () => {
        this.#list();
        this.#search.focus();
      };
      this.#shown = help;
      this.#body.replaceChildren(entryOf(help, true), back);
      this.#body.scrollTop = 0;
    }
    return this.#body.querySelector("button");
  }

  #list(): void {
    const sought = this.#search.value.trim().toLowerCase();
    const parts: HTMLElement[] = [];
    let topic = "";
    for (const help of this.#entries) {
      if (!`${help.topic} ${help.name} ${help.summary}`.toLowerCase().includes(sought)) continue;
      if (help.topic !== topic) parts.push(make("h3", {}, help.topic));
      topic = help.topic;
      // Tab would take long to cross the whole table, so it stops only at what a search has found.
      const name = make("button", { type: "button", tabIndex: sought ? 0 : -1 }, help.name);
      name.title = help.summary;
      name.onclick = () => this.show(help)?.focus({ preventScroll: true });
      parts.push(name);
    }
    this.#shown = undefined;
    this.#body.replaceChildren(
      ...(parts.length > 0 ? parts : ["No function has that in its help."]),
    );
  }
}
