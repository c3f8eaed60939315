import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, diagnosticCount, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, type Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { describe, type Help, type Notice } from "../../library/index.js";
import { PROGRAM_NAME } from "../take.js";
import { box, make } from "./dom.js";
import { HelpView } from "./help.js";
import { helpAt, language } from "./language.js";

const PROBLEM_LIMIT = 20;

const look = EditorView.theme({
  "&": { maxHeight: "60vh", minHeight: "inherit", fontSize: "14px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { flex: "1", fontFamily: "var(--code)", lineHeight: "1.6" },
  ".cm-content": { padding: "12px 8px 12px 0", caretColor: "var(--ink)" },
  ".cm-gutters": { border: "0", padding: "0 2px 0 6px", background: "none", color: "var(--faint)" },
  "&.cm-focused .cm-matchingBracket": { background: "var(--wash)" },
  ".cm-tooltip": {
    border: "1px solid var(--line)",
    borderRadius: "7px",
    background: "var(--card)",
  },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { maxWidth: "min(340px, 90vw)" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--wash)", color: "inherit" },
  ".cm-completionDetail": { marginLeft: "0", color: "var(--faint)", fontStyle: "normal" },
});

/** The engine counts characters, and the editor halves of some. */
function diagnosticOf(doc: Text, { severity, text, place }: Notice): Diagnostic[] {
  if (place?.file !== PROGRAM_NAME || place.line > doc.lines) return [];
  const line = doc.line(place.line);
  const offset = [...line.text].slice(0, place.column - 1).join("").length;
  const token = /^(?:[\p{L}\d_#]+|"[^"]*"|\S)/u.exec(line.text.slice(offset))?.[0] ?? "";
  const from = line.from + offset;
  return [{ from, to: from + token.length, severity, message: text }];
}

function wordsOf(notice: Notice): string {
  const { place, text } = notice;
  return place?.file === PROGRAM_NAME ? `Line ${place.line}: ${text}` : describe(notice);
}

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension;
  readonly #problems = box("problems");

  constructor(entries: readonly Help[], onEdit: (text: string) => void) {
    const words = new Map(entries.map((help) => [help.name, help]));
    const helpView = new HelpView(entries);
    const leave = () => {
      box("keys").focus();
      return true;
    };
    this.#extensions = [
      look,
      language(words),
      history(),
      lineNumbers(),
      bracketMatching(),
      closeBrackets(),
      autocompletion({ icons: false }),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      // Tab only completes, so that it is never a trap.
      keymap.of([
        { key: "Escape", run: leave },
        { key: "Tab", run: acceptCompletion },
        ...closeBracketsKeymap,
        ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
        ...historyKeymap,
      ]),
      EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
        if (docChanged) onEdit(state.doc.toString());
        const help = (docChanged || selectionSet) && helpAt(words, state);
        if (help) helpView.show(help);
      }),
    ];
    this.#view = new EditorView({ parent: box("editor") });
  }

  /** Another piece, with a history of its own. */
  open(text: string): void {
    this.#view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
  }

  showNotices(all: readonly Notice[]): void {
    const { state } = this.#view;
    const notices = all.slice(0, PROBLEM_LIMIT);
    const diagnostics = notices.flatMap((notice) => diagnosticOf(state.doc, notice));
    // An update puts the selection back, if the editor has not yet heard that it has moved.
    if (diagnostics.length + diagnosticCount(state) > 0) {
      this.#view.dispatch(setDiagnostics(state, diagnostics));
    }
    // A screen reader would read an unchanged list out again.
    if (this.#problems.textContent === notices.map(wordsOf).join("")) return;
    this.#problems.replaceChildren(
      ...notices.map((notice) => make("li", { className: notice.severity }, wordsOf(notice))),
    );
  }
}
