// Makes the gallery from the manual and examples/, so that it follows them.
//
// A page is read as its tests run it: its fences in order, in one folder. So a recipe finds the
// song that an earlier one wrote. Each example is tried as the page would play it.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Tuile, TuileError } from "../library/index.js";
import { Plan } from "../page/render/plan.js";
import { blankPiece, type Piece } from "../page/take.js";
import type { Collection, Example } from "../page/view/gallery.js";

const PAGES = ["tutorial", "cookbook"];
const RECORDING = "examples/recording.mid";
const OPENING = "examples/canon.tuile";
const TITLE_LIMIT = 64;

type Folder = Record<string, Uint8Array>;

interface Fence {
  language: string;
  body: string;
  heading: string;
  /** The paragraph above it. */
  prose: string;
  /** The bold words that begin a paragraph, since the heading. */
  lead: string;
}

/** A program as the manual gives it. */
interface Find {
  piece: Piece;
  /** Its comment, if it has one. */
  title: string;
}

export function fencesOf(markdown: string): Fence[] {
  const fences: Fence[] = [];
  let heading = "";
  let prose = "";
  let lead = "";
  const blocks =
    /^```(.*)\n([\s\S]*?)^```$|^#+ (.*)$|^[^`\n].*(?:\n(?!```).+)*|^`(?!``).*(?:\n(?!```).+)*/gm;
  for (const [block, language, body, title] of markdown.matchAll(blocks)) {
    if (body !== undefined) fences.push({ language: language ?? "", body, heading, prose, lead });
    if (title !== undefined) [heading, lead] = [title, ""];
    lead = plain(/^\*\*([^*]*)\*\*/.exec(block)?.[1] ?? lead);
    const isProse = body === undefined && title === undefined && !/^[!|]/.test(block);
    prose = isProse ? plain(block) : "";
  }
  return fences;
}

function plain(markdown: string): string {
  return markdown
    .replace(/\[([^\]]*)\]\([^)]*\)/g, "$1")
    .replace(/`([^`]*)`|\*+/g, "$1")
    .replace(/\s+/g, " ")
    .replace(/:$/, ".");
}

function wordsOf(command: string): string[] {
  const words = command.replaceAll("\\\n", " ").matchAll(/'([^']*)'|"([^"]*)"|(\S+)/g);
  return [...words].map(([, single, double, bare]) => single ?? double ?? bare ?? "");
}

function commentOf(text: string): string {
  return /^# *(.*)/.exec(text)?.[1] ?? "";
}

function textOf(bytes: Uint8Array | undefined): string {
  return new TextDecoder().decode(bytes);
}

/** With the files that it uses written out, all of it can be seen, changed and linked to. */
function whole(text: string, folder: Folder): string {
  return text.replace(/^use "(.*)"$/gm, (line, name: string) =>
    folder[name] ? whole(textOf(folder[name]), folder) : line,
  );
}

/** `tuile render ...`. What it writes joins the folder. */
function readRender(tuile: Tuile, words: string[], folder: Folder, title: string): Find[] {
  const values = (option: string) => words.filter((_, at) => words[at - 1] === option);
  const [output = ""] = values("-o");
  const source = folder[words.find((word) => word.endsWith(".tuile")) ?? ""];
  const text = whole(values("-e")[0] ?? textOf(source), folder).trimEnd();
  const [song = RECORDING, ...others] = values("-i");
  if (text === "" || !output.endsWith(".mid") || others.length > 0 || !folder[song]) return [];
  const piece = blankPiece(title && !commentOf(text) ? `# ${title}\n${text}` : text, song);
  for (const field of ["bpm", "metre", "length"] as const)
    piece[field] = values(`--${field}`)[0] ?? "";
  piece.sliders = values("--set").map((setting) => {
    const [name = "", value = ""] = setting.split("=");
    return [name, Number.parseFloat(value)];
  });
  attempt(tuile, piece, folder, (plan) => {
    folder[output] = plan.file();
  });
  // A plain copy is there for its options, or to make a song.
  return text === "input" && song !== RECORDING ? [] : [{ piece, title: commentOf(piece.text) }];
}

/** The programs of a file of cases. Their inputs are a few events, so they get the recording. */
function readCases(cases: string): Find[] {
  const parts = cases.matchAll(/^case: *(.*)\n(?:(?!case:).*\n)*?program:(.*(?:\n +.*)*)/gm);
  return [...parts].map(([, title = "", program = ""]) => ({
    title,
    piece: blankPiece(`# ${title}\n${program.replace(/^ {1,4}/gm, "").trim()}`, RECORDING),
  }));
}

