// All that the page shows is made here from text, never from markup.

export function element<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

export const box = (id: string) => element(id, HTMLElement);
export const button = (id: string) => element(id, HTMLButtonElement);
export const field = (id: string) => element(id, HTMLInputElement);
export const select = (id: string) => element(id, HTMLSelectElement);

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export type Choice = [value: string, text: string];

export function optionsOf(choices: readonly Choice[]): HTMLOptionElement[] {
  return choices.map(([value, text]) => make("option", { value }, text));
}

/** A list that has not changed is left alone, as it may be open. */
export function offer(list: HTMLSelectElement, choices: readonly Choice[], value: string): void {
  const present = [...list.options].map((option) => [option.value, option.textContent]);
  if (JSON.stringify(present) !== JSON.stringify(choices)) {
    list.replaceChildren(...optionsOf(choices));
  }
  list.value = value;
}

/** Shows or hides a control, with its label. */
export function reveal(control: HTMLElement, shown: boolean): void {
  control.closest("label")?.toggleAttribute("hidden", !shown);
}

let toastTimer: number | undefined;

/** Says something for about as long as it takes to read. */
export function say(text: string): void {
  const toast = box("toast");
  toast.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => toast.replaceChildren(), 4000 + 60 * text.length);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
