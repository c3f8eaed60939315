// A piece as the fragment of a link, which no server sees. It is also how a piece is stored.
import { blankPiece, type Piece } from "./take.js";

const FIELDS = ["song", "port", "bpm", "metre", "length"] as const;

export function fragmentOf(piece: Piece): string {
  const fields = new URLSearchParams();
  for (const field of FIELDS) if (piece[field] !== "") fields.set(field, piece[field]);
  for (const [name, value] of piece.sliders) fields.append("set", `${name}=${value}`);
  fields.set("program", piece.text);
  // Mail and chat take a last full stop or star to be outside the link.
  return String(fields).replace(/[.*_-]$/, (last) => `%${last.charCodeAt(0).toString(16)}`);
}

/** Undefined if it carries no program. The engine judges the values. */
export function pieceOf(fragment: string): Piece | undefined {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const text = fields.get("program");
  if (text === null) return undefined;
  const piece = blankPiece(text.replace(/\r\n?/g, "\n"));
  for (const field of FIELDS) piece[field] = fields.get(field) ?? "";
  for (const setting of fields.getAll("set")) {
    const equals = setting.lastIndexOf("=");
    const value = Number.parseFloat(setting.slice(equals + 1));
    if (equals > 0 && Number.isFinite(value)) piece.sliders.push([setting.slice(0, equals), value]);
  }
  return piece;
}
