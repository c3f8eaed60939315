// Colours, completion and help for the editor. Which words exist is for the engine to say.
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { EditorState, Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Help } from "../../library/index.js";
import { entryOf } from "./help.js";

const NAME = /[\p{L}_][\p{L}\d_]*/u;
const NAME_HERE = new RegExp(`^${NAME.source}`, "u");
const KEYWORD = /^(let|use|if|then|else|and|or|not)$/;
const PITCH = /^[a-g](?:[#b]?-?\d(?![\p{L}\d_])|#(?=[,)]))/iu;
const NUMBER = /^\d*\.?\d+(?:\/\d+)?(?: *(?:ms|s|beats?|bars?)\b)?/;
/** How far back the call that the cursor is in is looked for. */
const REACH = 2000;

export type Words = ReadonlyMap<string, Help>;

const colours = HighlightStyle.define([
  { tag: tags.comment, color: "var(--faint)" },
  { tag: tags.keyword, color: "var(--keyword)" },
  { tag: tags.number, color: "var(--number)" },
  { tag: tags.string, color: "var(--string)" },
  { tag: tags.standard(tags.variableName), color: "var(--function)" },
]);

function tokens(words: Words): StreamLanguage<{ quote: string }> {
  return StreamLanguage.define({
    languageData: { commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", '"'] } },
    startState: () => ({ quote: "" }),
    token(stream, state) {
      if (state.quote || stream.match(/^["']/, false)) {
        state.quote ||= stream.next() ?? "";
        if (stream.skipTo(state.quote) && stream.next()) state.quote = "";
        else stream.skipToEnd();
        return "string";
      }
      if (stream.match(/^#.*/)) return "comment";
      if (stream.match(PITCH) || stream.match(NUMBER)) return "number";
      if (!stream.match(NAME_HERE)) {
        stream.next();
        return null;
      }
      if (KEYWORD.test(stream.current())) return "keyword";
      const isKnown = words.has(stream.current()) && !stream.match(/^\s*:/, false);
      return isKnown ? "variableName.standard" : null;
    },
  });
}

/** The name of the innermost call that is open at `at`. */
function callAround(state: EditorState, at: number): string | undefined {
  const before = state.sliceDoc(Math.max(0, at - REACH), at);
  let depth = 0;
  for (let i = before.length - 1; i >= 0; i--) {
    depth += before[i] === ")" ? 1 : before[i] === "(" ? -1 : 0;
    if (depth < 0) return /[\p{L}\d_]+$/u.exec(before.slice(Math.max(0, i - 250), i))?.[0];
  }
  return undefined;
}

function wordAt(state: EditorState, at: number): string {
  const range = state.wordAt(at);
  return range ? state.sliceDoc(range.from, range.to) : "";
}

/** The help for the word at the cursor, or else for the call around it. */
export function helpAt(words: Words, state: EditorState): Help | undefined {
  const { head } = state.selection.main;
  return words.get(wordAt(state, head)) ?? words.get(callAround(state, head) ?? "");
}

function parametersOf(help: Help | undefined): Completion[] {
  const names = help?.signature.matchAll(/[(,] *(\w+):/g) ?? [];
  return [...names].map(([, name]) => ({ label: `${name}:`, apply: `${name}: `, boost: 2 }));
}

function completer(words: Words): (context: CompletionContext) => CompletionResult | null {
  const known = [...words.values()].map((help) => ({
    label: help.name,
    detail: help.signature.slice(help.name.length),
    info: () => entryOf(help, false),
  }));
  return (context) => {
    const { state, pos } = context;
    const from = context.matchBefore(NAME)?.from ?? pos;
    const before = state.sliceDoc(Math.max(0, from - 8), from);
    const isWanted = context.explicit || from < pos || /\D\.$/.test(before);
    const isUnit = /\d *$/.test(before);
    if (!isWanted || isUnit || context.tokenBefore(["comment", "string"])) return null;
    const lets = state.sliceDoc(0, from).matchAll(new RegExp(`\\blet +(${NAME.source})`, "gu"));
    const own = [...lets].map(([, label = ""]) => ({ label, boost: 1 }));
    const call = before.endsWith(".") ? undefined : words.get(callAround(state, from) ?? "");
    return { from, options: [...parametersOf(call), ...own, ...known], validFor: /^[\p{L}\d_]*$/u };
  };
}

export function language(words: Words): Extension {
  const tuile = tokens(words);
  return [
    tuile,
    tuile.data.of({ autocomplete: completer(words) }),
    syntaxHighlighting(colours),
    hoverTooltip(({ state }, pos) => {
      const help = words.get(wordAt(state, pos));
      return help ? { pos, above: true, create: () => ({ dom: entryOf(help, false) }) } : null;
    }),
  ];
}
