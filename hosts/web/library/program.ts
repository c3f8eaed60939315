import { type Listener, type Notice, TuileError } from "./notice.js";
import { type Answer, bytesOf, type Content, Handle, listOf, type Wasm } from "./wasm.js";

export type Limit = "voices" | "notes" | "history" | "pending" | "passes" | "work" | "plugins";

/** The command's options, and what stands for its disk. */
export interface Options {
  /** A MIDI file, or event text. It is the input named "in". */
  input?: Content | undefined;
  /** Further inputs, by the names that `from` takes. */
  inputs?: Record<string, Content> | undefined;
  /** What `use` and `file` may read, by path. */
  files?: Record<string, Content> | undefined;
  /** It knows only the past. With no input it is for an engine, and with one is `--as-live`. */
  live?: boolean | undefined;
  /** Live inputs that this program does not name, but a later one on its engine will. */
  ports?: readonly string[] | undefined;
  /** Such as "8bars" or "30s". */
  length?: string | undefined;
  bpm?: number | string | undefined;
  /** Such as "7/8". */
  metre?: string | undefined;
  ppq?: number | undefined;
  format?: 0 | 1 | undefined;
  /** The cue that means panic, such as "key(c8)". */
  panic?: string | undefined;
  /** The cue whose presses set an engine's tempo. */
  tap?: string | undefined;
  /** Where they start: a number in the slider's own unit, or a duration such as "250ms". */
  sliders?: Record<string, number | string> | undefined;
  limits?: Partial<Record<Limit, number>> | undefined;
  /** The program's name in notices. The files that it names are looked for beside it. */
  name?: string | undefined;
  /** Takes warnings and hints. Errors are thrown. */
  onNotice?: Listener | undefined;
  /** Told the share that is done, from 0 to 1, during a render or a picture. Not always called. */
  onProgress?: ((share: number) => void) | undefined;
}

export interface Slider {
  name: string;
  low: number;
  high: number;
  start: number;
  whole: boolean;
  unit: "" | "beats" | "s";
}

/** What `tuile check --json` prints. Times are in the time base, and null is endless. */
export interface Report {
  duration: number | null;
  time_base: "beats" | "seconds";
  lead_in: number;
  remembers: number | null;
  reads_ahead: number | null;
  inputs: string[];
  outputs: string[];
  warnings: string[];
  readers: Record<string, unknown>[];
  commands: Record<string, unknown>[];
  stages: Record<string, unknown>[];
}

const PLAIN = ["live", "length", "bpm", "metre", "ppq", "format", "panic", "tap"] as const;
const OTHERS = ["input", "inputs", "files", "ports", "sliders", "limits", "name"];
const LISTENERS = ["onNotice", "onProgress"];

/** As tuile_set() takes them. */
function settingsOf(options: Options): [string, string][] {
  if (typeof options !== "object" || ArrayBuffer.isView(options)) {
    throw new TypeError("the options are an object, such as { input: bytes }");
  }
  const known = [...PLAIN, ...OTHERS, ...LISTENERS];
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined) {
    throw new TuileError(`there is no option ${stray}: they are ${known.join(", ")}`);
  }
  // The engine reads no exponents, and no more than 18 digits.
  const written = (value: unknown, places = 6) =>
    typeof value === "number" && !Number.isInteger(value)
      ? value.toFixed(places).replace(/\.?0+$/, "")
      : String(value);
  const pairs = (option: string, values: object = {}) =>
    Object.entries(values).map(([name, value]): [string, string] => [
      option,
      `${name}=${written(value, 10)}`,
    ]);
  return [
    ...PLAIN.filter((key) => options[key] !== undefined).map((key): [string, string] => [
      key,
      written(options[key]),
    ]),
    ...pairs("limit", options.limits),
    ...pairs("set", options.sliders),
  ];
}

/** As the engine asks for it: with no "." and no "folder/..". */
function tidy(path: string): string {
  const kept: string[] = [];
  for (const [at, part] of path.split("/").entries()) {
    if (part === ".." && !["..", "", undefined].includes(kept.at(-1))) kept.pop();
    else if (part !== "." && (part !== "" || at === 0)) kept.push(part);
  }
  return kept.join("/");
}

