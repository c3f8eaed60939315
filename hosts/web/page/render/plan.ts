// Decides how a piece is heard, and makes its take, its picture and its file.
//
// A song is rendered, so that what is heard is what is drawn and saved, and the program may read
// ahead. But a program that is worked by hand must run live, and then the song is played into it.
import {
  type Notice,
  type Options,
  type Program,
  type Report,
  type Tuile,
  TuileError,
} from "../../library/index.js";
import {
  DEFAULT_INPUT,
  type Panel,
  type Picture,
  type Piece,
  PROGRAM_NAME,
  type Take,
  type Tape,
} from "../take.js";
import { countsFrames, tapeOf } from "./tape.js";

const SILENCE = "0 end\n";
const LISTENS = /\b(pedal|key|program|control|cc|last_key|encoder)\s*\(/;
const TAPE_BYTES_A_MILLISECOND = 30_000;

function withoutComments(text: string): string {
  return text.replace(/(^|\s)#.*/g, "");
}

/** The controllers that are named by a call of one of these functions. */
function numbersAfter(functions: string, code: string): number[] {
  const calls = code.matchAll(new RegExp(`\\b(?:${functions})\\s*\\(\\s*(\\d+)`, "g"));
  return [...new Set([...calls].map((call) => Number(call[1])))].filter((number) => number < 120);
}

function readsInput({ commands, stages }: Report): boolean {
  return JSON.stringify([commands, stages]).includes('"source":"input"');
}

/** Every program has the default input, but one that only picks others by name does not hear it. */
function inOrderOfUse(inputs: readonly string[], text: string): string[] {
  const code = withoutComments(text);
  const hearsAll = /\binput\b(?!\s*\.from\(\s*["'])/.test(code);
  const place = (name: string) =>
    name === DEFAULT_INPUT ? (hearsAll ? -2 : code.length) : code.indexOf(`"${name}"`);
  return [...inputs].sort((a, b) => place(a) - place(b));
}

function metreOf(bar: number): string {
  const unit = [4, 8, 16, 32, 64].find((each) => Number.isInteger((bar * each) / 4)) ?? 128;
  return `${Math.round((bar * unit) / 4)}/${unit}`;
}

/** Cuts off the program's text, which the editor shows already. */
function pictureOf(svg: string): Picture {
  const root = /<svg [^>]*>/.exec(svg)?.[0] ?? "";
  const axis = /<rect id='axis'[^>]*>/.exec(svg)?.[0] ?? "";
  const number = (tag: string, name: string) =>
    Number(new RegExp(` ${name}='([^']*)'`).exec(tag)?.[1]);
  const width = number(root, "width");
  const top = number(axis, "y") - 10;
  const height = number(root, "height") - top;
  const frame = `height='${height}' viewBox='0 ${top} ${width} ${height}'`;
  return {
    svg: svg
      .replace(root, root.replace(/height='[^']*' viewBox='[^']*'/, frame))
      .replace("<rect width='100%' height='100%' fill='white'/>", ""),
    width,
    height,
    box: {
      left: number(axis, "x") / width,
      width: number(axis, "width") / width,
      height: (number(axis, "height") + 10) / height,
    },
    unit: axis.includes("data-unit='seconds'") ? "seconds" : "beats",
    begin: number(axis, "data-begin"),
    end: number(axis, "data-end"),
  };
}

export type Step = "Compiling" | "Reading the song" | "Rendering" | "Drawing";
/** Told each step as it begins, and then what share of it is done, if the engine can say. */
export type Watcher = (step: Step, share?: number) => void;

/** The work on one piece. Free it. */
export class Plan {
  readonly notices: Notice[] = [];

  readonly #tuile: Tuile;
  readonly #piece: Piece;
  readonly #files: Record<string, Uint8Array>;
  readonly #watcher: Watcher;
  #step: Step = "Compiling";
  readonly #programs: Program[] = [];
  #sliders: [string, number][] = [];
  #inputs: readonly string[] = [DEFAULT_INPUT];
  #readsInput = true;
  /** What the picture is of, and the picture once it is drawn. */
  #shown: (() => Program) | undefined;
  #picture: Picture | undefined;

  constructor(tuile: Tuile, piece: Piece, files: Record<string, Uint8Array>, watcher: Watcher) {
    this.#tuile = tuile;
    this.#piece = piece;
    this.#files = files;
    this.#watcher = watcher;
  }

  take(): { take: Take; panel: Panel } {
    const began = performance.now();
    const live = this.#compileLive();
    const cost = performance.now() - began;
    const code = withoutComments(this.#piece.text);
    const pedals = numbersAfter("pedal", code);
    const controls = numbersAfter("cc|control|encoder", code).filter((n) => !pedals.includes(n));
    const report = live?.check();
    if (report) this.#readsInput = readsInput(report);
    const reads = this.#readsInput;
    const byHand = LISTENS.test(code) || (live?.scenes.length ?? 0) > 0;
    const hasSong = reads && this.#piece.song !== "";
    const isLive = hasSong
      ? byHand && report?.reads_ahead === 0
      : reads || byHand || report?.duration === null;

    const program = live && isLive ? live : this.#compileFile();
    const take = program === live ? this.#liveTake(live, hasSong) : this.#renderedTake(program);
    take.cost = (take.live ? cost : 0) + (take.tape?.bytes.length ?? 0) / TAPE_BYTES_A_MILLISECOND;
    const panel: Panel = {
      readsInput: reads,
      inputs: this.#inputs,
      sliders: program.sliders,
      scenes: take.live ? program.scenes : [],
      loopers: take.live ? program.loopers : 0,
      pedals: take.live ? pedals : [],
      controls: take.live ? controls : [],
      bpm: take.tape?.tempos[0]?.bpm ?? take.bpm,
      metre: take.tape?.metre ?? metreOf(program.bar),
    };
    return { take, panel };
  }

  /** After take() or file(). */
  picture(): Picture {
    if (!this.#picture) {
      const program = this.#shown?.();
      this.#begin("Drawing");
      this.#picture = pictureOf(program?.draw() ?? "");
    }
    return this.#picture;
  }

  /** What `tuile render` would write. */
  file(): Uint8Array<ArrayBuffer> {
    const live = this.#compileLive();
    if (live) this.#readsInput = readsInput(live.check());
    if (this.#readsInput && this.#piece.song === "") {
      throw new TuileError("the keys make no file: choose a song as the input, or drop one here");
    }
    return this.#render(this.#compileFile());
  }

  free(): void {
    for (const program of this.#programs) program.free();
  }

  #begin(step: Step): void {
    this.#step = step;
    this.#watcher(step);
  }

  readonly #hear = (notice: Notice): void => {
    if (!this.notices.some(({ text }) => text === notice.text)) this.notices.push(notice);
  };

  get #port(): string {
    const { port } = this.#piece;
    return this.#inputs.includes(port) ? port : (this.#inputs[0] ?? DEFAULT_INPUT);
  }

  get #song(): Uint8Array {
    const { song } = this.#piece;
    const bytes = Object.hasOwn(this.#files, song) ? this.#files[song] : undefined;
    if (!bytes) throw new TuileError(`${song} is not here: drop it on the page`);
    return bytes;
  }

  /** The song goes to one input, and any others are silent. */
  #recordings(): Record<string, Uint8Array | string> {
    return Object.fromEntries(
      this.#inputs.map((name) => [name, name === this.#port ? this.#song : SILENCE]),
    );
  }

  #compile(options: Options): Program {
    const { text, bpm, metre, length } = this.#piece;
    const compile = (sliders: [string, number][]) => {
      const program = this.#tuile.compile(text, {
        name: PROGRAM_NAME,
        files: this.#files,
        bpm: bpm || undefined,
        metre: metre || undefined,
        length: length || undefined,
        sliders: Object.fromEntries(sliders),
        onNotice: this.#hear,
        onProgress: (share) => this.#watcher(this.#step, share),
        ...options,
      });
      this.#programs.push(program);
      return program;
    };
    // Only a compiled program says which sliders it still has, and where they end.
    const program = compile(this.#sliders);
    if (program.makesSound) {
      throw new TuileError(
        "the program makes sound, and the playground plays only notes: " +
          "keep what comes before synth, or render it with the tuile command",
      );
    }
    if (this.#sliders.length > 0) return program;
    const moved = new Map(this.#piece.sliders);
    this.#sliders = program.sliders.flatMap(({ name, low, high, whole }) => {
      const value = moved.get(name);
      if (value === undefined) return [];
      const held = Math.min(Math.max(value, Math.min(low, high)), Math.max(low, high));
      return [[name, whole ? Math.round(held) : held] as [string, number]];
    });
    return this.#sliders.length > 0 ? compile(this.#sliders) : program;
  }

  /** Undefined if it cannot play live, but may yet play the song. */
  #compileLive(): Program | undefined {
    this.#begin("Compiling");
    try {
      const program = this.#compile({ live: true });
      if (program.inputs.length > 0) this.#inputs = inOrderOfUse(program.inputs, this.#piece.text);
      return program;
    } catch (error) {
      // A limit would only be met again, after as long.
      const isFinal = !(error instanceof TuileError) || error.message.includes("the limit of");
      if (isFinal || this.#piece.song === "") throw error;
      return undefined;
    }
  }

  #compileFile(options: Options = {}): Program {
    if (this.#readsInput) this.#begin("Reading the song");
    this.notices.length = 0;
    const program = this.#compile({
      inputs: this.#readsInput ? this.#recordings() : {},
      ...options,
    });
    this.#shown ??= () => program;
    return program;
  }

  /** An endless program is rendered as far as its picture goes. */
  #render(program: Program, options: Options = {}): Uint8Array<ArrayBuffer> {
    this.#begin("Rendering");
    try {
      return program.render();
    } catch (error) {
      const says = (words: string) => error instanceof TuileError && error.message.includes(words);
      // Such as input.take(0), which names the input and hears nothing of it.
      if (says("reads input, and there is none") && !options.inputs) {
        const silent = {
          ...options,
          inputs: Object.fromEntries(this.#inputs.map((name) => [name, SILENCE])),
        };
        return this.#render(this.#compileFile(silent), silent);
      }
      if (!says("never ends")) throw error;
      const { end, unit } = this.picture();
      const length = `${end.toFixed(6)}${unit === "beats" ? "beats" : "s"}`;
      const cut = this.#compileFile({ ...options, length });
      this.#begin("Rendering");
      return cut.render();
    }
  }

  #renderedTake(program: Program): Take {
    let bytes = this.#render(program);
    if (countsFrames(bytes)) {
      const inBeats = { ppq: 960 };
      bytes = this.#render(this.#compileFile(inBeats), inBeats);
    }
    const tape = tapeOf(bytes, this.#piece.metre || metreOf(program.bar));
    return { tape, bpm: program.bpm, sliders: [], cost: 0 };
  }

  #songAsTape(): Tape {
    this.#begin("Reading the song");
    const options = { input: this.#song, bpm: this.#piece.bpm || undefined };
    const bytes = this.#tuile.render("input", options);
    return tapeOf(
      countsFrames(bytes) ? this.#tuile.render("input", { ...options, ppq: 960 }) : bytes,
      this.#piece.metre || undefined,
    );
  }

  #liveTake(program: Program, hasSong: boolean): Take {
    for (const warning of program.liveWarnings()) this.#hear(warning);
    const tape = hasSong ? this.#songAsTape() : undefined;
    const opening = tape?.tempos[0]?.bpm.toFixed(3) ?? "";
    this.#shown = () =>
      tape ? this.#compile({ live: true, inputs: this.#recordings() }) : program;
    return {
      ...(tape && { tape }),
      live: {
        text: this.#piece.text,
        // A program in beats follows the tempo as it is, and so keeps the loops that it holds.
        bpm: program.countsBeats ? "" : this.#piece.bpm || opening,
        metre: this.#piece.metre || (tape?.metre ?? ""),
        port: this.#port,
      },
      bpm: program.bpm,
      sliders: this.#sliders,
      cost: 0,
    };
  }
}
