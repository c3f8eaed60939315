// The notes of the last few seconds, which rise from their keys. Those that went in are outlines,
// and those that came out have their channel's colour.
import type { Midi } from "../../library/index.js";
import { element } from "./dom.js";
import { isBlack, type Keys } from "./keys.js";

const PIXELS_A_MILLISECOND = 0.045;
const MEMORY = 5000;
const NOTE_LIMIT = 2000;
const DRUM_CHANNEL = 9;
const COLOURS = ["#e0703c", "#3b86dd", "#17a57e", "#b558c8", "#c99700", "#dd4d7d", "#1aa7c9"];
const GREY = "#8a837a";

interface Note {
  start: number;
  end: number;
  pitch: number;
  channel: number;
  velocity: number;
  isInput: boolean;
}

export class Roll {
  readonly #canvas = element("roll", HTMLCanvasElement);
  readonly #keys: Keys;
  readonly #open = new Map<number, Note>();
  #notes: Note[] = [];

  constructor(keys: Keys) {
    this.#keys = keys;
  }

  get isEmpty(): boolean {
    return this.#notes.length === 0;
  }

  add(messages: readonly Midi[], isInput: boolean): void {
    for (const { time, bytes } of messages) {
      const [status = 0, pitch = 0, velocity = 0] = bytes;
      if ((status & 0xe0) !== 0x80) continue;
      const channel = status & 0x0f;
      const id = (Number(isInput) << 11) | (channel << 7) | pitch;
      const old = this.#open.get(id);
      if (old) old.end = time;
      this.#open.delete(id);
      if (status < 0x90 || velocity === 0) continue;
      const note = { start: time, end: Infinity, pitch, channel, velocity, isInput };
      this.#open.set(id, note);
      this.#notes.push(note);
    }
    // A hidden page draws nothing, and so forgets nothing there.
    if (this.#notes.length > NOTE_LIMIT) this.#notes = this.#notes.slice(-NOTE_LIMIT / 2);
  }

  endAll(time: number): void {
    for (const note of this.#open.values()) note.end = time;
    this.#open.clear();
  }

  draw(now: number): void {
    const canvas = this.#canvas;
    const { clientWidth: width, clientHeight: height } = canvas;
    const pen = canvas.getContext("2d");
    if (!pen || this.isEmpty) return;
    // To set its size is to make it anew, even if that is the same.
    const dots = (pixels: number) => Math.round(pixels * devicePixelRatio);
    if (canvas.width !== dots(width)) canvas.width = dots(width);
    if (canvas.height !== dots(height)) canvas.height = dots(height);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.strokeStyle = GREY;
    this.#notes = this.#notes.filter(({ end }) => end > now - MEMORY);
    const sounding = new Set<number>();
    for (const note of this.#notes) {
      if (note.start > now) continue;
      const isDrum = note.channel === DRUM_CHANNEL;
      const place = this.#keys.place(note.pitch);
      const share = (isBlack(note.pitch) ? 0.45 : 0.6) + (note.isInput ? 0.25 : 0);
      const across = width * place.width * share;
      const top = Math.max(height - (now - note.start) * PIXELS_A_MILLISECOND, -50);
      const bottom = height - Math.max(now - note.end, 0) * PIXELS_A_MILLISECOND;
      // A note that is off the keys shows at their edge.
      const middle = Math.min(Math.max(place.middle, 0), 1) * width;
      pen.beginPath();
      pen.roundRect(middle - across / 2, top, across, Math.max(bottom - top - 1, 3), 3);
      pen.globalAlpha = note.isInput ? 0.7 : 0.3 + (0.7 * note.velocity) / 127;
      pen.fillStyle = isDrum ? GREY : (COLOURS[note.channel % COLOURS.length] ?? GREY);
      if (note.isInput) pen.stroke();
      else pen.fill();
      if (!note.isInput && !isDrum && note.end > now) sounding.add(note.pitch);
    }
    this.#keys.light(sounding);
  }
}
