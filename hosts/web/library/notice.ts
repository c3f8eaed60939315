export interface Notice {
  severity: "error" | "warning" | "hint";
  /** The cause, then a colon and the likely mend. */
  text: string;
  /** Lines and columns count from 1, and columns are in characters. */
  place?: { file: string; line: number; column: number };
}

export type Listener = (notice: Notice) => void;

/** As the command prints it. */
export function describe({ text, place }: Notice): string {
  return place ? `${place.file}:${place.line}:${place.column}: ${text}` : text;
}

/** A refusal by the engine. */
export class TuileError extends Error {
  override name = "TuileError";
  /** The errors, and any warnings and hints that came with them. */
  readonly notices: readonly Notice[];

  constructor(cause: string | readonly Notice[]) {
    const notices: readonly Notice[] =
      typeof cause === "string" ? [{ severity: "error", text: cause }] : cause;
    const errors = notices.filter((notice) => notice.severity === "error");
    super(errors.map(describe).join("\n"));
    this.notices = notices;
  }
}