function compile(wasm: Wasm, text: string, options: Options): Handle {
  const { onNotice, input, inputs = {}, files = {}, ports = [], name = "program" } = options;
  const tuile = new Handle(wasm, wasm.call("web_new").orThrow().number, "tuile_free");
  try {
    for (const setting of settingsOf(options)) {
      tuile.call("tuile_set", ...setting).orThrow(onNotice);
    }
    const all = Object.entries(input === undefined ? inputs : { in: input, ...inputs });
    for (const [port, content] of all) {
      if (typeof content === "string" && /^[^\n]*\.(midi?|kar)$/i.test(content)) {
        throw new TypeError(`an input is a file's bytes, not its name: read ${content} first`);
      }
      tuile.call("tuile_add_bytes", port, bytesOf(content, "an input")).orThrow(onNotice);
    }
    for (const port of ports) tuile.call("tuile_add_port", port).orThrow(onNotice);
    wasm.files = new Map(
      Object.entries(files).map(([path, content]) => [tidy(path), bytesOf(content, path)]),
    );
    tuile.call("tuile_compile", name, bytesOf(text, "a program")).orThrow(onNotice);
    return new Handle(wasm, tuile.call("tuile_program").orThrow().number, "tuile_program_free");
  } finally {
    wasm.files = new Map();
    tuile.free();
  }
}

/** A compiled program. It never changes. */
export class Program {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly sliders: readonly Slider[];
  /** For each call of `scenes`, the name of each scene, or "" if it has none. */
  readonly scenes: readonly (readonly string[])[];
  /** How many it has. */
  readonly loopers: number;
  /** Else it counts seconds, and does not follow the tempo. */
  readonly countsBeats: boolean;
  /** Then only the command can play it. */
  readonly makesSound: boolean;
  readonly bpm: number;
  /** Beats in a bar. A beat is a quarter note. */
  readonly bar: number;

  /** @internal */
  readonly handle: Handle;
  readonly #listener: Listener | undefined;
  readonly #onProgress: Options["onProgress"];

  /** @internal */
  constructor(wasm: Wasm, text: string, options: Options) {
    const handle = compile(wasm, text, options);
    const info = handle.call("web_info");
    this.handle = handle;
    this.#listener = options.onNotice;
    this.#onProgress = options.onProgress;
    this.countsBeats = info.numberOf("countsBeats") !== 0;
    this.makesSound = info.numberOf("makesSound") !== 0;
    this.bpm = info.numberOf("bpm");
    this.bar = info.numberOf("bar");
    this.inputs = listOf((index) => handle.string("tuile_program_input", index));
    this.outputs = listOf((index) => handle.string("tuile_program_output", index));
    this.loopers = handle.call("tuile_program_loopers").number;
    this.scenes = listOf((group) => {
      const length = handle.call("tuile_program_scenes", group).number;
      const name = (scene: number) => handle.string("tuile_program_scene_name", group, scene);
      return length > 0 ? Array.from({ length }, (_, scene) => name(scene) ?? "") : undefined;
    });
    this.sliders = listOf((index) => {
      const answer = handle.call("web_slider", index);
      if (!answer.value) return undefined;
      return {
        name: answer.textOf("name"),
        low: answer.numberOf("low"),
        high: answer.numberOf("high"),
        start: answer.numberOf("start"),
        whole: answer.numberOf("whole") !== 0,
        unit: answer.textOf("unit") as Slider["unit"],
      };
    });
  }

  /** A MIDI file, as from `tuile render`. */
  render(): Uint8Array<ArrayBuffer> {
    if (this.makesSound) {
      throw new TuileError("the program makes sound, which only the tuile command can render");
    }
    return this.#play("web_render").bytes;
  }

  /** What `tuile check --json` prints. */
  check(): Report {
    return JSON.parse(this.handle.call("web_check", true).orThrow(this.#listener).text) as Report;
  }

  /** What `tuile check` prints. */
  explain(): string {
    return this.handle.call("web_check", false).orThrow(this.#listener).text;
  }

  /** SVG, as from `tuile draw`. */
  draw(): string {
    return this.#play("web_draw").text;
  }

  /** Whether, played live, it would read the future or grow for ever. */
  liveWarnings(): Notice[] {
    return this.handle.call("web_warn").notices;
  }

  /** Gives its memory back at once. An engine that plays it keeps what it needs. */
  free(): void {
    this.handle.free();
  }

  #play(name: "web_render" | "web_draw"): Answer {
    const { handle } = this;
    return handle.wasm.watch(this.#onProgress, () => handle.call(name)).orThrow(this.#listener);
  }
}
