// What the user has written, kept in the browser. To edit an example or a link begins a new draft,
// so neither ever writes over one.
import { fragmentOf, pieceOf } from "./link.js";
import type { Piece } from "./take.js";

const PREFIX = "tuile.";
const DRAFT = "draft:";
const LATEST = `${PREFIX}latest`;
const DRAFT_LIMIT = 30;

export interface Entry {
  /** Its value in the gallery. */
  id: string;
  piece: Piece;
}

export function isDraft(id: string): boolean {
  return id.startsWith(DRAFT);
}

export function newDraftId(): string {
  return `${DRAFT}${Date.now()}`;
}

/** A browser may have no storage, or no room in it. */
function attempt<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** The newest first. */
export function drafts(): Entry[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys
    .filter((key) => key.startsWith(PREFIX + DRAFT))
    .sort()
    .reverse()
    .flatMap((key) => {
      const piece = pieceOf(localStorage.getItem(key) ?? "");
      return piece ? [{ id: key.slice(PREFIX.length), piece }] : [];
    });
}

/** What this tab last showed, or else what any did. */
export function latest(): Entry | undefined {
  const stored = attempt(() => sessionStorage.getItem(LATEST) ?? localStorage.getItem(LATEST));
  const [id = "", fragment = ""] = stored?.split(" ") ?? [];
  const piece = pieceOf(fragment);
  return piece && { id, piece };
}

/** False if it could not be kept. */
export function keep({ id, piece }: Entry): boolean {
  const fragment = fragmentOf(piece);
  const kept = attempt(() => {
    const isNew = isDraft(id) && localStorage.getItem(PREFIX + id) === null;
    for (const old of isNew ? drafts().slice(DRAFT_LIMIT - 1) : []) {
      localStorage.removeItem(PREFIX + old.id);
    }
    sessionStorage.setItem(LATEST, `${id} ${fragment}`);
    if (isDraft(id)) localStorage.setItem(PREFIX + id, fragment);
    localStorage.setItem(LATEST, `${id} ${fragment}`);
    return true;
  });
  return kept === true;
}