const COMMANDS = new RegExp(
  [
    /^cat (?<to>>>? *\S+) <<'?(?<mark>\w+)'?\n(?<lines>[\s\S]*?)^\k<mark>$/,
    /^(?<printer>echo|printf) '(?<line>[^']*)' (?<into>>>? *\S+)$/,
    /^(?<comment>(?:#.*\n)*)tuile render (?<call>(?:'[^']*'|\\\n|.)*)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gm",
);

function readScript(tuile: Tuile, script: string, folder: Folder): Find[] {
  return [...script.matchAll(COMMANDS)].flatMap(({ groups = {} }) => {
    const { to, lines, printer, line = "", into, comment = "", call } = groups;
    if (call !== undefined) {
      const title = comment.replace(/^# */gm, "").replaceAll("\n", " ").trim();
      return readRender(tuile, wordsOf(call), folder, title);
    }
    const redirection = to ?? into ?? "";
    const name = redirection.replace(/^>+ */, "");
    const before = redirection.startsWith(">>") ? textOf(folder[name]) : "";
    const text = lines ?? (printer === "echo" ? `${line}\n` : line.replaceAll("\\n", "\n"));
    folder[name] = new TextEncoder().encode(before + text);
    return name.endsWith(".case") ? readCases(text) : [];
  });
}

/** Gives the error, if the page would show one. */
function attempt(tuile: Tuile, piece: Piece, folder: Folder, use: (plan: Plan) => void) {
  const plan = new Plan(tuile, piece, folder, () => {});
  try {
    use(plan);
    return undefined;
  } catch (error) {
    if (!(error instanceof TuileError)) throw error;
    return error.message;
  } finally {
    plan.free();
  }
}

function shortened(title: string): string {
  const sentence = title.replace(/\.( .*)?$/, "");
  if (sentence.length <= TITLE_LIMIT) return sentence;
  const clause = sentence.replace(/[:;].*/, "");
  return clause.length <= TITLE_LIMIT
    ? clause
    : clause.slice(0, TITLE_LIMIT).replace(/,? \S*$/, "…");
}

function capitalised(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replace(/[_-]/g, " ");
}

export interface Made {
  collection: Collection;
  /** The examples that the page cannot play, each with its error. */
  leftOut: string[];
}

export function makeGallery(tuile: Tuile, root: string): Made {
  const examples: Example[] = [];
  const leftOut: string[] = [];
  const files: Folder = Object.create(null);
  const shipped: Folder = Object.create(null);
  for (const name of readdirSync(join(root, "examples")).sort()) {
    if (/\.(tuile|mid)$/.test(name))
      shipped[`examples/${name}`] = readFileSync(join(root, "examples", name));
  }

  const add = (example: Example, folder: Folder) => {
    const { piece, id } = example;
    const error = attempt(tuile, piece, folder, (plan) => {
      plan.take();
      plan.picture();
    });
    if (error) leftOut.push(`${id}: ${error}`);
    if (error || examples.some((other) => other.piece.text === piece.text)) return;
    const namesakes = examples.filter(
      ({ group, title }) => group === example.group && title.startsWith(example.title),
    );
    examples.push(
      namesakes.length > 0
        ? { ...example, title: `${example.title} (${namesakes.length + 1})` }
        : example,
    );
    // Recipes may each have a song of one name.
    const song = folder[piece.song] ?? new Uint8Array();
    if (Buffer.compare(files[piece.song] ?? song, song) !== 0) piece.song = `${id}/${piece.song}`;
    files[piece.song] = song;
    for (const [name, bytes] of Object.entries(folder)) {
      if (piece.text.includes(`"${name}"`)) files[name] ??= bytes;
    }
  };

  for (const page of PAGES) {
    const folder: Folder = Object.assign(Object.create(null), shipped);
    const counts = new Map<string, number>();
    for (const fence of fencesOf(readFileSync(join(root, "docs", `${page}.md`), "utf8"))) {
      const { language, body, heading, prose, lead } = fence;
      const text = whole(body, folder).trimEnd();
      const finds = language === "sh" ? readScript(tuile, body, folder) : [];
      if (language === "tuile")
        finds.push({ piece: blankPiece(text, RECORDING), title: commentOf(text) });
      for (const { piece, title } of finds) {
        const count = (counts.get(heading) ?? 0) + 1;
        const isStep = page === "tutorial";
        counts.set(heading, count);
        add(
          {
            id: `${page}/${heading.toLowerCase().replace(/\W+/g, "-")}/${count}`,
            group: isStep ? "Tutorial" : `Cookbook: ${heading}`,
            title: isStep ? heading : shortened(title || lead || heading),
            about: prose,
            piece,
          },
          folder,
        );
      }
    }
  }

  // The tutorial builds on the march, and the engine's own help has that and its kin.
  const help = tuile.help();
  const rhythms = help.find(({ name }) => name === "march")?.topic;
  for (const { topic, name, signature, summary } of help) {
    if (topic !== rhythms || signature !== name) continue;
    const piece = blankPiece(`${name}.loop()`, RECORDING);
    const about = plain(summary);
    add(
      { id: `rhythms/${name}`, group: "Rhythms", title: capitalised(name), about, piece },
      shipped,
    );
  }

  for (const [id, bytes] of Object.entries(shipped)) {
    const name = /^examples\/(.*)\.tuile$/.exec(id)?.[1];
    if (!name) continue;
    const piece = blankPiece(textOf(bytes).trimEnd(), RECORDING);
    const about = id === OPENING ? "Press Play, then change a number while it plays." : "";
    add({ id, group: "Examples", title: capitalised(name), about, piece }, shipped);
  }
  if (!examples.some(({ id }) => id === OPENING)) throw new Error(`${OPENING} does not play`);

  const encoded = Object.entries(files).map(([name, bytes]) => [
    name,
    Buffer.from(bytes).toString("base64"),
  ]);
  return {
    collection: {
      opening: OPENING,
      recording: RECORDING,
      examples,
      files: Object.fromEntries(encoded),
    },
    leftOut,
  };
}
