// The keys on the screen, and the computer's.
import { box, button, make } from "./dom.js";

/** From c upwards, by their places on the keyboard, whatever its layout. */
const CODES = [..."AWSEDFTGYHUJKOL"].map((letter) => `Key${letter}`);
/** Where each semitone's middle is in its octave, in white keys. */
const MIDDLES = [0.5, 0.95, 1.5, 2.05, 2.5, 3.5, 3.92, 4.5, 5, 5.5, 6.08, 6.5];
const BLACK = [1, 3, 6, 8, 10];
const VELOCITY = 96;
const LEAST_KEY_WIDTH = 23;

export function isBlack(pitch: number): boolean {
  return BLACK.includes(pitch % 12);
}

function isTyping(target: EventTarget | null): boolean {
  return (
    target instanceof HTMLElement &&
    (target.isContentEditable || target.matches("input:not([type=range])"))
  );
}

/** Whether it is a plain press of a key, and is not meant as text. */
export function isForPlaying(event: KeyboardEvent): boolean {
  return !event.ctrlKey && !event.metaKey && !event.altKey && !isTyping(event.target);
}

export class Keys {
  readonly #board = box("keys");
  readonly #send: (bytes: Uint8Array, event: Event) => void;
  readonly #keys = new Map<number, HTMLElement>();
  /** The pitch that each finger or key of the computer holds. */
  readonly #held = new Map<number | string, number>();
  /** Of the first of CODES. */
  #base = 60;
  #lowest = 36;
  #whites = 36;

  constructor(send: (bytes: Uint8Array, event: Event) => void) {
    this.#send = send;
    const board = this.#board;
    board.onpointerdown = (event) => {
      if (event.button !== 0) return;
      board.setPointerCapture(event.pointerId);
      this.#hold(event.pointerId, this.#pitchAt(event), event);
    };
    board.onpointermove = (event) => {
      const pitch = this.#held.has(event.pointerId) ? this.#pitchAt(event) : undefined;
      if (pitch !== undefined) this.#hold(event.pointerId, pitch, event);
    };
    board.onlostpointercapture = (event) => this.#hold(event.pointerId, undefined, event);
    button("lower").onclick = () => this.#shift(-12);
    button("higher").onclick = () => this.#shift(12);
    addEventListener("keydown", (event) => this.#press(event));
    addEventListener("keyup", (event) => this.#hold(event.code, undefined, event));
    // The window will not hear them come up.
    addEventListener("blur", (event) => {
      for (const holder of [...this.#held.keys()]) this.#hold(holder, undefined, event);
    });
    new ResizeObserver(() => this.#build()).observe(board);
  }

  /** Where a pitch is across the keys, and how wide a white one is, as shares of them all. */
  place(pitch: number): { middle: number; width: number } {
    const whites = 7 * Math.floor((pitch - this.#lowest) / 12) + (MIDDLES[pitch % 12] ?? 0);
    return { middle: whites / this.#whites, width: 1 / this.#whites };
  }

  light(sounding: ReadonlySet<number>): void {
    for (const [pitch, key] of this.#keys) key.classList.toggle("sounding", sounding.has(pitch));
  }

  #press(event: KeyboardEvent): void {
    const step = CODES.indexOf(event.code);
    const shift = event.code === "KeyZ" ? -12 : event.code === "KeyX" ? 12 : 0;
    if (!isForPlaying(event) || (step < 0 && shift === 0)) return;
    event.preventDefault();
    if (event.repeat) return;
    if (shift === 0) this.#hold(event.code, this.#base + step, event);
    else this.#shift(shift);
  }

  #shift(semitones: number): void {
    this.#base = Math.min(Math.max(this.#base + semitones, 24), 96);
    this.#build();
  }

  #pitchAt({ clientX, clientY }: PointerEvent): number | undefined {
    const key = document.elementFromPoint(clientX, clientY);
    return [...this.#keys].find(([, each]) => each === key)?.[0];
  }

  #isHeld(pitch: number): boolean {
    return [...this.#held.values()].includes(pitch);
  }

  #hold(holder: number | string, pitch: number | undefined, event: Event): void {
    const old = this.#held.get(holder);
    if (old === pitch) return;
    this.#held.delete(holder);
    if (old !== undefined && !this.#isHeld(old)) {
      this.#keys.get(old)?.classList.remove("down");
      this.#send(Uint8Array.of(0x80, old, 64), event);
    }
    if (pitch === undefined) return;
    if (!this.#isHeld(pitch)) this.#send(Uint8Array.of(0x90, pitch, VELOCITY), event);
    this.#held.set(holder, pitch);
    this.#keys.get(pitch)?.classList.add("down");
  }

  #build(): void {
    const fit = Math.floor(this.#board.clientWidth / LEAST_KEY_WIDTH / 7);
    const octaves = Math.min(Math.max(fit, 2), 5);
    const below = 12 * Math.floor((octaves - 1) / 2);
    this.#lowest = Math.min(this.#base - below, 120 - 12 * octaves);
    this.#whites = 7 * octaves + 1;
    this.#keys.clear();
    for (let pitch = this.#lowest; pitch <= this.#lowest + 12 * octaves; pitch++) {
      const { middle, width } = this.place(pitch);
      const own = isBlack(pitch) ? 0.62 * width : width;
      const name = pitch % 12 === 0 ? `c${pitch / 12 - 1}` : "";
      const key = make("div", {}, CODES[pitch - this.#base]?.slice(3) ?? name);
      key.classList.toggle("black", isBlack(pitch));
      key.classList.toggle("down", this.#isHeld(pitch));
      key.dataset.pitch = String(pitch);
      key.style.left = `${100 * (middle - own / 2)}%`;
      key.style.width = `${100 * own}%`;
      this.#keys.set(pitch, key);
    }
    this.#board.replaceChildren(...this.#keys.values());
  }
}
