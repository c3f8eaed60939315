// What the page asks for, and what comes back to be played and shown.
import type { Slider } from "../library/index.js";

/** All that a link carries, and all that outlasts the page. */
export interface Piece {
  text: string;
  /** The name of the file that is the input, or "" for the keys. */
  song: string;
  /** The program's input that the song or the keys go to. By default, its first. */
  port: string;
  /** Each is "" unless the user has set it. */
  bpm: string;
  metre: string;
  length: string;
  /** Those that the user has moved. */
  sliders: [string, number][];
}

export interface Tempo {
  beat: number;
  seconds: number;
  bpm: number;
}

/** A MIDI file that goes round. */
export interface Tape {
  bytes: Uint8Array;
  /** One round, in whole bars. */
  beats: number;
  /** The first is at beat 0. */
  tempos: Tempo[];
  metre: string;
}

/**
 * A piece, ready to play: a tape into a live program. With no tape the program has only the keys.
 * With no program the tape is the rendered result, and is heard as it is.
 */
export interface Take {
  tape?: Tape;
  live?: { text: string; bpm: string; metre: string; port: string };
  /** Of the live program, where there is no tape to set it. */
  bpm: number;
  sliders: [string, number][];
  /** About how many milliseconds it takes to make ready. */
  cost: number;
}

/** What the program offers to the hands. */
export interface Panel {
  readsInput: boolean;
  inputs: readonly string[];
  sliders: readonly Slider[];
  scenes: readonly (readonly string[])[];
  loopers: number;
  pedals: number[];
  controls: number[];
  bpm: number;
  metre: string;
}

export interface Picture {
  svg: string;
  width: number;
  height: number;
  /** The rolls' place in it, as shares of its width and height. */
  box: { left: number; width: number; height: number };
  unit: "beats" | "seconds";
  begin: number;
  end: number;
}

export const PROGRAM_NAME = "program";
export const DEFAULT_INPUT = "in";

export function blankPiece(text = "", song = ""): Piece {
  return { text, song, port: "", bpm: "", metre: "", length: "", sliders: [] };
}
