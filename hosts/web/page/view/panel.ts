// The program's sliders, scenes and loopers, and the pedals and controllers that it names.
import type { Looper, Slider } from "../../library/index.js";
import type { Panel } from "../take.js";
import { box, make } from "./dom.js";
import { isForPlaying } from "./keys.js";

/** Of each kind. A program may have thousands. */
const SHOWN_LIMIT = 128;
/** The engine reaches no more. */
const GROUP_LIMIT = 16;

export interface PanelEvents {
  slider(name: string, value: number): void;
  scene(group: number, scene: number): void;
  midi(bytes: Uint8Array, event: Event): void;
}

/** A power of ten that gives it from 100 to 1000 places. */
function stepOf({ low, high, whole }: Slider): number {
  return whole ? 1 : 10 ** Math.floor(Math.log10(Math.abs(high - low) || 1) - 2);
}

function fader(slider: Slider, value: number, onMove: (value: number, event: Event) => void) {
  const { name, low, high, unit } = slider;
  const words = (number: number) => `${Number(number.toPrecision(4))} ${unit}`.trim();
  const range = make("input", {
    type: "range",
    ariaLabel: name,
    min: String(Math.min(low, high)),
    max: String(Math.max(low, high)),
    step: String(stepOf(slider)),
    value: String(value),
  });
  const shown = make("output", { ariaHidden: "true" }, words(value));
  range.oninput = (event) => {
    shown.textContent = words(range.valueAsNumber);
    onMove(range.valueAsNumber, event);
  };
  return make("label", {}, name, range, shown);
}

function wordsOf({ state, waits, layers }: Looper): string {
  const count = layers === 0 ? "" : `, ${layers} layer${layers > 1 ? "s" : ""}`;
  return `${state}${count}${waits ? ", waits for the bar" : ""}`;
}

export class PanelView {
  readonly #body = box("panel");
  readonly #events: PanelEvents;
  /** What it was built from. It is kept while that stays, as a hand may be on it. */
  #shape = "";
  #scenes: HTMLElement[][] = [];
  #loopers: { words: HTMLElement; place: HTMLProgressElement }[] = [];
  #pedals: ((down: boolean, event: Event) => void)[] = [];
  readonly #controls = new Map<number, number>();

  constructor(events: PanelEvents) {
    this.#events = events;
    const pedalOf = ({ code }: KeyboardEvent) =>
      this.#pedals[Number(/^Digit(\d)/.exec(code)?.[1]) - 1];
    addEventListener("keydown", (event) => {
      if (!isForPlaying(event) || !pedalOf(event)) return;
      event.preventDefault();
      pedalOf(event)?.(true, event);
    });
    addEventListener("keyup", (event) => pedalOf(event)?.(false, event));
    addEventListener("blur", (event) => this.#liftPedals(event));
  }

  clear(): void {
    this.#liftPedals(new Event("clear"));
    this.#shape = "";
    this.#scenes = [];
    this.#loopers = [];
    this.#pedals = [];
    this.#body.replaceChildren();
  }

  show(panel: Panel, moved: ReadonlyMap<string, number>): void {
    const { sliders, scenes, loopers, pedals, controls } = panel;
    const shape = JSON.stringify([sliders, scenes, loopers, pedals, controls]);
    if (shape === this.#shape) return;
    this.clear();
    this.#shape = shape;
    this.#loopers = Array.from({ length: loopers }, () => ({
      words: make("output", {}, "empty"),
      place: make("progress", { value: 0 }),
    }));
    this.#body.append(
      ...scenes.slice(0, GROUP_LIMIT).map((names, group) => this.#group(names, group)),
      ...(pedals.length > 0 ? [make("fieldset", {}, ...pedals.map((n) => this.#pedal(n)))] : []),
      ...this.#loopers.map(({ words, place }) => make("label", {}, "Looper", place, words)),
      ...sliders.slice(0, SHOWN_LIMIT).map((slider) => {
        const { name, low, high, start } = slider;
        const value = moved.get(name) ?? start;
        const held = Math.min(Math.max(value, Math.min(low, high)), Math.max(low, high));
        return fader(slider, held, (to) => this.#events.slider(name, to));
      }),
      ...controls.map((number) => this.#control(number)),
    );
  }

  showScenes(playing: readonly (number | undefined)[]): void {
    for (const [group, buttons] of this.#scenes.entries()) {
      for (const [scene, each] of buttons.entries()) {
        const pressed = String(scene === playing[group]);
        if (each.ariaPressed !== pressed) each.ariaPressed = pressed;
      }
    }
  }

  showLoopers(loopers: readonly Looper[]): void {
    for (const [index, { words, place }] of this.#loopers.entries()) {
      const looper = loopers[index];
      const text = looper ? wordsOf(looper) : "empty";
      if (words.textContent !== text) words.textContent = text;
      place.value = looper?.length ? looper.place / looper.length : 0;
    }
  }

  #liftPedals(event: Event): void {
    for (const press of this.#pedals) press(false, event);
  }

  #group(names: readonly string[], group: number): HTMLElement {
    const buttons = names.map((name, scene) =>
      make(
        "button",
        { type: "button", ariaPressed: "false", onclick: () => this.#events.scene(group, scene) },
        name || `Scene ${scene + 1}`,
      ),
    );
    this.#scenes.push(buttons);
    return make("fieldset", { ariaLabel: "Scenes" }, ...buttons);
  }

  /** It is down for as long as it is held: by a pointer, by Space or Enter, or by its digit. */
  #pedal(number: number): HTMLElement {
    const digit =
      this.#pedals.length < 9 ? [" ", make("kbd", {}, `${this.#pedals.length + 1}`)] : [];
    const pedal = make(
      "button",
      { type: "button", ariaPressed: "false" },
      `Pedal ${number}`,
      ...digit,
    );
    const press = (down: boolean, event: Event) => {
      if (pedal.ariaPressed === String(down)) return;
      pedal.ariaPressed = String(down);
      this.#events.midi(Uint8Array.of(0xb0, number, down ? 127 : 0), event);
    };
    const works = ({ key }: KeyboardEvent) => key === " " || key === "Enter";
    pedal.onpointerdown = (event) => {
      pedal.setPointerCapture(event.pointerId);
      press(true, event);
    };
    pedal.onlostpointercapture = (event) => press(false, event);
    pedal.onblur = (event) => press(false, event);
    pedal.addEventListener("keydown", (event) => works(event) && press(true, event));
    pedal.addEventListener("keyup", (event) => works(event) && press(false, event));
    this.#pedals.push(press);
    return pedal;
  }

  #control(number: number): HTMLElement {
    const slider = {
      name: `cc ${number}`,
      low: 0,
      high: 127,
      start: 0,
      whole: true,
      unit: "",
    } as const;
    return fader(slider, this.#controls.get(number) ?? 0, (value, event) => {
      this.#controls.set(number, value);
      this.#events.midi(Uint8Array.of(0xb0, number, value), event);
    });
  }
}
